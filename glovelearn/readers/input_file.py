"""One file, opened only as far as a reader asks: as bytes, as text or as a table."""

from functools import cached_property
from pathlib import Path

from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables import workbook
from glovelearn.readers.tables.large import large_table
from glovelearn.readers.tables.source import file_bytes, plain_text
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tables.text_table import text_table

# Enough for the signature of a binary format, and for the title and settings of a text format.
_SIGNATURE_BYTES = 64
_OPENING_CHARACTERS = 1 << 16


class InputFile:
    """What a format's reader is given.

    Parameters
    ----------
    path : Path
        The file.
    options : ReadOptions
        How text is decoded and split into cells.

    Attributes
    ----------
    source : str
        The file's name for messages.
    notes : list of str
        What was assumed in order to decode the text.
    """

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        self.source = str(path)
        self.options = options
        self.notes: list[str] = []
        self.in_memory = False  # True where there is no file behind the text or the table

    @classmethod
    def from_text(cls, text: str, source: str, options: ReadOptions) -> "InputFile":
        """Text that is decoded already and has `\\n` line ends, such as the lines from a serial port."""
        file = cls(Path(source), options)
        file.source = source
        vars(file).update(text=text, signature=b"", _large=None, in_memory=True)
        return file

    @classmethod
    def from_table(cls, table: Table, options: ReadOptions) -> "InputFile":
        """A table that was made in memory, from an array or a DataFrame."""
        file = cls.from_text("", table.source, options)
        vars(file).update(table=table)
        return file

    @cached_property
    def raw(self) -> bytes:
        """All bytes, unpacked if the file is gzipped."""
        return file_bytes(self.path)

    @cached_property
    def signature(self) -> bytes:
        """The first bytes, by which binary formats are known."""
        if self._large is not None:
            return b""
        return self.raw[:_SIGNATURE_BYTES]

    @cached_property
    def text(self) -> str:
        """The decoded text with `\\n` line ends. A workbook gives its sheet, with tabs between cells."""
        if self.signature.startswith(workbook.SIGNATURE):
            return workbook.sheet_text(self.raw, self.source, self.options.sheet)
        text, self.notes = plain_text(self.raw, self.source, self.options.encoding)
        del self.raw  # as large as the text, and no longer needed
        return text

    @cached_property
    def opening(self) -> str:
        """The start of the text, by which text formats are known. A large table is not decoded for it."""
        text = self.text if self._large is None else self._large[1]
        return text[:_OPENING_CHARACTERS]

    @cached_property
    def table(self) -> Table:
        """The text as rows and columns."""
        if self._large is not None:
            return self._large[0]
        options = self.options
        if self.signature.startswith(workbook.SIGNATURE):
            options = options.model_copy(update={"separator": "tab", "decimal": None})
        return text_table(self.text, self.source, options)

    @cached_property
    def _large(self) -> tuple[Table, str] | None:
        return large_table(self.path, self.options)
