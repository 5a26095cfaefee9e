"""`model.glove`: a zip of `model.json` and numbered `.npy` arrays. With no pickle, it runs no code."""

import json
import math
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from sklearn.utils.validation import check_is_fitted

from glovelearn import __version__
from glovelearn.core.errors import GloveError, held_warnings, listing
from glovelearn.core.files import atomic_file
from glovelearn.pipeline import migrations
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.state import Decoder, MissingPluginError, UnknownPartError, encode
from glovelearn.readers.as_trained import with_stored_channels

FORMAT = "glovelearn-model"
FORMAT_VERSION = migrations.latest_version()

MAX_ENTRIES = 20_000
MAX_JSON_BYTES = 32 * 2**20
MAX_TOTAL_BYTES = 16 * 2**30
# Our own files are not compressed; this leaves room for one that somebody zipped again.
MAX_EXPANSION = 100

_MANIFEST = "model.json"
_ENTRY = re.compile(r"model\.json|arrays/(\d+\.npy)?")
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError,
    ValueError, LookupError, TypeError, AttributeError, OverflowError,
)  # fmt: skip
_FIRST_RELEASE_THAT_REGROUPS = [0, 2]  # earlier models learned from the columns as they were written
_UPGRADE = "Upgrade glovelearn to open it."


def save_model(recogniser: Recogniser, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a fitted recogniser to a model file, which holds no code. It appears whole or not at all.

    Parameters
    ----------
    recogniser : Recogniser
        Its steps and model must be glovelearn's own, or registered by an installed package.
    path : str or Path
        By custom its name ends in `.glove`.
    overwrite : bool, default False
        Whether a file that is already there may be replaced.

    Examples
    --------
    >>> from glovelearn import KNNClassifier, Recogniser, load_model, save_model
    >>> postures, labels = [[0, 0], [1, 0], [9, 8], [8, 9]], ["open", "open", "fist", "fist"]
    >>> save_model(Recogniser([], KNNClassifier(), kind="static").fit(postures, labels), "hand.glove")
    >>> load_model("hand.glove").predict([[9, 9]]).tolist()
    ['fist']
    """
    with atomic_file(path, overwrite=overwrite) as draft, draft.open("wb") as file:
        write_model(recogniser, file)


def write_model(recogniser: Recogniser, file: BinaryIO) -> None:
    if not isinstance(recogniser, Recogniser):
        raise GloveError(
            "only a Recogniser can be saved.", fix="Fit Recogniser(steps, model), and save that."
        )
    check_is_fitted(recogniser, "model_")
    arrays: list[np.ndarray] = []
    plugins: list[str] = []
    state = encode(recogniser, arrays, plugins)
    if plugins:
        _check_round_trip(recogniser, state, arrays, plugins)
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "recogniser": state,
    }
    # A bare ZipInfo has a fixed date, so the same model gives the same bytes.
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest, allow_nan=False))
        for index, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"arrays/{index}.npy"), "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, array, allow_pickle=False)


def _check_round_trip(
    recogniser: Recogniser, state: Any, arrays: list[np.ndarray], plugins: list[str]
) -> None:
    """Another package's part may keep what it learned where the file does not look."""
    with held_warnings():
        expected = recogniser.predict_proba(recogniser.examples_)
        try:
            rebuilt = Decoder(arrays.__getitem__, FORMAT_VERSION).decode(state)
            if np.allclose(rebuilt.predict_proba(recogniser.examples_), expected, equal_nan=True):
                return
            outcome = "would answer differently"
        except Exception as error:  # It runs the other package's code.
            outcome = f"would fail ({type(error).__name__}: {error})"
    raise GloveError(
        f"the model was not saved, because it {outcome} once it was opened again.",
        listing(dict.fromkeys(plugins)),
        "Keep all that is learned in attributes whose names end in `_` and do not start with one.",
    )


def load_model(path: str | Path) -> Recogniser:
    """Open a model file of this or any earlier release.

    Nothing that the file names is imported, unless an installed package has registered it.

    Parameters
    ----------
    path : str or Path
        The file, or a folder that `train` wrote.

    Returns
    -------
    Recogniser
        Fitted, with every step from the raw channels to the decision.
    """
    path = Path(path)
    if path.is_dir():
        path = path / "model.glove"
    if not path.is_file():
        raise GloveError("there is no such model file.", path, "`glovelearn train` writes one.")
    try:
        with zipfile.ZipFile(path) as archive:
            _check_entries(archive, path)
            return _read(archive, path)
    except GloveError:
        raise
    except MissingPluginError as error:
        package, part = error.args
        raise GloveError(
            f"uses {part!r} from the package {package}, which is not installed or no longer registers it.",
            path,
            "Install that package from a source that you trust.",
        ) from error
    except UnknownPartError as error:
        raise GloveError(f"uses {error}, which glovelearn {__version__} lacks.", path, _UPGRADE) from error
    except _DAMAGE as error:
        raise GloveError(
            f"is cut off, damaged or not a glovelearn model ({error}).", path, "Copy or train it again."
        ) from error


def _check_entries(archive: zipfile.ZipFile, path: Path) -> None:
    entries = archive.infolist()
    total = sum(entry.file_size for entry in entries)
    allowed = min(MAX_TOTAL_BYTES, max(MAX_JSON_BYTES, MAX_EXPANSION * path.stat().st_size))
    if len(entries) > MAX_ENTRIES or total > allowed or archive.getinfo(_MANIFEST).file_size > MAX_JSON_BYTES:
        raise GloveError(
            f"claims {total:,} bytes in {len(entries):,} entries, past the limits for a model.", path
        )


def _read(archive: zipfile.ZipFile, path: Path) -> Recogniser:
    with archive.open(_MANIFEST) as entry:
        manifest = json.loads(entry.read(MAX_JSON_BYTES))
    if manifest["format"] != FORMAT:
        raise ValueError(f"its format is {manifest['format']!r:.40}")
    if manifest["format_version"] > FORMAT_VERSION:
        raise GloveError(
            f"has the newer format version {manifest['format_version']}; this glovelearn reads up to"
            f" {FORMAT_VERSION}.",
            path,
            _UPGRADE,
        )
    for name in archive.namelist():
        if not _ENTRY.fullmatch(name):
            raise GloveError(f"holds the entry {name!r:.80}, which no glovelearn model has.", path)
    # Popped, so that a crafted file cannot have one large array loaded over and over.
    unread = {entry.filename: entry for entry in archive.infolist()}
    release = _release(manifest.get("written_by", ""))
    decoder = Decoder(
        lambda index: _array(archive, unread.pop(f"arrays/{index}.npy")),
        manifest["format_version"],
        from_later_release=release > _release(__version__),
    )
    recogniser = decoder.decode(manifest["recogniser"])
    recogniser.describe()  # fails unless this is a whole, fitted recogniser
    if recogniser.reading is not None:
        recogniser.reading = with_stored_channels(recogniser.reading, recogniser.channels_)
        if release < _FIRST_RELEASE_THAT_REGROUPS:
            recogniser.reading = {"regroup": False, **recogniser.reading}
    return recogniser


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _array(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> np.ndarray:
    with archive.open(entry) as file:
        old = np.lib.format.read_magic(file) == (1, 0)
        shape, _, dtype = (
            np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        )(file)
        if math.prod(shape) * max(dtype.itemsize, 1) != entry.file_size - file.tell():
            raise ValueError(f"{entry.filename} does not hold the {shape} values that it claims")
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)
