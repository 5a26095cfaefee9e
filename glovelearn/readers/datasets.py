"""From the config's `data` section to a labelled data set."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, listing, suggestion, warn
from glovelearn.core.progress import progress
from glovelearn.readers.contents import Contents, Take
from glovelearn.readers.edits import edited_takes, edits_path
from glovelearn.readers.folders import all_files, recording_files, recordings_among
from glovelearn.readers.formats.format import Tags
from glovelearn.readers.formats.registry import FORMATS, format_of
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.loading import read_contents
from glovelearn.readers.notes import condensed_warnings
from glovelearn.readers.options import DataOptions
from glovelearn.readers.parts import part_of
from glovelearn.readers.patterns import match_pattern, matches_any
from glovelearn.readers.suspects import tag_twins
from glovelearn.readers.tags import lookalike_notes
from glovelearn.readers.zips import exists, is_folder

_FILTERS = {"subject": "subjects", "session": "sessions", "label": "labels"}


def load_dataset(options: DataOptions) -> Dataset:
    """Read the file or folder at `options.path`, with one warning for each kind of note."""
    options = with_public_format(options)
    files = chosen_files(options)
    takes: list[Take] = []
    recordings = []
    with progress("Reading", len(files)) as advance:
        for path, tags in files.items():
            contents = read_contents(path, options)
            takes += edited_takes(path, tagged_takes(contents, tags, options))
            recordings.append(contents.recording)
            advance(1)
    for note in condensed_warnings(recordings):
        warn(note)
    takes = [takes[index] for index in kept_rows([take.tags for take in takes], options, final=True)]
    if not takes:
        raise GloveError(
            f"holds no {options.kind} samples that the filters keep.", options.path, "Check data.kind."
        )
    return _dataset(takes, options)


def chosen_files(options: DataOptions) -> dict[Path, Tags]:
    """The files that a config's `data` section picks out.

    Parameters
    ----------
    options : DataOptions
        Without a format and a pattern, a public data set is recognised and brings its own pattern.

    Returns
    -------
    dict
        For each file, the label, subject, session and take as far as its path gives them.
    """
    options = with_public_format(options)
    root = _root(options)
    found = _files_in(root, options) if is_folder(root) else {root: _tags_of_one(root, options)}
    as_meant = FORMATS.get(options.format or "", FORMATS["table"]).path_tags
    files = {
        path: meant for path, tags in found.items() if (meant := as_meant(path, tags, options)) is not None
    }
    entries = list(files.items())
    kept = set(kept_rows(list(files.values()), options, final=False))
    if options.labels:  # an edit may have given a take one of these labels
        kept |= {index for index, path in enumerate(files) if edits_path(path).exists()}
    return dict(entries[index] for index in sorted(kept))


def _root(options: DataOptions) -> Path:
    if options.path is None:
        raise GloveError("data.path is not set.", fix="Set it in the config, or pass --set data.path=FOLDER.")
    root = Path(options.path).expanduser()
    if not exists(root):
        raise GloveError("does not exist.", root, "Set data.path to the folder or file of recordings.")
    return root


def with_public_format(options: DataOptions) -> DataOptions:
    """A public set brings its own pattern, so one of its files is asked which set it is."""
    if options.format or options.pattern or options.files or options.parts:
        return options
    root = _root(options)
    files = recording_files(root)
    files = [path for path in files if not matches_any(options.exclude, path.relative_to(root).as_posix())]
    if not files:
        return options
    # From the middle, as lists of annotations or participants sort first or last.
    name = format_of(InputFile(files[len(files) // 2], options), None)
    return options.model_copy(update={"format": name}) if published_pattern(name) else options


def published_pattern(format_name: str | None) -> str | None:
    """The default of `data.pattern` for a public data set's format; None for other formats."""
    return FORMATS[format_name].pattern if format_name in FORMATS else None


def _files_in(root: Path, options: DataOptions) -> dict[Path, Tags]:
    pattern = options.pattern or published_pattern(options.format)
    present = {path: path.relative_to(root).as_posix() for path in all_files(root)}
    _check_excluded(options, list(present.values()))
    present = {path: name for path, name in present.items() if not matches_any(options.exclude, name)}
    if options.parts:
        present = {
            path: name for path, name in present.items() if part_of(path, options.parts) == options.parts[0]
        }
    recordings = recordings_among(present)
    files: dict[Path, Tags] = {path: {} for path in recordings}
    if pattern:
        any_ending = pattern.endswith(("*", "}"))
        is_arrays = pattern.endswith(".npy") and any(path.suffix == ".npy" for path in recordings)
        matches = {
            path: match_pattern(pattern, present[path])
            for path in (recordings if any_ending or is_arrays else present)
        }
        files = {path: tags for path, tags in matches.items() if tags is not None}
        missed = [present[path] for path in recordings if path not in files]
        if files and missed and options.pattern:
            warn(f"{root}: left out, as they do not match data.pattern: {listing(missed, 3)}.")
    if not files:
        raise GloveError(
            f"no file matches the pattern {pattern!r}." if pattern else "holds no recordings.",
            root,
            f"Check data.path and data.pattern. It holds: {listing(present.values(), 3) or 'nothing'}.",
        )
    if not options.files:
        return files
    labelled: dict[Path, Tags] = {}
    for name, label in options.files.items():
        hits = [path for path in files if match_pattern(name, present[path]) is not None]
        if not hits:
            raise GloveError(f"data.files names {name!r}, which is not there or not in data.pattern.", root)
        labelled |= {path: files[path] | {"label": label} for path in hits}
    return labelled


def _check_excluded(options: DataOptions, names: list[str]) -> None:
    """Warn of entries that fit nothing. One that fits in the training set or in the test set is enough."""
    if not options.exclude or options.path == options.test_path:
        return
    if options.test_path:
        test_root = Path(options.test_path).expanduser()
        names = names + [path.relative_to(test_root).as_posix() for path in all_files(test_root)]
    for unwanted in options.exclude:
        if not any(matches_any([unwanted], name) for name in names):
            warn(f"{options.path}: nothing matches {unwanted!r} of data.exclude.")


def _tags_of_one(path: Path, options: DataOptions) -> Tags:
    pattern = options.pattern or published_pattern(options.format) or "*"
    return match_pattern(f"**/{pattern}", Path(*path.resolve().parts[1:])) or {}


def kept_rows(tags: Sequence[Tags], options: DataOptions, *, final: bool) -> list[int]:
    """Apply the filters. Before the files are read, a tag that paths do not give is not judged yet."""
    kept = list(range(len(tags)))
    for tag, key in _FILTERS.items():
        wanted = getattr(options, key)
        judged = final or (getattr(options, f"{tag}_column") is None and all(tag in item for item in tags))
        if wanted is None or not judged:
            continue
        present = {_filter_key(item[tag]): item[tag] for item in tags if tag in item}
        keys = set(map(_filter_key, wanted))
        absent = [value for value in wanted if _filter_key(value) not in present]
        if absent and not keys & set(present):
            raise GloveError(
                f"no sample has the {tag} {absent[0]!r} of data.{key}.",
                options.path,
                suggestion(absent[0], present.values()),
            )
        if absent and final:
            warn(f"{options.path}: no sample has the {tag} {listing(absent)} of data.{key}.")
        kept = [index for index in kept if _filter_key(tags[index].get(tag, "")) in keys]
    return kept


def _filter_key(value: str) -> str:
    """The subject `1` of a config is the folder `001`."""
    return value.lstrip("0") or "0" if value.isdigit() else value


def tagged_takes(contents: Contents, from_path: Tags, options: DataOptions) -> list[Take]:
    """A stated column wins over the path, and the path over a column that was only recognised."""
    source = contents.recording.source
    stated = [tag for tag in (*_FILTERS, "take") if getattr(options, f"{tag}_column") not in (None, "none")]
    for tag in stated:
        if tag not in contents.tags and tag not in from_path:
            raise GloveError(
                f"has no column {getattr(options, f'{tag}_column')!r} for data.{tag}_column.",
                source,
                f"Its channels are: {listing(contents.recording.names)}.",
            )
    if "label" not in contents.tags and "label" not in from_path:
        raise GloveError(
            "nothing says which gesture this is.",
            source,
            'Set data.pattern (such as "{subject}/{label}/*.csv"), data.label_column or data.files.',
        )
    from_path = {
        tag: value for tag, value in from_path.items() if tag not in stated or tag not in contents.tags
    }
    takes = []
    for take in contents.takes():
        tags = take.tags | from_path
        if contents.postures and "take" in take.tags:
            tags["group"] = "#".join([source, *take.tags.values()])
        takes.append(replace(take, tags=tags))
    labelled = [take for take in takes if take.tags["label"]]
    if len(labelled) < len(takes):
        unlabelled = next(take for take in takes if not take.tags["label"]).recording.source
        warn(f"{unlabelled}: left out, as its label is empty ({len(takes) - len(labelled)} in all).")
    return labelled


def _dataset(takes: Sequence[Take], options: DataOptions) -> Dataset:
    def column(tag: str) -> np.ndarray | None:
        lacking = [take for take in takes if not take.tags.get(tag)]
        if lacking and len(lacking) < len(takes) and tag != "group":
            raise GloveError(
                f"has no {tag}, but other samples have.", lacking[0].recording.source, "Fill it in."
            )
        return None if lacking else np.array([take.tags[tag] for take in takes])

    samples = [take.recording for take in takes]
    labels = np.array([take.tags["label"] for take in takes])
    for tag in _FILTERS:
        tags = [take.tags.get(tag, "") for take in takes]
        for note in lookalike_notes(tag, np.array(tags)):
            warn(f"{options.path}: {note}")
        if twins := tag_twins(samples, tags):
            warn(
                f"{options.path}: the channel {listing(twins)} only repeats the {tag}, which makes the score"
                " worthless. Leave it out with data.channels."
            )
    kind = "static" if all(len(sample) == 1 for sample in samples) else options.kind
    return Dataset(samples, labels, column("subject"), column("session"), column("group"), kind)
