"""How often `init` tells gesture from wearer on public recordings whose paths hold only made-up names."""

import string
import warnings
from collections import Counter

import numpy as np
from common import data_folder, print_table

from glovelearn.inspection.evidence import TakeFeatures, some_of
from glovelearn.inspection.path_roles import Files, pattern_proposals
from glovelearn.inspection.proposals import best_of
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern

SUBJECTS = ["1", "2", "3", "4", "5"]
SETS = {
    "ASL words": ("asl-dataglove", {"subjects": SUBJECTS}),
    "ASL letters": ("asl-dataglove", {"subjects": SUBJECTS, "kind": "static"}),
    "UC2017": ("uc2017-static", {}),
    "UHH": ("uhh", {}),
    "UCI EMG": ("uci_emg", {"subjects": SUBJECTS}),
    "Myo RPS": (
        "myo_rps/dataset",
        {"pattern": "{subject}_*/*-{label}-*-emg.csv", "parts": ["-emg.csv", "-orientation.csv"]},
    ),
}
LAYOUTS = (
    "{subject}/{label}/{take}.csv",
    "{label}/{subject}/{take}.csv",
    "{subject}/{label}_{take}.csv",
    "{label}/{subject}_{take}.csv",
    "{subject}_{label}_{take}.csv",
    "{label}_{subject}_{take}.csv",
)


def made_up_names(values, random):
    names = {value: "".join(random.choice(list(string.ascii_lowercase), 6)) for value in sorted(set(values))}
    return [names[value] for value in values]


def outcome(layout, labels, subjects, features):
    takes = Counter()
    paths = []
    for label, subject in zip(labels, subjects, strict=True):
        takes[label, subject] += 1
        paths.append(layout.format(label=label, subject=subject, take=takes[label, subject]))
    proposals = pattern_proposals(Files(paths, features, list(range(len(paths)))))
    best, doubts = best_of(proposals)

    def is_right(pattern):
        truth = [
            {"label": label, "subject": subject} for label, subject in zip(labels, subjects, strict=True)
        ]
        return [match_pattern(pattern, path) for path in paths] == truth

    if is_right(best.settings["pattern"]):
        return "right"
    right = [item.settings["pattern"] for item in proposals if is_right(item.settings["pattern"])]
    return "named" if any(pattern in doubt for pattern in right for doubt in doubts) else "wrong"


def main():
    warnings.simplefilter("ignore")
    rows = []
    for name, (folder, options) in SETS.items():
        dataset = load_dataset(DataOptions(path=str(data_folder() / folder), **options))
        dataset = dataset.subset(some_of(range(len(dataset)), 800))
        random = np.random.default_rng(0)
        labels, subjects = (
            made_up_names(tags.tolist(), random) for tags in (dataset.labels, dataset.subjects)
        )
        features = TakeFeatures.of(dataset.samples)
        counts = Counter(outcome(layout, labels, subjects, features) for layout in LAYOUTS)
        rows.append([name, counts["right"], counts["named"], counts["wrong"]])
    print_table(["Set", "Right", "Wrong, but names the right one", "Wrong"], rows)


if __name__ == "__main__":
    main()
