"""Where things are in a project's folder. Nothing outside it is read or written."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path

from glovelearn.core.errors import GloveError
from glovelearn.study.config import DEFAULT_CONFIG

RECORDINGS, STREAMS, RUNS, EXPORTS = "recordings", "streams", "runs", "exports"
MODEL = "model.glove"


class Project:
    """The folder `path`, which is created if need be."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser().resolve()
        if self.path.is_file():
            raise GloveError("is a file, but a project is a folder.", path, "Name the folder that it is in.")
        self.path.mkdir(parents=True, exist_ok=True)
        self.config_path = self.path / DEFAULT_CONFIG

    def holds(self, path: str | Path) -> bool:
        """Whether `path` is in the folder, once links are followed."""
        return (self.path / path).resolve().is_relative_to(self.path)

    def inside(self, path: str | Path) -> Path:
        """`path`, counted from the folder, or an error if it leads out of it."""
        if "\0" in str(path) or not self.holds(path):
            raise GloveError(
                f"is outside the project's folder, {self.path}.",
                path,
                "Copy it into that folder, or open a folder that holds it too.",
            )
        return self.path / path

    def check_all(self, files: Iterable[Path]) -> None:
        """As `inside`, for many files. Following links is slow, so plain files share a check."""
        for path in {path if path.is_symlink() else path.parent for path in files}:
            self.inside(path)

    def name_of(self, path: Path) -> str:
        """A path that starts with the folder's, without that start."""
        return "/".join(path.parts[len(self.path.parts) :])

    def models(self) -> list[Path]:
        """The model files, newest first: those of `train`, with or without `--out`, and of `adapt`."""
        found = [path for depth in ("", "*/", f"{RUNS}/*/") for path in self.path.glob(f"{depth}*.glove")]
        finished = [path for path in found if "/." not in f"/{self.name_of(path)}" and self.holds(path)]
        return sorted(finished, key=lambda path: path.stat().st_mtime_ns, reverse=True)

    def model_named(self, name: str) -> Path:
        for path in self.models():
            if self.name_of(path) == name:
                return path
        raise GloveError("there is no such model.", name, "Train one first.")

    def latest_run(self) -> Path | None:
        """The folder of the newest model that has a report."""
        runs = (path.parent for path in self.models() if path.name == MODEL)
        return next((run for run in runs if (run / "metrics.json").is_file()), None)

    def unused(self, pattern: str) -> Path:
        """The first path that is free, with 01, 02... for the `{}` of `pattern`."""
        before, _, after = pattern.rpartition("{}")
        paths = (self.inside(f"{before}{number:02d}{after}") for number in count(1))
        return next(path for path in paths if not path.exists())
