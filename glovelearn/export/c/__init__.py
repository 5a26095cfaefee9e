"""C99 for a microcontroller."""
