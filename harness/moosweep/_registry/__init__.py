"""The registry, and the three ways into it: entry points, files and live objects."""
