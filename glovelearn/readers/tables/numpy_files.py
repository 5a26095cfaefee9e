"""The arrays in NumPy's `.npy` and `.npz` files. Pickled objects are never loaded."""

import io
import math
import tokenize
import warnings
import zipfile
from collections.abc import Sequence

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.limits import too_large_unpacked, unpacked_limit
from glovelearn.readers.zips import ZIP_FAULTS

SIGNATURE = b"\x93NUMPY"


def array_names(raw: bytes) -> list[str]:
    """The names of the arrays in an `.npz` file; none if the bytes are any other file."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            entries = archive.namelist()
    except ZIP_FAULTS:
        return []
    if not all(entry.endswith(".npy") and "/" not in entry for entry in entries):
        return []
    return [entry.removesuffix(".npy") for entry in entries]


def named_arrays(raw: bytes, source: str, names: Sequence[str]) -> dict[str, np.ndarray]:
    """The arrays called `names` of the `.npz` file whose bytes are `raw`."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > unpacked_limit(len(raw)):
                raise too_large_unpacked(source)
            return {name: one_array(archive.read(f"{name}.npy"), source) for name in names}
    except GloveError:
        raise
    except ZIP_FAULTS as error:
        raise _damaged(source, error) from error


def one_array(raw: bytes, source: str) -> np.ndarray:
    """The array of the `.npy` file whose bytes are `raw`."""
    stream = io.BytesIO(raw)
    try:
        with warnings.catch_warnings(action="ignore"):  # about files that Python 2 wrote
            is_first_version = np.lib.format.read_magic(stream) == (1, 0)
            if is_first_version:
                shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
            if dtype.hasobject:
                raise GloveError(
                    "is a NumPy file of pickled Python objects, which could run code and is not opened.",
                    source,
                    "Save each take as an array of numbers, and labels as text: labels.astype(str).",
                )
            # NumPy would reserve the memory that the header asks for before it finds the data missing.
            if max(math.prod(shape), *shape, 0) * max(dtype.itemsize, 1) > len(raw):
                raise ValueError("it holds fewer values than its header states")
            stream.seek(0)
            return np.lib.format.read_array(stream, allow_pickle=False)
    except GloveError:
        raise
    except (ValueError, TypeError, EOFError, SyntaxError, tokenize.TokenError) as error:
        raise _damaged(source, error) from error


def _damaged(source: str, error: Exception) -> GloveError:
    return GloveError(f"is a damaged NumPy file ({str(error)[:80]}).", source, "Save it again.")
