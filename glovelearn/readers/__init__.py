"""One reader per file format and per public data set."""
