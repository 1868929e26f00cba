"""The version of moosweep."""

VERSION = "0.1.0"
