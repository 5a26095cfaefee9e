"""A new wearer in a stream: its first gestures personalise the model, and the rest score it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.pipeline.personalising import adapt_to_examples, normalize_to_wearer
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.streams.decoder.examples import Example
from glovelearn.study.config import NewWearerSection
from glovelearn.study.continuous.streams import gestures_in
from glovelearn.study.splits import Split


def stream_wearer_notice(section: NewWearerSection, streams: Dataset, split: Split) -> str | None:
    """What a report must say about the test wearers' own data. A split that cannot show it is refused."""
    if not (section.normalize or section.adapt):
        return None
    wearers = streams.subjects
    if wearers is None or any(np.isin(wearers[fold.test], wearers[fold.train]).any() for fold in split.folds):
        raise GloveError(
            "this needs test wearers who are not in training.", "new_wearer", "Use evaluation.split: subject."
        )
    uses = ["to normalise the channels"] * section.normalize + ["to adapt the model"] * section.adapt
    return (
        f"Each test wearer's recordings up to the first {section.takes} of every gesture served"
        f" {' and '.join(uses)}, {'with' if section.adapt else 'without'} labels. Only the rest is scored."
    )


def personalised(
    recogniser: Recogniser, section: NewWearerSection, examples: dict[int, Example]
) -> list[tuple[Recogniser, int, Example]]:
    """For each test row, its wearer's own recogniser and what is left to score."""
    if not (section.normalize or section.adapt):
        return [(recogniser, row, example) for row, example in examples.items()]
    tests = []
    for wearer in sorted({example.wearer for example in examples.values()}):
        rows = [row for row, example in examples.items() if example.wearer == wearer]
        given, left = _parted([examples[row] for row in rows], section.takes)
        own = recogniser
        if section.normalize and given:
            own = normalize_to_wearer(own, [example.recording for example in given])
        if section.adapt and given:
            own = adapt_to_examples(own, given)
        tests += [(own, row, rest) for row, rest in zip(rows, left, strict=True) if rest is not None]
    return tests


def _parted(examples: Sequence[Example], count: int) -> tuple[list[Example], list[Example | None]]:
    """The beginnings that hold `count` of each gesture, and what remains of each example."""
    seen: Counter[str] = Counter()
    given: list[Example] = []
    left: list[Example | None] = []
    for example in examples:
        recording, stop = example.recording, 0
        if example.words is None:
            gestures = gestures_in(recording)
            for gesture, following in zip(gestures, [*gestures[1:], None], strict=False):
                if seen[gesture.label] < count:
                    seen[gesture.label] += 1
                    cut = (gesture.end + following.start) / 2 if following else np.inf
                    stop = int(np.searchsorted(recording.times, cut))
        elif any(seen[word] < count for word in example.words):
            seen.update(example.words)
            stop = len(recording)
        if stop:
            given.append(example._replace(recording=recording.cut(slice(stop))))
        rest = example._replace(recording=recording.cut(slice(stop, None)))
        left.append(rest if stop < len(recording) else None)
    return given, left
