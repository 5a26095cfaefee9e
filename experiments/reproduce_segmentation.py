"""Segmentation by thresholds: real EMG streams, and a simulated sequence after Lopes et al. (2017)."""

import warnings
from collections import defaultdict

from common import data_folder, print_table

from glovelearn import GloveWarning
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.streams import ARMBAND, armband_sequence, rest_recording
from glovelearn.streams.scoring import error_table, labelled_intervals
from glovelearn.streams.segmentation.offline import find_segments, read_stream

MYO_RATE = 200
PARTICIPANTS = 6
FAULTS = ("missed", "split", "merged")


def myo_table():
    """Each session's thresholds come from its own rest file. The labels only score."""
    rows = []
    for title, options in {"default": {}, "`--fixed`": {"adaptive": False}}.items():
        by_session = defaultdict(list)
        for folder in sorted(path for path in (data_folder() / "myo_readings").iterdir() if path.is_dir()):
            rest, *streams = (read_stream(file, rate_hz=MYO_RATE) for file in sorted(folder.glob("*.txt")))
            for stream in streams:
                found = find_segments(stream, rest, signal="emg", **options).segments
                by_session[folder.name[-1]].append((labelled_intervals(stream), found))
        pooled = error_table([pair for pairs in by_session.values() for pair in pairs])
        scores = [f"{errors['f1']:.3f}" for errors in (*map(error_table, by_session.values()), pooled)]
        rows.append([title, *scores, *(pooled[key] for key in ("gestures", *FAULTS, "false"))])
    header = ["Thresholds", "F1, first sessions", "F1, second", "F1, all", "Gestures"]
    print_table([*header, "Missed", "Split", "Merged", "False"], rows)


def lopes_tables():
    options = SimulationOptions(**ARMBAND, repetitions=10)
    takes = [
        (armband_sequence(options, subject=at).recording, rest_recording(options, subject=at).recording)
        for at in range(PARTICIPANTS)
    ]
    by_gesture, by_participant = [], []
    for signal in ("imu", "emg", "both"):
        # Alone, `emg` would look for held contractions; the variance makes it look for motion, as Lopes does.
        pairs = [
            (
                labelled_intervals(take),
                find_segments(take, rest, signal=signal, emg_feature="variance").segments,
            )
            for take, rest in takes
        ]
        errors = error_table(pairs)
        shares = {
            label: f"{100 * sum(counts[key] for key in FAULTS) / counts['gestures']:.0f}"
            for label, counts in errors["by_gesture"].items()
        }
        counts = [errors[key] for key in (*FAULTS, "false")]
        by_gesture.append([signal, *shares.values(), *counts, f"**{100 * errors['error']:.1f}**"])
        by_participant.append([signal, *(f"{100 * error_table([pair])['error']:.1f}" for pair in pairs)])
    print(f"Simulated, {errors['gestures']} gestures. Error in % by gesture, the faults, and the total.\n")
    print_table(["Signal", *shares, "Missed", "Split", "Merged", "False", "Error %"], by_gesture)
    print_table(["Error % by participant", *range(1, PARTICIPANTS + 1)], by_participant)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    lopes_tables()
    myo_table()
