"""A reading that `init` proposes, and the choice between several."""

import json
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# Scores are sums of evidence in points. A clear sign, such as a folder of gesture names, gives about three.
CLOSE = 1.0


@dataclass(frozen=True)
class Proposal:
    """Keys of the `data` section, and how well the data supports them."""

    settings: dict[str, Any]
    score: float
    meaning: str  # what the reading takes the data for; proposals that mean the same have the same words


def best_of(proposals: Iterable[Proposal]) -> tuple[Proposal, list[str]]:
    """The proposal with the highest score (the first of equals), and a note on any other that is close."""
    best, *others = sorted(proposals, key=lambda proposal: -proposal.score)
    rival = next((other for other in others if other.meaning != best.meaning), None)
    if rival is None or rival.score < best.score - CLOSE:
        return best, []
    meaning = rival.meaning or "one without subjects"
    return best, [f"Another reading is possible: {meaning}. For that, {how_to(rival.settings)}."]


def how_to(settings: dict[str, Any]) -> str:
    """The words that tell a user how to get these settings."""
    flags = []
    for key, value in settings.items():
        # A pattern starts with a brace, which `--set` takes as it is.
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        flags.append(f"--set {shlex.quote(f'{key}={text}')}")
    return f"run init with {' '.join(flags)}"
