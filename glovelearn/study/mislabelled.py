"""The takes of a run whose label is in doubt: a model that never saw them took them for another gesture."""

import csv
import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from glovelearn.core.yaml_file import read_yaml
from glovelearn.readers.writing import unguarded

# How the windows of one take are named.
_WINDOW = re.compile(r"(, block \d+)?(, frames \d+-\d+)?$")


class Suspect(NamedTuple):
    source: str  # the take's file, with `#number` if that holds several
    label: str
    predicted: str
    confidence: float  # in `predicted`; a window that was given another label counts as 0


def suspicious_takes(run: str | Path, recordings: str | None = None) -> list[Suspect]:
    """The likeliest mislabelled takes first, from the `predictions.csv` in the folder `run`.

    `recordings` is where the run's `data.path` is now, in case it was moved.
    """
    trained_on = read_yaml(Path(run) / "config.yaml").data["data"].get("path")
    by_take: dict[str, list[dict[str, str]]] = defaultdict(list)
    with (Path(run) / "predictions.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if "start" not in row:  # else these are events in streams
                by_take[_WINDOW.sub("", unguarded(row["sample"]), count=1)].append(row)
    suspects = []
    for source, rows in by_take.items():
        predicted = Counter(row["predicted"] for row in rows).most_common(1)[0][0]
        if predicted != rows[0]["true"]:
            confidence = sum(float(row["confidence"]) for row in rows if row["predicted"] == predicted)
            if recordings and trained_on and Path(source).is_relative_to(trained_on):
                source = recordings + source.removeprefix(trained_on)
            label = unguarded(rows[0]["true"])
            suspects.append(Suspect(source, label, unguarded(predicted), confidence / len(rows)))
    return sorted(suspects, key=lambda suspect: -suspect.confidence)
