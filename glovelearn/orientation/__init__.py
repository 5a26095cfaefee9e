"""From raw inertial readings to orientations: calibration, fusion and the world frame."""
