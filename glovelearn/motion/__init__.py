"""Joint angles and range of motion from one recording."""
