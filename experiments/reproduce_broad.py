"""Orientation error on the BROAD trials (Laidig, Caruso, Cereatti and Seel, 2021), against optical truth."""

import numpy as np
from common import data_folder, print_table
from scipy.io import loadmat

from glovelearn import estimate_orientation
from glovelearn.core.rotations import angle_between

FILTERS = {
    "vqf (default)": {},
    "ekf": {"method": "ekf"},
    "ekf, gated=False": {"method": "ekf", "gated": False},
    "madgwick, β 0.12": {"method": "madgwick", "beta": 0.12},
}


def rms_degrees(trial: dict, **options: object) -> float:
    readings = (trial[f"imu_{quantity}"] for quantity in ("gyr", "acc", "mag"))
    estimate = estimate_orientation(*readings, rate_hz=trial["sampling_rate"], **options)
    errors = angle_between(estimate, trial["opt_quat"])[trial["movement"].astype(bool)]
    return float(np.degrees(np.sqrt(np.nanmean(errors**2))))


if __name__ == "__main__":
    paths = sorted((data_folder() / "broad").glob("*.mat"))
    trials = [loadmat(path, squeeze_me=True) for path in paths]
    errors = {name: [rms_degrees(trial, **options) for trial in trials] for name, options in FILTERS.items()}
    print("RMS error in degrees during movement, by trial.\n")
    print_table(
        ["Filter", *(path.name[:2] for path in paths), "Mean"],
        ([name, *(f"{error:.2f}" for error in (*row, np.mean(row)))] for name, row in errors.items()),
    )
