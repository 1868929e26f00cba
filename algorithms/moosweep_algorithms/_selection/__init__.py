"""The steps of selection that several families use."""
