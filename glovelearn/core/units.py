"""The quantities that glovelearn understands, and their units inside it."""

GRAVITY = 9.80665

# Any other quantity ("flex", "emg", or "" for unknown) passes through in the unit it came in.
SI_UNITS = {
    "acc": "m/s^2",  # specific force: reads +g upwards at rest
    "linear_acc": "m/s^2",  # gravity removed
    "gyr": "rad/s",
    "mag": "uT",
    "quat": "",  # axes w, x, y, z; sensor to ENU
    "euler": "rad",  # axes roll, pitch, yaw; intrinsic z-y'-x''
    "angle": "rad",  # a joint angle
    "position": "m",  # of a joint; a tracker may give another unit, or image coordinates with none
}

# The unit of a known quantity whose scale is not known.
COUNTS = "counts"

XYZ = ("x", "y", "z")
AXES = {
    "acc": XYZ,
    "linear_acc": XYZ,
    "gyr": XYZ,
    "mag": XYZ,
    "position": XYZ,
    "quat": ("w", *XYZ),
    "euler": ("roll", "pitch", "yaw"),
}
