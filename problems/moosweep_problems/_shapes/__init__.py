"""The compiled parts from which objectives are put together."""
