"""Which columns of a table hold numbers, and what becomes of the cells in them that do not."""

from collections import Counter
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import matching_columns
from glovelearn.readers.column_names import recognised, split_unit
from glovelearn.readers.meaning import Columns
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.cells import is_missing, parse_number, starts_as_number
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tags import plain_tag

_MOST_SIGNS = 200  # different values in a column of labels
_LEAST_ROWS_PER_SIGN = 3
_LEAST_WORD_SHARE = 0.02  # rarer words are damage


def with_word_columns(table: Table) -> Table:
    """A column of signs such as `A`, `B`, `1` and `2` is text, though some of its rows look like numbers."""
    for column, words in table.not_numbers.items():
        if table.is_text(column) or len(words) < _LEAST_WORD_SHARE * len(table.lines):
            continue
        cells = zip(table.lines.tolist(), table.columns[column].tolist(), strict=True)
        columns = list(table.columns)
        columns[column] = np.array([words.get(line) or plain_tag(cell) for line, cell in cells], dtype=object)
        others = {other: bad for other, bad in table.not_numbers.items() if other != column}
        as_text = replace(table, columns=columns, not_numbers=others)
        if _holds_signs(as_text, column):
            table = as_text
    return table


def _holds_signs(table: Table, column: int) -> bool:
    """Whether a column of text holds a few words and small whole numbers, each many times."""
    counts = Counter(str(cell).strip() for cell in table.columns[column].tolist())
    words = [sign for sign in counts if sign[:1].isalpha() and not is_missing(sign)]
    digits = [sign for sign in counts if sign.isdecimal() and len(sign) <= 2]
    return (
        sum(counts[word] for word in words) >= _LEAST_ROWS_PER_SIGN
        and len(words) + len(digits) == len(counts.keys() - {""})
        and len(counts) <= min(_MOST_SIGNS, len(table.lines) / _LEAST_ROWS_PER_SIGN)
        and not recognised([split_unit(table.names[column])[0]])[0].quantity
    )


def chosen_channels(
    table: Table, found: Columns, options: ReadOptions, known: set[str]
) -> tuple[Table, list[int], list[str]]:
    """The table, indices into `found.channels`, and the names of the columns without numbers."""
    wanted = list(range(len(found.channels)))
    if options.channels:
        wanted = matching_columns(found.channels, options.channels, table.source)
    chosen, left_out = [], []
    for index in wanted:
        column = found.positions[index]
        if table.is_text(column) and _holds_signs(table, column) and not options.channels:
            left_out.append(found.channels[index].name)
            continue
        if table.is_text(column):
            table = _as_numbers(table, column)
        values, cells = table.columns[column], table.not_numbers.get(column, {}).values()
        is_meant = found.channels[index].quantity or table.names[column] in known
        is_broken = cells and all(map(starts_as_number, cells))
        if is_meant or is_broken or not np.isnan(values[0]) or not np.isnan(values).all():
            chosen.append(index)
        else:
            left_out.append(found.channels[index].name)
    if not chosen:
        raise GloveError(
            f"has no channel of numbers; its columns are {listing(table.names)}.",
            table.source,
            "Name the channels in data.channels, or check data.separator.",
        )
    return table, chosen, left_out


def _as_numbers(table: Table, column: int) -> Table:
    """A column that looked like text in the sampled rows may still hold numbers."""
    cells = table.columns[column].tolist()
    numbers = {cell: parse_number(cell, ".", grouped=False) for cell in set(cells)}
    unread = {
        line: cell[:40]
        for line, cell in zip(table.lines.tolist(), cells, strict=True)
        if numbers[cell] is None and not is_missing(cell)
    }
    if all(":" in cell for cell in unread.values()):
        unread = dict.fromkeys(unread, "a time of day")
    columns = list(table.columns)
    columns[column] = np.array([numbers[cell] for cell in cells], dtype=float)
    return replace(
        table, columns=columns, not_numbers=table.not_numbers | ({column: unread} if unread else {})
    )


def without_bad_cells(table: Table, used: list[int], options: ReadOptions) -> Table:
    bad = {
        line: (column, cell) for column in used for line, cell in table.not_numbers.get(column, {}).items()
    }
    if not bad:
        return table
    line = min(bad)
    column, cell = bad[line]
    kept = ~np.isin(table.lines, list(bad))
    if options.bad_rows == "skip" and kept.any():
        return table.with_rows(kept).noted(f"line {line}: skipped as a bad row ({len(bad)} in all).")
    fix = "Correct it, set data.bad_rows: skip, or leave the column out with data.channels."
    if cell.isalpha():
        fix += " If the column holds labels, set data.label_column."
    if any(parse_number(cell, mark, grouped=True) is not None for mark in ".,"):
        fix = 'The file mixes decimal marks or groups thousands. Set data.decimal to "." or ",".'
    raise GloveError(
        f"{cell!r} in the column {table.names[column]!r} is not a number.",
        f"{table.source}, line {line}",
        fix,
    )
