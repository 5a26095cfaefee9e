"""An Excel workbook's sheet as text, for the table reader."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from glovelearn.core.errors import GloveError, listing, suggestion
from glovelearn.readers.limits import too_large_unpacked, unpacked_limit
from glovelearn.readers.tables.cells import is_number
from glovelearn.readers.tables.text_table import tab_separated

SIGNATURE = b"PK\x03\x04"
_MAX_CELLS = 50_000_000
_MAX_ROWS = 1 << 20  # Excel's own limit


def sheet_text(raw: bytes, source: str, wanted: str | None) -> str:
    """The sheet named `wanted`, or else the only one with rows of numbers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > unpacked_limit(len(raw)):
                raise too_large_unpacked(source)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if wanted is not None and wanted not in sheets:
                raise GloveError(f"has no sheet {wanted!r}.", source, suggestion(wanted, sheets))
            tables = {name: list(_rows(sheets[name], source)) for name in ([wanted] if wanted else sheets)}
    except GloveError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise GloveError(
            "is a damaged workbook, or a zip file of another kind.",
            source,
            "Save a workbook as CSV. A zip file is read if its name ends in .zip and it is in no other zip.",
        ) from error
    counts = {name: sum(any(map(is_number, row)) for row in rows) for name, rows in tables.items()}
    filled = [name for name, count in counts.items() if count and 5 * count >= max(counts.values())]
    if len(filled) != 1:
        cause = (
            f"has several sheets of numbers: {listing(filled)}." if filled else "holds no rows of numbers."
        )
        raise GloveError(cause, source, "Name one in data.sheet." if filled else "")
    rows = tables[filled[0]]
    width = max(map(len, rows))
    if width * len(rows) > _MAX_CELLS:
        raise _too_many_cells(source)
    return tab_separated(row + [""] * (width - len(row)) for row in rows)


def _too_many_cells(source: str) -> GloveError:
    return GloveError(
        f"has a sheet with more than the limit of {_MAX_CELLS:,} cells.", source, "Save it as CSV."
    )


def _rows(sheet: Any, source: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # many writers state them wrongly
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        cells += len(row)
        if cells > _MAX_CELLS or number > _MAX_ROWS:
            raise _too_many_cells(source)
        yield [_cell_text(cell) for cell in row]


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="microseconds")
    return "" if cell is None else str(cell).replace("\n", " ")
