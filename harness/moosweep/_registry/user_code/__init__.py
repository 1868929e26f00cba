"""The user's files: what they need, and how a worker imports the very bytes that the driver read."""
