"""MATLAB files (up to version 7) whose variables have a row for each frame, such as ActRecTut's."""

import io
import math
import zlib

from glovelearn.core.errors import GloveError
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.formats.plain import named_table
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.limits import too_large_unpacked, unpacked_limit
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.stated_rate import is_rate_name
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tables.variables import variables_table

SIGNATURE = b"MATLAB 5.0 MAT-file"
_NUMERIC = ("double", "single", "int", "uint", "logical")


def matlab_table(raw: bytes, source: str) -> Table:
    """The variables with a row or a column for each frame, and the rate if one states it."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    try:
        shapes = {
            name: shape
            for name, shape, kind in whosmat(io.BytesIO(raw))
            if kind.startswith(_NUMERIC) and len(shape) == 2 and min(shape) > 0
        }
        if all(shape == (1, 1) for shape in shapes.values()):
            raise GloveError(
                "holds no matrix of numbers outside a struct or cell.", source, "Save it as CSV."
            )
        if 8 * sum(map(math.prod, shapes.values())) > unpacked_limit(len(raw)):
            raise too_large_unpacked(source)
        frames = max(max(shape) for shape in shapes.values())
        wanted = [name for name, shape in shapes.items() if frames in shape or is_rate_name(name)]
        variables = loadmat(io.BytesIO(raw), variable_names=wanted)
        matrices = {name: variables[name].astype(float, casting="same_kind") for name in wanted}
    except GloveError:
        raise
    except (MatReadError, zlib.error, OSError, LookupError, ValueError, TypeError) as error:
        raise GloveError(f"is cut off or damaged ({error}).", source, "Save it again, or as CSV.") from error
    return variables_table(matrices, source)


def _read(file: InputFile, options: ReadOptions) -> Contents:
    return named_table(table_contents(matlab_table(file.raw, file.source), options, guess=False))


FORMAT = Format(_read, lambda file: file.signature.startswith(SIGNATURE), self_describing=True)
