"""One module for each tool's own format. Each makes a table."""
