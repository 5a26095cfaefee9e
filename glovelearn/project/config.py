"""A project's config: the user's own, or else one that follows the recordings as they grow."""

import zlib
from pathlib import Path
from typing import Any

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError, held_warnings
from glovelearn.core.files import write_text
from glovelearn.core.settings import validated
from glovelearn.core.yaml_file import parse_yaml, yaml_text
from glovelearn.inspection.first_config import config_for
from glovelearn.project.folder import EXPORTS, RECORDINGS, RUNS, STREAMS, Project
from glovelearn.readers.datasets import with_public_format
from glovelearn.readers.folders import recording_files
from glovelearn.readers.formats.own import is_own
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern, matches_any
from glovelearn.study.config import Config, load_config

# Where `record` puts its takes, without and with --session.
RECORDED_PATTERNS = ("{subject}/{label}/*.csv", "{subject}/{session}/{label}/*.csv")
_NOT_TAKES = (RUNS, STREAMS, EXPORTS, "run", "mlruns")
_NOTICE = "# The studio writes this file again before each training, until you change it. Checksum: {:08x}\n"


def project_config(project: Project) -> Config:
    """The config in the folder, or else one that reads the recordings that are there."""
    if project.config_path.exists():
        config = load_config(project.inside(project.config_path))
    else:
        with held_warnings():
            config = validated(Config, {"data": _guessed_data(project), "model": "auto"})
    for path in filter(None, (config.data.path, config.data.test_path)):
        project.inside(path)
    return config


def is_automatic(project: Project) -> bool:
    """Whether the config may be written: there is none, or nobody has changed the one that we wrote."""
    if not project.config_path.exists():
        return True
    notice, _, body = project.config_path.read_text(encoding="utf-8", errors="replace").partition("\n")
    return f"{notice}\n" == _notice_for(body)


def start_config(project: Project, kind: Kind) -> None:
    """Before a first take: note whether movements or postures are recorded, as the files cannot show it."""
    if not project.config_path.exists() or (is_automatic(project) and not _has_recordings(project)):
        _write_guess(project, kind)


def start_streams(project: Project) -> None:
    """Before a long recording is saved: see that training will not take it for a take."""
    config = project_config(project)
    data = config.data
    if data.path != str(project.path) or matches_any(data.exclude, STREAMS) or config.continuous:
        return
    if not is_automatic(project):
        raise GloveError(
            f"data.path is the whole folder, so long recordings in {STREAMS} would be read as takes.",
            project.config_path,
            f"Add {STREAMS} to data.exclude.",
        )
    project.inside(STREAMS).mkdir(exist_ok=True)
    _write_guess(project, data.kind)


def update_config(project: Project) -> None:
    """Before training: write what `init` would for the recordings of today, unless the user has a config."""
    if not is_automatic(project):
        return
    data = project_config(project).data
    if not _has_recordings(project):
        raise GloveError("there are no takes to train on.", fix="Record some of at least two gestures.")
    stated: dict[str, Any] = {}
    if "kind" in data.model_fields_set:
        stated["kind"] = data.kind
    if data.pattern and not data.files:  # a new guess might take the wearers for the gestures
        stated["pattern"] = data.pattern
    if data.path == str(project.path):
        stated["exclude"] = sorted({RUNS, *_own_folders(project)})
    _write(project, config_for(str(data.path), project.path, **stated).text)


def _write_guess(project: Project, kind: Kind) -> None:
    data = _guessed_data(project) | {"kind": kind}
    Path(data["path"]).mkdir(exist_ok=True)
    for key in {"path", "test_path"} & set(data):
        data[key] = project.name_of(Path(data[key])) or "."
    _write(project, yaml_text({"data": data, "model": {"name": "auto"}}))


def _has_recordings(project: Project) -> bool:
    return bool(recording_files(str(project_config(project).data.path)))


def _guessed_data(project: Project) -> dict[str, Any]:
    """The takes are in `recordings`, or, without it, in the project's folder if that reads as a data set."""
    empty = {"path": str(project.inside(RECORDINGS)), "pattern": RECORDED_PATTERNS[0]}
    if (project.path / RECORDINGS).is_dir():
        return _data_in(project, RECORDINGS, {}) or empty
    try:
        own = _own_folders(project)
        return _data_in(project, ".", {"exclude": own} if own else {}) or empty
    except GloveError:
        return empty


def _data_in(project: Project, folder: str, stated: dict[str, Any]) -> dict[str, Any] | None:
    """Layouts that the first file gives away are not left to `init`, which reads every file."""
    root = project.inside(folder)
    names = [path.relative_to(root).as_posix() for path in recording_files(root)]
    names = [name for name in names if not matches_any(stated.get("exclude"), name)]
    if not names:
        return None
    project.check_all(root / name for name in names)
    data = stated | {"path": str(root)}
    with (root / names[0]).open(encoding="utf-8", errors="replace") as file:
        is_recorded = is_own(file.readline(100))
    for pattern in RECORDED_PATTERNS if is_recorded else ():
        if all(match_pattern(pattern, name) for name in names):
            return data | {"pattern": pattern}
    if public := with_public_format(validated(DataOptions, data)).format:
        return data | {"format": public}
    guessed = parse_yaml(config_for(root, project.path, **stated).text, "").data["data"]
    return guessed | {key: str(project.inside(guessed[key])) for key in guessed if key.endswith("path")}


def _own_folders(project: Project) -> list[str]:
    return [name for name in _NOT_TAKES if (project.path / name).is_dir()]


def _notice_for(body: str) -> str:
    return _NOTICE.format(zlib.crc32(body.encode()))


def _write(project: Project, body: str) -> None:
    write_text(project.inside(project.config_path), _notice_for(body) + body, overwrite=True)
