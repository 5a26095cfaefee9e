"""The name table, the trained recogniser and its file."""
