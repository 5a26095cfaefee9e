"""Orientation from gyroscope, accelerometer and magnetometer readings."""
