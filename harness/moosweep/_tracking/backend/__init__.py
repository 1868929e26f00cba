"""Reaching MLflow, and writing runs to it safely. Nothing here knows what a sweep is."""
