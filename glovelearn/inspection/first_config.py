"""The commented config that `init` writes: one for a folder of recordings, or a packaged example."""

import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import check_choice, listing
from glovelearn.core.settings import validated
from glovelearn.core.yaml_file import parse_yaml
from glovelearn.inspection.cleaning import settle_channels, settle_files, settle_holes, settle_units
from glovelearn.inspection.config_text import config_text
from glovelearn.inspection.diagnoses import imbalance
from glovelearn.inspection.evidence import some_of
from glovelearn.inspection.kinds import settle_kind
from glovelearn.inspection.reading import survey
from glovelearn.inspection.scoring import chosen_split, stream_split, train_and_test
from glovelearn.inspection.streams import settle_streams
from glovelearn.inspection.survey import Survey
from glovelearn.pipeline.defaults import default_steps
from glovelearn.readers.folders import natural_key
from glovelearn.readers.patterns import has_field
from glovelearn.study.config import Config
from glovelearn.study.continuous.options import ContinuousSection
from glovelearn.study.continuous.streams import gestures_in, load_streams
from glovelearn.study.experiment import load_data
from glovelearn.study.splits import make_split

_KEY_ORDER = ("format", "path", "test_path", "pattern", "files", "exclude", "parts", "label_column", "kind")
_PACKAGE = Path(__file__).resolve().parents[1]
_SECTION_ORDER = ("name", "seed", "data", "steps", "model", "continuous", "evaluation")
_MODEL = {"name": "auto"}
_ADVICE = "Check the assumptions below, then run `glovelearn train`. Without `steps`, suitable ones are used."


@dataclass(frozen=True)
class FirstConfig:
    text: str
    found: dict[str, Any] = field(default_factory=dict)  # the samples that the config reads
    assumptions: list[str] = field(default_factory=list)


def example_names() -> list[str]:
    return sorted(path.stem for path in _examples_folder().glob("*.yaml"))


def example_config(name: str) -> FirstConfig:
    name = name.removesuffix(".yaml")
    check_choice("example", name, example_names())
    return FirstConfig((_examples_folder() / f"{name}.yaml").read_text(encoding="utf-8"))


def _examples_folder() -> Path:
    """A wheel carries the configs inside the package; a checkout has them beside it."""
    return _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "configs"


def config_for(recordings: str | Path, config_folder: str | Path = ".", **stated: Any) -> FirstConfig:
    """A config for a folder, zip file or file of recordings.

    Parameters
    ----------
    recordings : str or Path
        Where the recordings are.
    config_folder : str or Path
        Where the config will be saved. Its paths count from there.
    **stated
        Keys of the `data` section that are not to be guessed, and `continuous`: that section, True or False.

    Returns
    -------
    FirstConfig
        What it says was found comes from its own text, loaded again and split.
    """
    continuous = stated.pop("continuous", None)
    found, needs_filling = _surveyed(Path(recordings), stated, continuous)
    notes = {key if key == "continuous" else f"data.{key}": reasons for key, reasons in found.notes.items()}
    data = {key: found.data[key] for key in (*_KEY_ORDER, *found.data) if key in found.data}
    for key in {"path", "test_path"} & set(data):
        data[key] = _seen_from(Path(config_folder), Path(data[key]))
    sections = {"name": Path(recordings).resolve().stem or "glove", "seed": 0, "data": data, "model": _MODEL}
    if found.continuous is None:
        counts = _complete_for_samples(sections, notes, Path(config_folder), needs_filling=needs_filling)
    else:
        sections |= {"steps": ["fill_gaps"]} if needs_filling else {}
        sections["continuous"] = found.continuous
        counts = _complete_for_streams(sections, notes, Path(config_folder), found)
    if needs_filling:
        notes.setdefault("steps", []).append("`fill_gaps` bridges the short runs of missing values.")
    taken = []
    for role, key in (("label", "classes"), ("subject", "subjects"), ("session", "sessions")):
        if has_field(data.get("pattern"), role) and counts[key]:
            taken.append(f"Took {listing(counts[key], 4)} for {role}s.")
    notes["data.pattern"] = taken + notes.get("data.pattern", [])
    ordered = {key: sections[key] for key in _SECTION_ORDER if key in sections}
    text = config_text(ordered, [*found_lines(counts), _ADVICE], notes)
    return FirstConfig(text, counts, [reason for reasons in notes.values() for reason in reasons])


def _surveyed(path: Path, stated: dict[str, Any], continuous: Any) -> tuple[Survey, bool]:
    """The `data` and `continuous` sections, and whether the step `fill_gaps` is needed."""
    roots, choice = train_and_test(path)
    if "test_path" in stated:
        roots, choice = [path, Path(stated.pop("test_path"))], []
    section = {} if continuous is True else continuous or None
    if section is not None:
        validated(ContinuousSection, section)
    reading = {key: value for key, value in stated.items() if key != "windows"}
    found = survey(roots, reading, section, mend=True)
    if len(roots) > 1 and not any(file.is_relative_to(roots[1]) for file in found.files):
        choice.append(f"Left out {roots.pop().name}, whose files are not named like the training files.")
    settle_files(found)
    settle_channels(found)
    settle_units(found)
    if continuous is False:
        found.continuous = None
    elif "windows" not in stated:
        settle_streams(found)
    found.data |= stated
    if found.continuous is None:
        settle_kind(found)
    needs_filling = settle_holes(found)
    found.data |= dict(zip(("path", "test_path"), map(str, roots), strict=False))
    found.notes.setdefault("path", []).extend(choice)
    return found, needs_filling


def _loaded(sections: dict[str, Any], folder: Path) -> Config:
    """The config as `train` will see it, once its text is saved in `folder`."""
    written = parse_yaml(config_text(sections, [], {}), "the new config").data
    for key in {"path", "test_path"} & set(written["data"]):
        written["data"][key] = os.path.normpath(_nearby(folder) / str(written["data"][key]))
    return validated(Config, written)


def _nearby(folder: Path) -> Path:
    """Relative to the working directory if it lies inside, which keeps messages short."""
    whole, here = folder.resolve(), Path.cwd().resolve()
    return whole.relative_to(here) if whole.is_relative_to(here) else whole


def _complete_for_samples(
    sections: dict[str, Any], notes: dict[str, list[str]], folder: Path, *, needs_filling: bool
) -> dict[str, Any]:
    """Add the steps and the split, which depend on the samples. Returns what was found."""
    dataset, fixed_test = load_data(_loaded(sections, folder))
    if _is_unnamed_emg(dataset):
        sections["steps"] = ["emg_features", "standardize"]
        notes["steps"] = ["Took the channels for raw EMG, as they swing about a fixed level like noise."]
    if needs_filling:
        sections["steps"] = ["fill_gaps", *(sections.get("steps") or default_steps(dataset, _MODEL))]
    sections["evaluation"], notes["evaluation"] = chosen_split(dataset, has_test_set=fixed_test is not None)
    make_split(dataset, _loaded(sections, folder).evaluation, 0, fixed_test)
    notes["evaluation"] += imbalance(Counter(dataset.labels.tolist()))
    test_samples = {} if fixed_test is None else {"test_samples": int(fixed_test.sum())}
    return _counts(dataset, dataset.labels.tolist()) | test_samples


def _complete_for_streams(
    sections: dict[str, Any], notes: dict[str, list[str]], folder: Path, found: Survey
) -> dict[str, Any]:
    """Add the split, which depends on the streams. Returns what was found."""
    sections["evaluation"], notes["evaluation"] = stream_split(found)
    config = _loaded(sections, folder)
    section = config.continuous or ContinuousSection()
    streams, _ = load_streams(config, section)
    gestures = []
    for stream, label in zip(streams.samples, streams.labels.tolist(), strict=True):
        if stream.labels is not None:
            gestures += [interval.label for interval in gestures_in(stream)]
        else:
            gestures += label.split(section.label_separator) if section.label_separator else [label]
    notes["evaluation"] += imbalance(Counter(gestures))
    return _counts(streams, gestures) | {"samples": len(gestures), "continuous": True}


def _is_unnamed_emg(dataset: Dataset) -> bool:
    """Whether all channels are noise whose strength is the signal, and nothing says that they are EMG."""
    longest = max(dataset.samples, key=len)
    if len(longest) < 50 or (longest.timed and any(channel.quantity for channel in dataset.channels)):
        return False
    is_above = longest.values > longest.values.mean(axis=0)
    crossing_rates = np.mean(is_above[1:] != is_above[:-1], axis=0)
    samples = some_of(dataset.samples, 200)
    levels = np.array([sample.values.mean(axis=0) for sample in samples])
    spreads = np.mean([sample.values.std(axis=0) for sample in samples], axis=0)
    return bool(crossing_rates.min() > 0.3 and (levels.std(axis=0) < spreads / 4).all())


def _seen_from(folder: Path, path: Path) -> str:
    """Relative where config and recordings are near each other, so that they can move together."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # another drive
        return path.resolve().as_posix()
    text = (path.resolve() if relative.parts.count("..") > 1 else relative).as_posix()
    return f"./{text}" if text.startswith("~") else text


def _counts(dataset: Dataset, labels: list[str]) -> dict[str, Any]:
    details = {"classes": np.array(labels), "subjects": dataset.subjects, "sessions": dataset.sessions}
    return {
        "samples": len(dataset),
        "kind": dataset.kind,
        "simulated": dataset.simulated,
        "channels": [channel.name for channel in dataset.channels],
        **{
            name: [] if values is None else sorted(set(values.tolist()), key=natural_key)
            for name, values in details.items()
        },
    }


def found_lines(counts: dict[str, Any]) -> list[str]:
    """The samples that a config reads, in words."""
    simulated = "simulated " if counts["simulated"] else ""
    what = "gestures in streams" if counts.get("continuous") else f"{counts['kind']} samples"
    test = f", {counts['test_samples']} of them in the test set" if "test_samples" in counts else ""
    lines = [f"Found {counts['samples']} {simulated}{what}{test}."]
    names = ("channels", "classes", "subjects", "sessions")
    return lines + [
        f"{name.title()} ({len(counts[name])}): {listing(counts[name], 8)}" for name in names if counts[name]
    ]
