"""Sensor calibration: fitting it from a session, its file, and the step that applies it."""
