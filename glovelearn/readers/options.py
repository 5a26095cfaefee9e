"""How a file is read, and which files make a data set: the config's `data` section."""

import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import check_choice
from glovelearn.core.settings import Settings
from glovelearn.readers.patterns import has_field

Quantity = Literal[
    "acc", "linear_acc", "gyr", "mag", "quat", "euler", "angle", "position", "flex", "emg", "none"
]
Axis = Literal["w", "x", "y", "z", "roll", "pitch", "yaw"]


def _composed(value: Any) -> Any:
    if isinstance(value, dict):
        return {_composed(key): _composed(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_composed, value))
    return unicodedata.normalize("NFC", value) if isinstance(value, str) else value


class Meaning(Settings):
    """What some channels are, where their names do not say it."""

    sensor: str | None = None
    quantity: Quantity | None = None
    axis: Axis | None = None


class ReadOptions(Settings):
    """How one file is read. A model keeps these, to read new files as it read its training files."""

    format: str | None = None  # a name in `formats.registry.FORMATS`, or "simulated"
    kind: Kind = "dynamic"

    encoding: str | None = None
    separator: Literal[",", ";", "|", "tab", "space"] | None = None
    decimal: Literal[".", ","] | None = None
    header: bool | None = None
    sheet: str | None = None
    transposed: bool = False
    bad_rows: Literal["error", "skip"] = "error"
    missing: Literal["keep", "skip"] = "keep"  # frames in which a value is NaN or infinite
    cut_at: list[Literal["other_line", "pause", "label"]] | None = None  # what else ends a take
    # What tells the files of one take apart: the ending of a name, or `text*` anywhere in a path.
    parts: list[Annotated[str, Field(pattern=r"^(?:[^/\\]+|[^/\\]+/\*)$")]] | None = Field(
        default=None, min_length=2
    )

    # Each *_column is a name, a position from 0, or "none" to keep a column from being taken for it.
    columns: list[str] | None = None
    time_column: str | None = None
    label_column: str | None = None
    subject_column: str | None = None
    session_column: str | None = None
    take_column: str | None = None
    sensor_column: str | None = None
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    rate_hz: float | None = Field(default=None, gt=0)

    # The keys of the three mappings are quantities or shell-style patterns of channel names.
    channels: list[str] | None = Field(default=None, min_length=1)
    meaning: dict[str, Meaning] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    scale: dict[str, float] = Field(default_factory=dict)
    quaternion_order: Literal["wxyz", "xyzw"] | None = None

    @field_validator(
        "channels", "cut_at", "exclude", "subjects", "sessions", "labels", mode="before", check_fields=False
    )
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int) else value

    @field_validator("*", mode="before")
    @classmethod
    def _accents_composed(cls, value: Any, info: ValidationInfo) -> Any:
        """As in headers and labels. Paths stay as they are, since file systems tell the two forms apart."""
        return value if info.field_name in ("path", "test_path", "parts") else _composed(value)

    @field_validator("format")
    @classmethod
    def _known_format(cls, name: str | None) -> str | None:
        if name not in (None, "table", "simulated"):
            # Imported here, as the formats' readers take these options.
            from glovelearn.readers.formats.registry import FORMATS

            check_choice("format", name, [*FORMATS, "simulated"])
        return name

    @field_validator("separator", "time_unit", mode="before")
    @classmethod
    def _other_spellings(cls, value: Any) -> Any:
        spellings = {"\t": "tab", "\\t": "tab", " ": "space", "µs": "us", "μs": "us"}
        return spellings.get(value, value) if isinstance(value, str) else value


class DataOptions(ReadOptions):
    """Which files are read, and where their labels, subjects and sessions come from."""

    path: str | None = None
    test_path: str | None = None
    pattern: str | None = None
    files: dict[str, str] = Field(default_factory=dict)  # path under `path`, or a pattern of it -> label
    exclude: list[str] | None = None  # paths under `path`, or patterns of them
    subjects: list[str] | None = None
    sessions: list[str] | None = None
    labels: list[str] | None = None

    @model_validator(mode="after")
    def _postures_in_rows(self) -> Self:
        # Labels can then only come from a column. Saying so lets a model read unlabelled rows alike.
        labelled_by_name = self.files or has_field(self.pattern, "label")
        if self.kind == "static" and self.format in (None, "table") and self.path and not labelled_by_name:
            self.label_column = self.label_column or "label"
        return self

    def read_options(self) -> ReadOptions:
        """The keys that say how one file is read."""
        return ReadOptions.model_validate(self.model_dump(include=set(ReadOptions.model_fields)))
