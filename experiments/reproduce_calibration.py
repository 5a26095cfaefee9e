"""Calibration on real sessions: beside the imucal library, and on two phone magnetometer sweeps."""

import json
import warnings

import numpy as np
import pandas as pd
from common import data_folder, print_table
from imucal import FerrarisCalibration, ferraris_regions_from_df, ferraris_regions_from_section_list

from glovelearn import GloveWarning, Recording, read
from glovelearn.core.units import GRAVITY
from glovelearn.orientation.calibration.fit import fit_calibration

FACES = [f"{axis}_{side}" for axis in "xyz" for side in "pa"]
SWEEP_REFERENCE = np.array([58.3, -73.6, 412.3])  # a sphere fitted to all of d1


def imucal_sessions() -> list[tuple[str, Recording, object, float]]:
    """Name, recording, imucal's marked sections, which we do not use, and the sign of the turns."""
    folder = data_folder() / "calib_imucal"
    physical, counts = folder / "example_ferraris_session.csv", folder / "annotated_session.csv"
    sections = json.loads((folder / "example_ferraris_session_list.json").read_text())
    marked = ferraris_regions_from_section_list(pd.read_csv(physical), pd.DataFrame(sections).T)
    return [
        ("m/s², deg/s", read(physical, rate_hz=102.4), marked, -1),
        (
            "counts",
            read(counts, rate_hz=204.8),
            ferraris_regions_from_df(pd.read_csv(counts, index_col=[0, 1])),
            1,
        ),
    ]


def against_imucal() -> None:
    rows = []
    for name, recording, regions, sign in imucal_sessions():
        solver = FerrarisCalibration(grav=GRAVITY, expected_angle=360 * sign)
        peer = solver.compute(regions, recording.rate_hz, from_acc_unit="raw", from_gyr_unit="raw")
        faces = np.array([np.mean(getattr(regions, f"acc_{face}"), axis=0) for face in FACES])
        theirs = peer.calibrate(faces, np.zeros_like(faces), "raw", "raw")[0]
        for level in (False, True):
            sensor = fit_calibration([recording], level=level).sensors[""]
            ours = sensor.acc.corrected(faces)
            gyro = np.radians(sensor.gyr.scale) / np.diag(peer.K_g)
            rows.append(
                [
                    name + (", --level" if level else ""),
                    *(f"{np.abs(np.linalg.norm(x, axis=1) / GRAVITY - 1).max():.2%}" for x in (ours, theirs)),
                    f"{np.abs(sensor.acc.scale / np.diag(peer.K_a) - 1).max():.2%}",
                    f"{np.abs((sensor.acc.offset - peer.b_a) / sensor.acc.scale).max():.3f}",
                    f"{np.linalg.norm(ours - theirs, axis=1).max():.3f}",
                    "not found" if sensor.gyr.method == "bias" else f"{np.abs(gyro - 1).max():.2%}",
                ]
            )
    print("The worst of six positions: error of gravity's size, then differences from imucal.\n")
    header = ["Session", "Gravity", "Gravity, imucal", "Acc scale", "Acc offset, m/s²", "Acc vector, m/s²"]
    print_table([*header, "Gyro scale"], rows)


def sweeps() -> None:
    rows = []
    for day in ("d1", "d3"):
        path = data_folder() / "calib_tyrex" / f"calib_mag_Nexus5_{day}" / "magnetometer.txt"
        recording = read(
            path, columns=["time", "mag_x", "mag_y", "mag_z", "a", "b", "c"], units={"mag": "uT"}
        )
        for method in ("ellipsoid", "minmax"):
            triad = fit_calibration([recording], mag=method).sensors[""].mag
            distance = f"{np.linalg.norm(triad.offset - SWEEP_REFERENCE):.2f}" if day == "d1" else ""
            centre = ", ".join(f"{part:.1f}" for part in triad.offset)
            rows.append([day, method, centre, distance, f"{triad.residuals['rms_norm_percent']:.1f}%"])
    print_table(
        ["Sweep", "Method", "Centre, µT", "From the sphere fit, µT", "RMS scatter of the field"], rows
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    against_imucal()
    sweeps()
