"""A glove's calibration, and its file."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from glovelearn.core.errors import GloveError
from glovelearn.core.files import write_text
from glovelearn.core.settings import Settings, validated
from glovelearn.core.yaml_file import Document

FORMAT, FORMAT_VERSION = "glovelearn calibration", 1
_LARGEST_FILE = 10_000_000

Quantity = Literal["acc", "gyr", "mag"]
QUANTITIES: tuple[Quantity, ...] = ("acc", "gyr", "mag")
Vector = Annotated[list[float], Field(min_length=3, max_length=3)]
Matrix = Annotated[list[Vector], Field(min_length=3, max_length=3)]


class Triad(Settings):
    """Three axes that read Y = K·R·u + b in `raw_unit` when the truth is u in `unit`."""

    method: str
    raw_unit: str  # "" if the recording stated none
    unit: str
    scale: Vector  # the diagonal of K
    axes: Matrix  # R: each row is the direction in which one axis is sensitive
    offset: Vector  # b
    residuals: dict[str, float] = Field(default_factory=dict)  # the keys end in their unit

    @model_validator(mode="after")
    def _invertible(self) -> "Triad":
        if min(map(abs, self.scale)) == 0 or np.linalg.cond(self.axes) > 100:
            raise ValueError("scale and axes must describe three independent axes.")
        return self

    @classmethod
    def of(cls, correction: np.ndarray, offset: np.ndarray, **details: object) -> "Triad":
        """From the `(3, 3)` matrix that takes Y - b to u."""
        gain = np.linalg.inv(correction)
        scale = np.linalg.norm(gain, axis=1)
        model = {"scale": scale.tolist(), "axes": (gain / scale[:, None]).tolist(), "offset": offset.tolist()}
        return cls.model_validate(model | details)

    @property
    def correction(self) -> np.ndarray:
        return np.linalg.inv(np.array(self.scale)[:, None] * self.axes)

    def corrected(self, raw: np.ndarray) -> np.ndarray:
        return (raw - self.offset) @ self.correction.T


class SensorCalibration(Settings):
    acc: Triad | None = None
    gyr: Triad | None = None
    mag: Triad | None = None
    # The rotation (wxyz) of corrected readings into the frame the sensor would have if it sat straight.
    alignment: Annotated[list[float], Field(min_length=4, max_length=4)] | None = None


class Calibration(Settings):
    format: str = FORMAT
    version: int = FORMAT_VERSION
    simulated: bool = False
    sources: Sequence[str] = ()
    sensors: dict[str, SensorCalibration] = Field(min_length=1)


def save_calibration(calibration: Calibration, path: str | Path, *, overwrite: bool = False) -> None:
    write_text(path, calibration.model_dump_json(indent=1, exclude_none=True) + "\n", overwrite=overwrite)


def load_calibration(path: str | Path) -> Calibration:
    make_one = "`glovelearn calibrate SESSION --out glove.json` makes one."
    if not Path(path).is_file():
        raise GloveError("there is no such calibration file.", path, make_one)
    try:
        data = json.loads(Path(path).read_bytes()) if Path(path).stat().st_size <= _LARGEST_FILE else None
    except (ValueError, RecursionError) as error:
        raise GloveError(f"is not a calibration file, or is damaged ({error}).", path, make_one) from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise GloveError("is not a calibration file.", path, make_one)
    if data.get("version") != FORMAT_VERSION:
        raise GloveError(
            f"has format version {data.get('version')!r}, and this glovelearn reads {FORMAT_VERSION}.",
            path,
            "Update glovelearn.",
        )
    return validated(Calibration, Document(data, str(path)))
