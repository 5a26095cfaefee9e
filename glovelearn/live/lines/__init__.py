"""The text lines of a port or pipe as frames, which mean what the same lines would in a file."""
