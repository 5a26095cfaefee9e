"""The Gesture Recognition Toolkit's labelled files: of postures, or of time series."""

import re
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.archives import Case, case_contents, numbers_in
from glovelearn.readers.formats.format import Format
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tags import plain_tag

_TITLE = re.compile(r"\s*GRT_LABELLED_(TIME_SERIES_)?CLASSIFICATION_DATA_FILE")
_DATA_STARTS = ("LabelledTrainingData:", "LabelledTimeSeriesTrainingData:", "Data:")
_CUT_OFF = "The file looks cut off or edited. Save it again, or correct the count."


def is_grt(text: str) -> bool:
    return _TITLE.match(text) is not None


def grt_contents(text: str, source: str, options: ReadOptions) -> Contents:
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    start = next((index for index, (_, words) in enumerate(lines) if words[0] in _DATA_STARTS), None)
    if start is None:
        raise GloveError(f"has no line {_DATA_STARTS[0]!r}.", source, "The file looks cut off.")
    head, body = [words for _, words in lines[:start]], lines[start + 1 :]
    stated = {words[0]: words[1] for words in head if len(words) == 2}
    class_names = {
        words[0]: words[2]
        for words in head
        if len(words) == 3 and words[0].isdigit() and words[2] != "NOT_SET"
    }
    postures = "TIME_SERIES" not in head[0][0]
    width = stated.get("NumDimensions:", "")
    if postures:
        cases = [
            (line, words[0], _row(words[1:], width, f"{source}, line {line}")[None]) for line, words in body
        ]
    else:
        cases = _series(body, width, source)
    expected = stated.get("TotalNumTrainingExamples:") or stated.get("TotalNumExamples:")
    if expected not in (None, str(len(cases))):
        raise GloveError(f"holds {len(cases)} examples, but its header states {expected}.", source, _CUT_OFF)
    named: list[Case] = [
        (line, class_names.get(plain_tag(label), label), values) for line, label, values in cases
    ]
    return replace(case_contents(named, source, options), postures=postures)


def _row(words: list[str], width: str, where: str) -> np.ndarray:
    if str(len(words)) != width:
        raise GloveError(
            f"{len(words)} values, but NumDimensions is {width or 'not stated'}.", where, _CUT_OFF
        )
    return numbers_in(words, where)


def _series(body: list[tuple[int, list[str]]], width: str, source: str) -> list[tuple[int, str, np.ndarray]]:
    blocks: list[tuple[int, dict[str, str], list[np.ndarray]]] = []
    for line, words in body:
        if words[0].startswith("*") or not blocks:
            blocks.append((line, {}, []))
        if words[0].startswith("*") or words[0].endswith(":"):
            blocks[-1][1][words[0]] = " ".join(words[1:])
        else:
            blocks[-1][2].append(_row(words, width, f"{source}, line {line}"))
    for line, stated, rows in blocks:
        if not rows or "ClassID:" not in stated or stated.get("TimeSeriesLength:") != str(len(rows)):
            raise GloveError(
                f"this series has {len(rows)} frames, and lacks a ClassID or a TimeSeriesLength to match.",
                f"{source}, line {line}",
                _CUT_OFF,
            )
    return [(line, stated["ClassID:"], np.array(rows)) for line, stated, rows in blocks]


FORMAT = Format(
    lambda file, options: grt_contents(file.text, file.source, options),
    lambda file: is_grt(file.opening),
    self_describing=True,
)
