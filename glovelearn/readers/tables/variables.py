"""Named arrays with a row or a column for each frame, as MATLAB and NumPy files hold them, as one table."""

from collections.abc import Mapping

import numpy as np

from glovelearn.readers.limits import check_width
from glovelearn.readers.stated_rate import rate_in_values
from glovelearn.readers.tables.table import Table


def variables_table(variables: Mapping[str, np.ndarray], source: str) -> Table:
    """A vector keeps its name; columns are `name_x` to `name_z` if three, else `name_1` onwards.

    Parameters
    ----------
    variables : mapping of str to ndarray
        Of up to two dimensions. The longest side counts the frames, and arrays without a side of that length
        are left out. A single number may state the rate.
    source : str
        The file's name for messages.
    """
    frames = max(max(array.shape, default=1) for array in variables.values())
    columns: dict[str, np.ndarray] = {}
    for name, array in variables.items():
        if frames not in array.shape:
            continue
        matrix = np.atleast_2d(array)
        vectors = matrix.T if len(matrix) == frames else matrix
        check_width(len(columns) + len(vectors), source)
        vectors = vectors.astype(object if vectors.dtype.kind == "U" else float)
        if len(vectors) == 1:
            columns["label" if name.lower() in ("label", "labels") else name] = vectors[0]
        else:
            endings = "xyz" if len(vectors) == 3 else range(1, len(vectors) + 1)
            columns |= {f"{name}_{ending}": vector for ending, vector in zip(endings, vectors, strict=True)}
    rate = rate_in_values({name: array.item() for name, array in variables.items() if array.size == 1})
    return Table(source, list(columns), list(columns.values()), np.arange(frames) + 1, rate_hz=rate)
