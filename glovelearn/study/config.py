"""An experiment's config: its keys, and reading it from YAML."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from glovelearn.core.errors import GloveError, held_warnings
from glovelearn.core.settings import Settings, validated
from glovelearn.core.yaml_file import Document, read_yaml, yaml_text
from glovelearn.pipeline.building import checked_model, checked_step
from glovelearn.readers.options import DataOptions
from glovelearn.readers.zips import exists
from glovelearn.signals.windows import Windows
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.streams.decoder.options import DecoderOptions
from glovelearn.streams.segmentation.options import SegmentationOptions
from glovelearn.study.continuous.options import ContinuousSection
from glovelearn.study.overrides import parse_override, set_key
from glovelearn.study.sweep.space import read_space

DEFAULT_CONFIG = Path("glovelearn.yaml")


class DataSection(DataOptions):
    simulation: SimulationOptions | None = None
    """The simulated glove and wearers, for `format: simulated`."""
    windows: Windows | None = None
    """Cuts each take into sliding windows."""


class EvaluationSection(Settings):
    split: Literal["subject", "session", "kfold", "holdout"] | None = None
    """What is held out. Left out, `holdout` if a test set is named, else the first of the others that the
    data allows."""
    folds: int | None = Field(default=None, ge=2)
    """Left out, one subject or session at a time, and 5 for `kfold`."""
    test_subjects: list[str] | None = None
    """The subjects of a holdout's test set."""
    test_sessions: list[str] | None = None
    """The sessions of a holdout's test set."""
    test_fraction: float = Field(default=0.25, gt=0, lt=1)
    """The share that a holdout or a sweep sets aside, if no test set is named."""
    unknown_classes: int | None = Field(default=None, ge=1)
    """Also train each fold without each group of this many classes in turn, and count how many of their takes
    are rejected. It multiplies the time by the number of groups."""


class RejectionSection(Settings):
    enabled: bool = True
    """With `false`, every sample gets its likeliest label."""
    keep: float = Field(default=0.95, gt=0, le=1)
    """The share of a new wearer's real gestures that should get a label. Higher lets more unknown movement
    through."""


class NewWearerSection(Settings):
    normalize: bool = False
    """Shift and scale each wearer's channels to the usual wearer's, in training and in the test."""
    adapt: bool = False
    """Adapt to each test wearer. The saved model is the general one."""
    takes: int = Field(default=1, ge=1)
    """How many takes of each gesture a test wearer gives for that. They are never scored."""


class TrackingSection(Settings):
    enabled: bool = True
    """Log each run to MLflow."""
    uri: str | None = None
    """Left out, `MLFLOW_TRACKING_URI`, or else `sqlite:///mlflow.db`. A folder or `file:` URI is MLflow's
    older file store, which newer MLflow shows only with `MLFLOW_ALLOW_FILE_STORE=true`."""
    experiment: str | None = None
    """Left out, the config's `name`. If you delete it in MLflow, later runs go to `NAME-2`."""


class Config(Settings):
    name: str = "experiment"
    """Names the results folder and the MLflow experiment. A config file's default is its own name."""
    seed: int = Field(default=0, ge=0, lt=2**32)
    """Seeds the simulator, the folds and every estimator. The same seed gives the same result."""
    data: DataSection
    """Which files are read, and how."""
    steps: list[Any] | None = None
    """The steps before the model, in order. Left out, they follow from the data; `[]` means none."""
    model: dict[str, Any]
    """The model's `name`, and its settings."""
    rejection: RejectionSection = Field(default_factory=RejectionSection)
    """When a take gets no label."""
    new_wearer: NewWearerSection = Field(default_factory=NewWearerSection)
    """Measures what a few takes of each test wearer gain."""
    evaluation: EvaluationSection = Field(default_factory=EvaluationSection)
    """How the data is split for scoring."""
    segmentation: SegmentationOptions = Field(default_factory=SegmentationOptions)
    """Finds gestures in a stream by thresholds, in place of the decoder."""
    decoder: DecoderOptions = Field(default_factory=DecoderOptions)
    """How gestures are found in a stream."""
    continuous: ContinuousSection | None = None
    """Trains and tests on long recordings."""
    search: dict[str, Any] = Field(default_factory=dict)
    """What `sweep` varies: dotted keys, each with a range or choices."""
    tracking: TrackingSection = Field(default_factory=TrackingSection)
    """Where runs are logged."""

    @field_validator("model", mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @field_validator("continuous", mode="before")
    @classmethod
    def _switch_alone(cls, value: Any) -> Any:
        return {} if value is True else None if value is False else value

    def as_dict(self) -> dict[str, Any]:
        """The keys that were given."""
        return self.model_dump(mode="json", exclude_unset=True)

    def as_yaml(self) -> str:
        return yaml_text(self.as_dict())

    def changed(self, values: Mapping[str, Any]) -> "Config":
        """A checked copy with some dotted keys set."""
        document = Document(self.as_dict())
        for key, value in values.items():
            _override(document, key, value, key)
        return _checked(document)


def load_config(path: str | Path = DEFAULT_CONFIG, overrides: Sequence[str] | None = None) -> Config:
    """Read a config, and check every key.

    Parameters
    ----------
    path : str or Path, default "glovelearn.yaml"
        Relative paths within the file count from its folder.
    overrides : list of str, optional
        Texts such as "model.C=10", as `--set` takes them. Their paths count from the working directory.

    Returns
    -------
    Config
        Its sections are attributes. `changed` gives a copy with some keys set.
    """
    path = Path(path)
    if not path.is_file():
        raise GloveError("there is no such config file.", path, "`glovelearn init FOLDER` writes one.")
    document = read_yaml(path)
    if not isinstance(document.data, dict):
        raise GloveError("expected a config with the keys `data` and `model`.", path)
    # A heading with nothing under it is as good as absent, but for the one that is itself a switch.
    document.data = {
        key: {} if value is None else value
        for key, value in document.data.items()
        if value is not None or key == "continuous"
    }
    document.data.setdefault("name", path.stem)
    _anchor_paths(document.data, path.parent)
    for text in overrides or ():
        _override(document, *parse_override(text), f"--set {text}")
    _anchor_paths(document.data, Path.cwd())
    config = _checked(document)
    with held_warnings():  # they matter only to a sweep, which gives them
        read_space(config.search, config.model, config.steps, document)
    _check_data_paths(config.data, document)
    return config


def _override(document: Document, key: str, value: Any, place: str) -> None:
    try:
        path = set_key(document.data, key, value)
    except GloveError as error:
        raise GloveError(error.cause, place, error.fix) from None
    document.places = {known: line for known, line in document.places.items() if known[: len(path)] != path}
    for length in range(1, len(path) + 1):
        document.places.setdefault(path[:length], place)


def _checked(document: Document) -> Config:
    config = validated(Config, document)
    config.model = checked_model(config.model, document)
    if config.steps is not None:
        config.steps = [checked_step(step, document, ("steps", at)) for at, step in enumerate(config.steps)]
    return config


def _sections(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _sections(item)


def _anchor_paths(config: dict[str, Any], folder: Path) -> None:
    """Make relative paths absolute, so that the config means the same from any working directory."""
    for section in _sections(config):
        for key, value in section.items():
            if isinstance(value, bool) or not isinstance(value, str | int):
                continue
            layout_file = key == "layout" and str(value).lower().endswith((".yaml", ".yml"))
            if key in ("path", "test_path", "file") or layout_file:
                section[key] = str((folder / Path(str(value).replace("\\", "/")).expanduser()).resolve())


def _check_data_paths(data: DataSection, document: Document) -> None:
    if data.format == "simulated":
        if data.path is not None:
            raise GloveError(
                "data.path is set, but data.format is simulated, so those recordings would not be read.",
                document.place(("data", "path")),
                "Run `glovelearn init FOLDER` for a config that reads them.",
            )
        return
    fix = "Point it at the recordings, in the config or with --set data.{}=PATH."
    if data.path is None:
        raise GloveError("the key 'data.path' is missing.", document.place(("data",)), fix.format("path"))
    for key, path in (("path", data.path), ("test_path", data.test_path)):
        if path is not None and not exists(Path(path)):
            raise GloveError(
                f"data.{key} does not exist: {path}", document.place(("data", key)), fix.format(key)
            )
