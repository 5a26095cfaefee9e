"""MATLAB files (up to version 7) whose variables have a row for each frame, such as ActRecTut's."""

import io
import math
import zlib

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.formats.plain import named_table
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.source import too_large_unpacked, unpacked_limit
from glovelearn.readers.tables.table import Table

SIGNATURE = b"MATLAB 5.0 MAT-file"
_NUMERIC = ("double", "single", "int", "uint", "logical")
_LABELS = ("label", "labels")


def matlab_table(raw: bytes, source: str) -> Table:
    """A vector keeps its name; columns are `name_x` to `name_z` if three, else `name_1` onwards."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    try:
        shapes = {
            name: shape
            for name, shape, kind in whosmat(io.BytesIO(raw))
            if kind.startswith(_NUMERIC) and len(shape) == 2 and max(shape) > 1 and min(shape) > 0
        }
        if not shapes:
            raise GloveError(
                "holds no matrix of numbers outside a struct or cell.", source, "Save it as CSV."
            )
        if 8 * sum(map(math.prod, shapes.values())) > unpacked_limit(len(raw)):
            raise too_large_unpacked(source)
        frames = max(max(shape) for shape in shapes.values())
        wanted = [name for name, shape in shapes.items() if frames in shape]
        variables = loadmat(io.BytesIO(raw), variable_names=wanted)
        matrices = {name: variables[name].astype(float, casting="same_kind") for name in wanted}
    except GloveError:
        raise
    except (MatReadError, zlib.error, OSError, LookupError, ValueError, TypeError) as error:
        raise GloveError(f"is cut off or damaged ({error}).", source, "Save it again, or as CSV.") from error
    columns: dict[str, np.ndarray] = {}
    for name, matrix in matrices.items():
        vectors = matrix.T if len(matrix) == frames else matrix
        if len(vectors) == 1:
            columns["label" if name.lower() in _LABELS else name] = vectors[0]
        else:
            endings = "xyz" if len(vectors) == 3 else range(1, len(vectors) + 1)
            columns |= {f"{name}_{ending}": vector for ending, vector in zip(endings, vectors, strict=True)}
    return Table(source, list(columns), list(columns.values()), np.arange(frames) + 1)


def _read(file: InputFile, options: ReadOptions) -> Contents:
    return named_table(table_contents(matlab_table(file.raw, file.source), options, guess=False))


FORMAT = Format(_read, lambda file: file.signature.startswith(SIGNATURE), self_describing=True)
