"""The recording file that glovelearn itself writes: a CSV that states its version and units."""

import csv
from pathlib import Path

from glovelearn.core.files import atomic_file, csv_cell
from glovelearn.core.recording import Recording

FORMAT_VERSION = 1
TITLE = "# glovelearn recording"


def write_recording(recording: Recording, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a title line, a header such as `time (s),palm_acc_x (m/s^2),label`, and one row per frame."""
    header = [f"{item.name} ({item.unit})" if item.unit else item.name for item in recording.channels]
    rows = [[f"{value:.9g}" for value in frame] for frame in recording.values.tolist()]
    if recording.timed:
        header.insert(0, "time (s)")
        for row, time in zip(rows, recording.times.tolist(), strict=True):
            row.insert(0, repr(round(time, 9)))
    if recording.labels is not None:
        header.append("label")
        for row, label in zip(rows, recording.labels.tolist(), strict=True):
            row.append(str(csv_cell(label)))
    with (
        atomic_file(path, overwrite=overwrite) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        file.write(f"{TITLE} {FORMAT_VERSION}{' simulated' if recording.simulated else ''}\n")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, header))
        writer.writerows(rows)
