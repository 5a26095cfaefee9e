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
    """The sensor that these channels belong to."""
    quantity: Quantity | None = None
    """What they measure."""
    axis: Axis | None = None
    """Left out, the axes follow the names, or else their order."""


class ReadOptions(Settings):
    """How one file is read. A model keeps these, to read new files as it read its training files."""

    format: str | None = None
    """The name of a format, or `simulated`. Left out, it is found from the file's content."""
    kind: Kind = "dynamic"
    """`dynamic`: a take is a movement. `static`: each row of a table with a label column, or else each take,
    is a posture."""

    encoding: str | None = None
    """Left out, UTF-8, UTF-16 and UTF-32 are recognised, and a Windows code page is guessed with a warning.
    Short Chinese (GBK) text can pass for Korean (CP949)."""
    separator: Literal[",", ";", "|", "tab", "space"] | None = None
    """What stands between the values. Left out, it is found."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; the other mark then groups thousands. Without it, `1,234` beside `5.6` is refused."""
    header: bool | None = None
    """Whether a row names the columns. Left out, it is found."""
    sheet: str | None = None
    """The sheet of a workbook. Left out, the one sheet with numbers."""
    transposed: bool = False
    """Each row is a channel."""
    bad_rows: Literal["error", "skip"] = "error"
    """What a row that is too short or too long, or has a word in place of a number, leads to."""
    missing: Literal["keep", "skip"] = "keep"
    """`skip` drops the frames with a missing or infinite value."""
    cut_at: list[Literal["other_line", "pause", "label"]] | None = None
    """Further ends of takes. `other_line` is an empty row, a message or a repeated header. `pause` is a step
    of the clock of over 0.5 s and 10 frames, or a restart. `label` keeps a run of postures with one label in
    one fold."""
    parts: list[Annotated[str, Field(pattern=r"^(?:[^/\\]+|[^/\\]+/\*)$")]] | None = Field(
        default=None, min_length=2
    )
    """What tells the files of one take apart: endings (`[-emg.csv, -imu.csv]`), or text anywhere in the path
    (`[acc_*, gyro_*]`, `[acc/*, gyro/*]`). They need one clock, or `rate_hz`. Slower parts are interpolated
    to the fastest."""
    name_by_part: bool = True
    """Put a part's name before columns that have none, or only an axis: `x` in `Gyroscope.csv` becomes
    `gyroscope_x`. With `false`, that is done only where two parts would clash."""
    regroup: bool = True
    """Join a clock that is split over two columns, and unpack the frames inside a list of JSON objects. With
    `false`, each object is one row. Models of version 0.1 read their files so."""

    columns: list[str] | None = None
    """A name for every column."""
    time_column: str | None = None
    """Left out, a column such as `time`, `timestamp`, `t`, `millis` or `uptime`. Each `_column` key takes a
    name, a position from 0 (-1 is the last), or `none`."""
    label_column: str | None = None
    """Left out, a column such as `label`, `gesture`, `class`, `sign` or `letter`."""
    subject_column: str | None = None
    """Left out, a column such as `subject`, `user_id` or `participant`."""
    session_column: str | None = None
    """Left out, a column such as `session`."""
    take_column: str | None = None
    """Left out, a column such as `take`, `trial` or `repetition`."""
    sensor_column: str | None = None
    """Left out, a column such as `sensor`, `imu` or `device`; or `id` or `addr` if its values take turns."""
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    """Left out, it comes from the header or the size of a Unix time. Failing these, it is the unit that gives
    2.5 to 2,500 Hz, with a warning."""
    rate_hz: float | None = Field(default=None, gt=0)
    """The rate of files without times. Left out, one that the file states, as in `# sampling rate: 80 Hz` or
    a variable `fs`."""

    channels: list[str] | None = Field(default=None, min_length=1)
    """Keeps only these channels: names, or patterns such as `flex*`."""
    meaning: dict[str, Meaning] = Field(default_factory=dict)
    """What channels are, by quantity or by a pattern of their names."""
    units: dict[str, str] = Field(default_factory=dict)
    """The unit of a quantity or of a pattern of names, as in `{gyr: deg/s, acc: g}`."""
    scale: dict[str, float] = Field(default_factory=dict)
    """Raw counts times this are in the unit of `units`, or else in SI units."""
    quaternion_order: Literal["wxyz", "xyzw"] | None = None
    """For numbered columns. `q0` to `q3` are taken for wxyz, with a warning; `q1` to `q4` need this key."""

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
    """A folder, a zip file, a folder inside one (`export.zip/training`), or one file."""
    test_path: str | None = None
    """A fixed test set, read with the same keys. The saved model is never trained on it."""
    pattern: str | None = None
    """Which files under `path`, and what their paths say: `{subject}/{label}/*.csv`. The fields are `label`,
    `subject`, `session` and `take`. `*` and `?` stay inside a name, `**/` is any folders, and case is
    ignored. A field may have a shape, as in `{session:date}`: `date`, `number`, `word`, `letters`, `camel`
    (one word of `annaWave`), `short` or `long`. Only the label is `long` by default."""
    files: dict[str, str] = Field(default_factory=dict)
    """Labels for paths that hold none: `{p1/log_003.csv: wave}`. Patterns work too, and the last that fits
    wins."""
    exclude: list[str] | None = None
    """Files, folders or patterns under `path` to leave out."""
    subjects: list[str] | None = None
    """Keeps only these subjects."""
    sessions: list[str] | None = None
    """Keeps only these sessions."""
    labels: list[str] | None = None
    """Keeps only these labels."""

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
