"""Many files' notes as one message for each kind."""

import re
from collections.abc import Iterable, Sequence

from glovelearn.core.errors import listing
from glovelearn.core.recording import Recording

Finding = tuple[str, str]  # where, and what
_MOST_PLACES_NAMED = 2
_MOST_NOTES_OF_ONE_PLACE = 3
_QUOTED = re.compile(r"'.*?'|\".*?\"")
_WORD = re.compile(r"[^\s,:;()]*[^\s,:;().]")
_LIST_OF_DETAILS = re.compile(r"#(?:(?:,| and) #(?: more)?)*")


def condensed(findings: Sequence[Finding]) -> str:
    """The first finding of a kind, and where else it was made."""
    where = findings[0][0]
    here = " ".join(text for place, text in findings[:_MOST_NOTES_OF_ONE_PLACE] if place == where)
    others: dict[str, str] = {}
    for place, text in findings:
        line = re.match(r"line \d+", text)
        if place != where:
            others.setdefault(place, f"{place} ({line[0]})" if line else place)
    message = f"{where}: {here}" if where else here
    if not others:
        return message
    named = _MOST_PLACES_NAMED if len(others) <= _MOST_PLACES_NAMED else 1
    return f"{message} (Likewise in {listing(others.values(), named)}.)"


def condensed_warnings(recordings: Iterable[Recording]) -> list[str]:
    """Fold the warnings that differ only in the file, in numbers or in the names of channels.

    Parameters
    ----------
    recordings : iterable of Recording
        As they were read.

    Returns
    -------
    list of str
        One message for each kind. It is that of the first file, and counts the other files.
    """
    kinds: dict[str, list[Finding]] = {}
    for recording in recordings:
        for note in recording.warnings:
            kinds.setdefault(_kind_of(note, recording.names), []).append((recording.source, note))
    return [condensed(findings) for findings in kinds.values()]


def _kind_of(note: str, channel_names: Sequence[str]) -> str:
    """The note with `#` in place of each detail."""
    note = _QUOTED.sub("#", note)
    for name in channel_names:
        if " " in name:
            note = note.replace(name, "#")

    def masked(word: re.Match[str]) -> str:
        is_detail = word[0] in channel_names or any(map(str.isdigit, word[0]))
        return "#" if is_detail else word[0]

    return _LIST_OF_DETAILS.sub("#", _WORD.sub(masked, note))
