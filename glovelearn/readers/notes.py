"""Many files' notes as one message for each kind."""

import re
from collections.abc import Iterable, Sequence

from glovelearn.core.errors import listing
from glovelearn.core.recording import Recording

Finding = tuple[str, str]  # where, and what
_NAMED = 2


def condensed(findings: Sequence[Finding]) -> str:
    """The first finding of a kind, and where else it was made."""
    where = findings[0][0]
    here = " ".join(text for place, text in findings[:3] if place == where)
    others = {place: re.match(r"line \d+", text) for place, text in reversed(findings) if place != where}
    places = [f"{place} ({line[0]})" if line else place for place, line in reversed(others.items())]
    rest = listing(places, _NAMED if len(places) <= _NAMED else 1)
    return (f"{where}: " if where else "") + here + (f" (Likewise in {rest}.)" if others else "")


def condensed_warnings(recordings: Iterable[Recording]) -> list[str]:
    kinds: dict[str, list[Finding]] = {}
    for recording in recordings:
        for note in recording.warnings:
            kinds.setdefault(re.sub(r"\b\d[\d.,]*|'.*?'", "", note), []).append((recording.source, note))
    return list(map(condensed, kinds.values()))
