"""The compiled dynamic time warping engine."""
