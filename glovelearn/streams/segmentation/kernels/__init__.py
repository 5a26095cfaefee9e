"""The compiled loops. They are imported on first use, so that loading a model does not start numba."""
