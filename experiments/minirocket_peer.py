"""The script that a user of aeon would write in place of `glovelearn train configs/asl_dynamic_auto.yaml`.

It reads the moving ASL signs, cross-validates MiniRocket on the same five folds, refits it, and prints the
accuracy. `bench_train.py` times it.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from aeon.classification.convolution_based import MiniRocketClassifier

TAKE_FRAMES = 150
FOLDS = 5


def read_signs(folder):
    """Takes as `(takes, channels, frames)`, and the sign and subject of each."""
    takes, signs, subjects = [], [], []
    for file in sorted(folder.glob("*/*.csv")):
        if len(file.stem) == 1 and file.stem not in "jz":  # a held letter
            continue
        values = pd.read_csv(file).drop(columns=["timestamp", "user_id"]).to_numpy(np.float32)
        own = values.reshape(-1, TAKE_FRAMES, values.shape[1]).transpose(0, 2, 1)
        takes.append(own)
        signs += [file.stem] * len(own)
        subjects += [file.parent.name] * len(own)
    return np.concatenate(takes), np.array(signs), np.array(subjects)


def fitted(takes, signs):
    """A function that labels takes."""
    mean, spread = takes.mean(axis=(0, 2), keepdims=True), takes.std(axis=(0, 2), keepdims=True)
    model = MiniRocketClassifier(n_jobs=-1, random_state=0).fit((takes - mean) / spread, signs)
    return lambda new: model.predict((new - mean) / spread)


if __name__ == "__main__":
    takes, signs, subjects = read_signs(Path(sys.argv[1]))
    names, subject_of = np.unique(subjects, return_inverse=True)
    fold_of = (np.random.default_rng(0).permutation(len(names)) % FOLDS)[subject_of]
    right = 0
    for fold in range(FOLDS):
        test = fold_of == fold
        right += np.sum(fitted(takes[~test], signs[~test])(takes[test]) == signs[test])
    fitted(takes, signs)
    print(right / len(signs))
