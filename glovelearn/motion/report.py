"""A measurement as files: the angles, the table of ranges, and a page with both."""

import math
from dataclasses import astuple, fields
from pathlib import Path

from glovelearn.core.files import atomic_folder, write_csv, write_text
from glovelearn.motion.measurement import HandMotion, JointRange
from glovelearn.readers.writing import write_recording
from glovelearn.reporting.html import figure_uri, render_page

RANGE_HEADER = ["joint", "motion", "min (°)", "max (°)", "range (°)", "mean (°)", "peak velocity (°/s)"]


def range_rows(motion: HandMotion, missing: str = "–") -> list[list[str]]:
    return [
        [joint, name, *(missing if math.isnan(number) else f"{number:.1f}" for number in numbers)]
        for joint, name, *numbers in map(astuple, motion.ranges())
    ]


def write_motion(motion: HandMotion, out: str | Path, *, overwrite: bool = False) -> None:
    """Write `angles.csv`, `range_of_motion.csv` and `report.html` into the folder `out`."""
    from glovelearn.motion.plots import course_figure, pose_figure, range_figure

    angles = motion.angles
    with atomic_folder(out, overwrite=overwrite) as draft:
        write_recording(motion.in_degrees(), draft / "angles.csv")
        write_csv(
            draft / "range_of_motion.csv",
            [*(field.name for field in fields(JointRange)), "simulated"],
            ([*row, str(angles.simulated).lower()] for row in range_rows(motion, missing="")),
        )
        page = render_page(
            "glovelearn.motion",
            "motion.html",
            title="Range of motion" + " (simulated)" * angles.simulated,
            motion=motion,
            header=RANGE_HEADER,
            rows=range_rows(motion),
            ranges=figure_uri(range_figure(motion)),
            poses=figure_uri(pose_figure(motion)),
            course=figure_uri(course_figure(motion)) if len(angles) > 1 else None,
        )
        write_text(draft / "report.html", page)
