"""The verification of Lin et al. (2018) on a simulated glove: held angles, swings, and 15 minutes still.

The glove is calibrated and aligned from simulated sessions with the commands' own functions; nothing here
reads its planted errors. Every run starts flat and level, and the hand is then turned to its attitude.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from common import print_table

from glovelearn.core.yaml_file import yaml_text
from glovelearn.hand.layout import load_layout
from glovelearn.hand.skeleton import SEGMENTS
from glovelearn.motion.measurement import measure_motion
from glovelearn.orientation.calibration.alignment import aligned
from glovelearn.orientation.calibration.fit import fit_calibration
from glovelearn.orientation.calibration.model import save_calibration
from glovelearn.simulator.datasets import SimulationOptions, dressed_wearer, generator, simulated_glove
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import PITCH
from glovelearn.simulator.sessions import calibration_session, flat_hand, turned_flat_hand
from glovelearn.simulator.streams import gesture_stream

SEEDS = (0, 1, 2)  # a glove and a fitting each
# Roll, pitch and heading in degrees; the glove was aligned level, facing north (90).
ATTITUDES = {
    "level": (0, 0, 90),
    "turned 120°": (0, 0, 210),
    "rolled 45°, raised 30°, turned": (45, -30, -20),
    "rolled 90°, turned": (90, 0, 160),
    "palm up, turned": (180, 0, 20),
}
TESTS = ("static", "dynamic", "15 minutes")
JOINTS = ("index_mcp", "index_pip", "index_dip")


def one_finger_layout(path):
    """Lin's rig held one finger's board. Here the palm's sensor is on it too, so three joints are tested."""
    lin = load_layout("lin18").model_dump()
    sensors = {name: item for name, item in lin["sensors"].items() if name == "palm" or "index" in name}
    path.write_text(yaml_text({"sensors": sensors, "joints": {name: lin["joints"][name] for name in JOINTS}}))
    return str(path)


def protocol(attitude):
    def bent(*degrees):
        pose = turned_flat_hand(*attitude)
        first = SEGMENTS.index("index_proximal")
        pose[first : first + 3, PITCH] = np.radians(degrees)
        return pose

    def each_joint(degrees):
        return [bent(*degrees * alone) for alone in np.eye(3)]

    motion = Motion(turned_flat_hand(*ATTITUDES["level"]))
    motion.wait(5)
    motion.move(bent(0, 0, 0), 3)
    for degrees in (0, 30, 60, 90, 120):
        for pose in each_joint(degrees):
            motion.move(pose, 1)
            with motion.labelled("static"):
                motion.wait(5)
    with motion.labelled("dynamic"):
        for degrees in (30, 60, 90):
            for pose in each_joint(degrees):
                for target in (bent(0, 0, 0), pose) * 2:
                    motion.move(target, 0.5)
                    motion.wait(1.5)
    motion.move(bent(30, 60, 90), 1)
    motion.wait(14 * 60)
    with motion.labelled("15 minutes"):
        motion.wait(60)
    return motion


class Rig:
    def __init__(self, folder, seed):
        self.seed, self.layout = seed, one_finger_layout(folder / "finger.yaml")
        options = SimulationOptions(layout=self.layout, level="raw")
        self.glove = simulated_glove(options, seed)
        _, (self.fitting,) = dressed_wearer(self.glove, seed, 0)
        calibration = fit_calibration([calibration_session(options, seed)])
        self.calibration = folder / f"glove{seed}.json"
        save_calibration(aligned(calibration, flat_hand(options, seed), self.glove.layout), self.calibration)

    def errors(self, attitude, variants):
        """For each variant and test, the RMS error of flexion at the worst joint, in degrees."""
        motion = protocol(attitude)
        (take,) = self.glove.record([motion], self.fitting, generator(self.seed, "rig"))
        truth, labels = take.true_angles().select("*_flexion"), motion.labels(take.recording.times)
        table = []
        for method, channels in variants:
            readings = take.recording.select(channels)
            found = measure_motion(readings, self.layout, method=method, calibration=self.calibration).angles
            squares = np.degrees(found.select("*_flexion").values - truth.values) ** 2
            table.append([np.sqrt(squares[labels == test].mean(axis=0)).max() for test in TESTS])
        return np.array(table)


VARIANTS = {
    "nine axes": ("relative", ["*"]),
    "six-axis fingers": ("relative", ["palm*", "*_acc_*", "*_gyr_*"]),
    "Lin's pitch difference": ("lin", ["*"]),
}


def main(seeds=SEEDS):
    with tempfile.TemporaryDirectory() as folder:
        rigs = [Rig(Path(folder), seed) for seed in seeds]
        rows = []
        for name, attitude in ATTITUDES.items():
            worst = np.max([rig.errors(attitude, VARIANTS.values()) for rig in rigs], axis=0)
            rows.append([name, *(" / ".join(f"{error:.2f}" for error in errors) for errors in worst)])
    print(f"Simulated. RMS flexion error in degrees ({' / '.join(TESTS)}), at the worst of")
    print(f"{len(JOINTS)} joints and {len(seeds)} gloves.\n")
    print_table(["hand", *VARIANTS], rows)


def whole_hand(seed=0):
    """What each of a user's recordings buys, on a wearer who counts from one to ten in all 18 sensors."""
    options = SimulationOptions(level="raw", repetitions=1)
    take, flat = gesture_stream(options, "static", seed), flat_hand(options, seed)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        file = Path(folder) / "glove.json"
        save_calibration(fit_calibration([calibration_session(options, seed)]), file)
        inputs = {
            "--calibration --flat": {"calibration": file, "flat": flat},
            "--calibration --flat --no-mag": {"calibration": file, "flat": flat, "magnetometer": False},
            "--flat --no-mag": {"flat": flat, "magnetometer": False},
            "--calibration": {"calibration": file},
            "none": {},
        }
        found = {name: measure_motion(take.recording, **given).angles for name, given in inputs.items()}
    truth, rows = take.true_angles(), []
    for name, angles in found.items():
        misses = (angles.select(kind).values - truth.select(kind).values for kind in ("*flexion", "*spread"))
        errors = [np.degrees(np.sqrt((miss**2).mean(axis=0))) for miss in misses]
        rows.append([name, *(f"{error.mean():.1f} ({error.max():.1f})" for error in errors)])
    print("Simulated. RMS error in degrees: the mean over the joints, and the worst joint.\n")
    print_table(["Options", "Flexion", "Spread"], rows)


if __name__ == "__main__":
    main()
    whole_hand()
