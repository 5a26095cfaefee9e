"""What a file, a folder, a config's data or a model file holds."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.inspection.diagnoses import diagnose, imbalance, joined
from glovelearn.inspection.reading import survey
from glovelearn.inspection.survey import Survey
from glovelearn.readers.contents import Take
from glovelearn.readers.loading import read_contents
from glovelearn.readers.notes import condensed, condensed_warnings
from glovelearn.readers.options import DataOptions
from glovelearn.readers.zips import is_folder
from glovelearn.signals.clock import gap_limit


@dataclass(frozen=True)
class Inspection:
    summary: dict[str, Any]  # what `inspect --json` prints
    takes: list[Take] = field(default_factory=list)
    example: Recording | None = None  # the file, or one of the takes, for the plot


def inspect_path(path: str | Path, **options: Any) -> Inspection:
    """Describe and diagnose what is at `path`. `options` are keys of a config's `data` section."""
    path = Path(path)
    if is_folder(path):
        return _of_survey(survey([path], options))
    if path.suffix.lower() in (".yaml", ".yml"):
        return _of_config(path, options)
    if path.suffix.lower() == ".glove":
        from glovelearn.pipeline.model_file import load_model

        return Inspection({**load_model(path).describe(), "warnings": []})
    contents = read_contents(path, validated(DataOptions, options))
    whole = contents.recording
    return _described(path, contents.takes(), [f"{path}: {note}" for note in whole.warnings], whole)


def _of_survey(found: Survey, *warnings: str) -> Inspection:
    notes = condensed_warnings(contents.recording for contents in found.files.values())
    damage = [str(error).replace("\n", " ") for error in found.damaged.values()]
    if found.unmatched:
        damage.append(
            f"Not counted, as they do not fit {found.options.pattern}: {listing(found.unmatched, 3)}."
        )
    told = dict.fromkeys([*(text.replace("\n", " ") for text in warnings), *damage])
    inspection = _described(found.root, found.takes(), [*told, *notes])
    inspection.summary.update(
        files=len(found.files),
        damaged=list(map(str, found.damaged)),
        assumptions=[reason for reasons in found.notes.values() for reason in reasons],
        pattern=found.options.pattern,
    )
    return inspection


def _of_config(path: Path, options: dict[str, Any]) -> Inspection:
    from glovelearn.study.config import load_config
    from glovelearn.study.experiment import load_data

    changes = {f"data.{key}": value for key, value in options.items()}
    config = load_config(path, [f"data.path={changes.pop('data.path')}"] if "path" in options else [])
    config = config.changed(changes | {"data.windows": None})
    try:
        dataset, _ = load_data(config)
    except GloveError as error:
        if not is_folder(Path(config.data.path or path)):
            raise
        stated = config.data.model_dump(include=set(DataOptions.model_fields), exclude_defaults=True)
        return _of_survey(survey([Path(stated["path"])], stated), str(error))
    details = {"label": dataset.labels, "subject": dataset.subjects, "session": dataset.sessions}
    takes = [
        Take(sample, {tag: str(values[row]) for tag, values in details.items() if values is not None})
        for row, sample in enumerate(dataset.samples)
    ]
    return _described(path, takes, [])


def _described(path: Path, takes: list[Take], notes: list[str], whole: Recording | None = None) -> Inspection:
    takes, strangers = _with_commonest_channels(takes)
    recordings = [take.recording for take in takes]
    everything = joined(recordings)
    clocked = [item for item in recordings if item.timed and len(item) > 1] or [whole or recordings[0]]
    rates = [rate for item in clocked if (rate := item.rate_hz)]
    lengths = [len(item) for item in recordings]
    classes = _classes(takes)
    summary = {
        "source": str(path),
        "format": recordings[0].format or "simulated",
        "simulated": any(item.simulated for item in recordings),
        "frames": len(everything),
        "rate_hz": float(np.median(rates)) if rates else None,
        "jitter_seconds": _jitter(clocked) if rates else None,
        "seconds": sum(float(np.ptp(item.times)) for item in clocked) if rates else None,
        "takes": len(takes),
        "lengths": {"min": min(lengths), "median": float(np.median(lengths)), "max": max(lengths)},
        "channels": _channels(everything),
        **classes,
        "warnings": [*notes, *strangers, *diagnose(recordings), *imbalance(classes["classes"])],
    }
    return Inspection(summary, takes, whole or (everything if max(lengths) == 1 else recordings[0]))


def _with_commonest_channels(takes: list[Take]) -> tuple[list[Take], list[str]]:
    """The takes that have the channels of most, in one order, and a message about the others."""
    keys: dict[int, frozenset[str]] = {}  # the takes of a file share one tuple of channels
    for take in takes:
        if id(take.recording.channels) not in keys:
            keys[id(take.recording.channels)] = frozenset(take.recording.names)
    usual = Counter(keys[id(take.recording.channels)] for take in takes).most_common(1)[0][0]
    channels = next(t.recording.channels for t in takes if keys[id(t.recording.channels)] == usual)
    kept, findings = [], []
    for take in takes:
        differing, source = keys[id(take.recording.channels)] ^ usual, take.recording.source.rsplit("#", 1)[0]
        if differing:
            findings.append(
                (source, f"differs from most files in the channels {listing(sorted(differing), 6)}.")
            )
            continue
        try:
            kept.append(Take(take.recording.arranged_as(channels, "most files"), take.tags))
        except GloveError as error:
            findings.append((source, error.cause))
    return kept, [condensed(list(dict.fromkeys(findings))) + " Not counted here."] if findings else []


def _jitter(recordings: list[Recording]) -> float:
    """The standard deviation of the time between frames, gaps aside."""
    steps = [(np.diff(item.times), gap_limit(item)) for item in recordings[:: len(recordings) // 200 + 1]]
    usual = np.concatenate([step[np.abs(step) <= limit] for step, limit in steps])
    return float(usual.std()) if len(usual) else 0.0


def _channels(everything: Recording) -> list[dict[str, Any]]:
    described = []
    for channel, values in zip(everything.channels, everything.values.T, strict=True):
        finite = values[np.isfinite(values)]
        described.append(
            {
                "name": channel.name,
                "unit": channel.unit,
                **{name: float(getattr(finite, name)()) if len(finite) else None for name in _MEASURES},
                "sensor": channel.sensor,
                "quantity": channel.quantity,
                "axis": channel.axis,
                "missing": len(values) - len(finite),
            }
        )
    return described


_MEASURES = ("min", "max", "mean")


def _classes(takes: list[Take]) -> dict[str, Any]:
    labelled = [take.tags for take in takes if take.tags.get("label")]
    by_subject: dict[str, Counter[str]] = {}
    for tags in labelled:
        if "subject" in tags:
            by_subject.setdefault(tags["subject"], Counter())[tags["label"]] += 1
    return {
        "classes": dict(Counter(tags["label"] for tags in labelled)),
        "classes_by_subject": {subject: dict(counts) for subject, counts in by_subject.items()},
        "sessions": list(dict.fromkeys(take.tags["session"] for take in takes if "session" in take.tags)),
    }


def shown_unit(unit: str) -> tuple[str, float]:
    """The unit in which people read a channel, and the factor to it."""
    return (unit.replace("rad", "deg"), 180 / np.pi) if unit in ("rad", "rad/s") else (unit, 1.0)
