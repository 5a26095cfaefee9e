"""Takes that are spread over a file for each sensor: proposals for `data.parts`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from glovelearn.core.errors import listing
from glovelearn.inspection.evidence import some_of
from glovelearn.inspection.survey import Survey
from glovelearn.inspection.words import names_sensor
from glovelearn.readers.contents import Contents
from glovelearn.readers.parts import first_parts, part_of, part_word

_MOST_PARTS = 16
_TAKES_TRIED = 3
_MOST_PROPOSALS = 10
_LEAST_SHARE_OF_FILES = 0.4  # the others may describe the takes, as phone loggers' do
_SHORTEST_PART = 1 / 50  # of the longest one's frames. A shorter file lists events, and holds no signal.
_WORD = re.compile(r"[^\W\d_]+\d{0,2}(?![^\W_])")

Takes = dict[object, dict[str, Path]]  # what a take's paths share -> the text that they differ in -> file


def settle_parts(found: Survey) -> None:
    """Join the files of a take, and keep the first of them to stand for it."""
    proposals = () if "parts" in found.data else islice(_proposals(found.names), _MOST_PROPOSALS)
    parts = next(filter(None, (_supported_parts(found, takes) for takes in proposals)), None)
    if parts:
        found.assume("parts", parts, f"Joined the files {listing(parts)} of each take.")
        others = dict.fromkeys(path.name for path in found.names if part_of(path, parts) is None)
        found.notes["parts"] += [f"Left out {listing(others, 3)}."] if others else []
    firsts = set(first_parts(list(found.names), found.options.parts))
    found.drop([path for path in found.names if path not in firsts])


def _proposals(names: dict[Path, str]) -> Iterator[Takes]:
    """Ways to group the files so that many groups have the same few members."""
    for groups in [_by_ending(names, words) for words in (1, 2, 3)] + _by_word(names):
        usual = Counter(frozenset(files) for files in groups.values() if 1 < len(files) <= _MOST_PARTS)
        for members, _ in usual.most_common(2):
            takes = {key: files for key, files in groups.items() if members & files.keys()}
            if sum(map(len, takes.values())) >= _LEAST_SHARE_OF_FILES * len(names):
                yield takes


def _by_ending(names: dict[Path, str], words: int) -> Takes:
    """The files that differ from their last (or second or third last) word on, as in `-emg.csv`."""
    takes: Takes = defaultdict(dict)
    for path in names:
        stem = re.sub(r"\.\w+(\.gz)?$", "", path.name)
        starts = [word.start() for word in _WORD.finditer(stem) if not stem[: word.start()][-1:].isalnum()]
        if len(starts) >= words:
            start = max(starts[-words] - 1, 0)  # with the separator before it
            takes[path.parent, path.name[:start]][path.name[start:]] = path
    return takes


def _by_word(names: dict[Path, str]) -> list[Takes]:
    """The files whose paths differ in one word, as in `acc_*` or `acc/*`; a grouping for each place of it."""
    groupings: dict[int, Takes] = defaultdict(lambda: defaultdict(dict))
    for path, name in names.items():
        root = path.as_posix().removesuffix(name)
        for place, word in enumerate(_WORD.finditer(name)):
            before, after = name[: word.start()], name[word.end() :]
            if after:
                groupings[place][root + before, after][f"{word[0]}{after[0]}*"] = path
    return list(groupings.values())


def _supported_parts(found: Survey, takes: Takes) -> list[str]:
    """The members that are sensors of one take, by their names, their channels or their clocks; or none."""
    counts = Counter(text for files in takes.values() for text in files)
    texts = sorted(text for text, count in counts.items() if count >= 0.9 * len(takes))
    tried = some_of([files for files in takes.values() if files.keys() >= set(texts)], _TAKES_TRIED)
    if not 1 < len(texts) <= _MOST_PARTS:
        return []
    read = found.trial({}, [files[text] for files in tried for text in texts]).files
    parts = {
        text: [read[files[text]] for files in tried]
        for text in texts
        if all(files[text] in read for files in tried)
    }
    lengths = {text: sum(len(item.recording) for item in items) for text, items in parts.items()}
    longest = max(lengths.values(), default=0)
    parts = {
        text: items
        for text, items in parts.items()
        if lengths[text] > max(len(items), _SHORTEST_PART * longest)
    }
    if len(parts) < 2 or any(part_of(files[text], list(parts)) != text for files in tried for text in parts):
        return []
    # `imu_1.csv` and `imu_2.csv` may be two takes, so the words must differ and not only their numbers.
    words = {re.sub(r"_?\d+", "", part_word(text)) for text in parts}
    are_sensors = len(words) == len(parts) and all(map(names_sensor, words))
    return list(parts) if are_sensors or _differ_in_channels(parts) or _ran_together(parts) else []


def _differ_in_channels(parts: dict[str, list[Contents]]) -> bool:
    """Whether each part has channels of its own, and the same in several takes."""
    layouts = [{item.recording.channels for item in items} for items in parts.values()]
    are_steady = all(len(own) == 1 for own in layouts)
    first, second, *_ = ({channel.name for channels in own for channel in channels} for own in layouts)
    are_distinct = len(set.union(*layouts)) == len(parts)
    # One take says little, unless its files have no channel in common.
    return are_steady and are_distinct and (len(next(iter(parts.values()))) > 1 or not first & second)


def _ran_together(parts: dict[str, list[Contents]]) -> bool:
    """Whether the parts of each take overlap on their clock, while different takes do not."""
    if not all(item.recording.timed for items in parts.values() for item in items):
        return False
    starts = np.array([[item.started for item in items] for items in parts.values()])  # (parts, takes)
    ends = starts + [[item.recording.times[-1] for item in items] for items in parts.values()]
    order = np.argsort(starts[0])
    are_apart = len(order) > 1 and (starts.min(axis=0)[order][1:] > ends.max(axis=0)[order][:-1]).all()
    shared = ends.min(axis=0) - starts.max(axis=0)
    return bool(are_apart and (shared > 0.8 * (ends - starts).max(axis=0)).all())
