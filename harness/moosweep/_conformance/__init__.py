"""The contract suite, which `moosweep check` and the tests run on registered items."""
