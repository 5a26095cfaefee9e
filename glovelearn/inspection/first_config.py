"""The commented config that `init` writes: one for a folder of recordings, or a packaged example."""

import json
import os
import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import check_choice, listing
from glovelearn.core.settings import validated
from glovelearn.core.yaml_file import parse_yaml
from glovelearn.inspection.advice import chosen_split, is_unnamed_emg, settle_reading, settle_samples
from glovelearn.inspection.cleaning import settle_holes
from glovelearn.inspection.survey import survey
from glovelearn.pipeline.defaults import default_steps
from glovelearn.readers.folders import natural_key, recording_files
from glovelearn.study.config import Config
from glovelearn.study.experiment import load_data
from glovelearn.study.splits import make_split

_KEY_ORDER = ("format", "path", "test_path", "pattern", "files", "exclude", "parts", "label_column", "kind")
_PACKAGE = Path(__file__).resolve().parents[1]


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
    """A config for the folder or file `recordings`, to be saved in `config_folder`.

    `stated` are keys of the `data` section that are not to be guessed. The config is tried before it is
    returned: its data is read and split.
    """
    path, test_path, choice = _train_and_test(Path(recordings))
    found = survey(path, {key: value for key, value in stated.items() if key != "windows"})
    found.data |= stated
    settle_reading(found)
    settle_samples(found)
    has_dropouts = settle_holes(found)
    found.files.clear()
    found.assume("path", str(path), *choice)
    if test_path:
        found.assume("test_path", str(test_path))
    data = {key: found.data[key] for key in (*_KEY_ORDER, *found.data) if key in found.data}
    sections: dict[str, Any] = {"name": Path(recordings).resolve().stem or "glove", "seed": 0, "data": data}
    notes = {f"data.{key}": reasons for key, reasons in found.notes.items()}

    dataset, _ = load_data(validated(Config, sections | {"model": {}}))
    model = {"name": "auto"}
    if is_unnamed_emg(dataset):
        sections["steps"] = ["emg_features", "standardize"]
        notes["steps"] = ["Took the channels for raw EMG, as they swing about a fixed level like noise."]
    if has_dropouts:
        sections["steps"] = ["fill_gaps", *(sections.get("steps") or default_steps(dataset, model))]
        notes.setdefault("steps", []).append("`fill_gaps` bridges the short runs of missing values.")
    sections["model"] = model
    fixed = ({"split": "holdout"}, "Scoring on the test set.")
    sections["evaluation"], meaning = fixed if "test_path" in data else chosen_split(dataset)
    notes["evaluation"] = [meaning]
    if "test_path" not in data:
        make_split(dataset, validated(Config, sections).evaluation, seed=0)

    for key in {"path", "test_path"} & set(data):
        data[key] = _seen_from(Path(config_folder), Path(data[key]))
    counts = _counts(dataset)
    text = "\n".join([*_heading(counts), *_lines(sections, notes), ""])
    return FirstConfig(text, counts, [reason for reasons in notes.values() for reason in reasons])


def _train_and_test(path: Path) -> tuple[Path, Path | None, list[str]]:
    """A published split, as `X_TRAIN.ts` beside `X_TEST.ts` or as the folders `train` and `test`."""
    if not path.is_dir():
        return path, None, []
    candidates = [*filter(Path.is_dir, sorted(path.iterdir())), *recording_files(path)]
    pairs = []
    for train in candidates:
        match = re.fullmatch(r"(.*[-_.])?(train)(?:ing)?(\.[\w.]+)?", train.name, re.IGNORECASE)
        if match and (train.parent == path or train.suffix in (".ts", ".tsv")):
            wanted = {f"{match[1] or ''}{word}{match[3] or ''}".lower() for word in ("test", "testing")}
            pairs += [(train, test) for test in train.parent.iterdir() if test.name.lower() in wanted]
    if not pairs:
        return path, None, []
    others = listing(train.name for train, _ in pairs[1:])
    return *pairs[0], [f"Took the first of several data sets; the others are {others}."] if others else []


def _seen_from(folder: Path, path: Path) -> str:
    """Relative where config and recordings are near each other, so that they can move together."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # another drive
        return path.resolve().as_posix()
    text = (path.resolve() if relative.parts.count("..") > 1 else relative).as_posix()
    return f"./{text}" if text.startswith("~") else text


def _counts(dataset: Dataset) -> dict[str, Any]:
    details = {"classes": dataset.labels, "subjects": dataset.subjects, "sessions": dataset.sessions}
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
    lines = [f"Found {counts['samples']} {simulated}{counts['kind']} samples."]
    names = ("channels", "classes", "subjects", "sessions")
    return lines + [
        f"{name.title()} ({len(counts[name])}): {listing(counts[name], 8)}" for name in names if counts[name]
    ]


def _heading(counts: dict[str, Any]) -> list[str]:
    advice = (
        "Check the assumptions below, then run `glovelearn train`. Without `steps`, suitable ones are used."
    )
    return [line for text in [*found_lines(counts), advice] for line in _comment(text, "")]


def _comment(text: str, indent: str) -> list[str]:
    # A line break in a label must not end the comment.
    printable = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.wrap(printable, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _lines(section: dict[str, Any], notes: dict[str, list[str]], path: tuple[str, ...] = ()) -> list[str]:
    lines, indent = [], "  " * len(path)
    for key, value in section.items():
        lines += [""] if not path and key != "seed" else []
        for reason in notes.get(".".join((*path, key)), []):
            lines += _comment(reason, indent)
        if isinstance(value, dict) and value:
            lines += [f"{indent}{_inline(key)}:", *_lines(value, notes, (*path, key))]
        else:
            lines.append(f"{indent}{_inline(key)}: {_inline(value)}")
    return lines


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if not isinstance(value, str):
        return json.dumps(value)
    is_word = re.fullmatch(r"[^\W\d]\w+", value) and value.lower() not in ("no", "yes", "on", "off")
    if is_word and parse_yaml(value, "").data == value:
        return value
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(sign if sign.isprintable() else f"\\U{ord(sign):08x}" for sign in escaped) + '"'
