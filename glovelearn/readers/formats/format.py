"""What glovelearn needs to know about a file format."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from glovelearn.readers.contents import Contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import DataOptions, ReadOptions

Tags = dict[str, str]


def _tags_unchanged(path: Path, tags: Tags, options: DataOptions) -> Tags | None:
    return tags


@dataclass(frozen=True)
class Format:
    """One entry of the table of formats.

    Attributes
    ----------
    read : callable
        Takes the file and the reading options, and gives the file's frames and tags.
    recognises : callable
        Takes the file, and says whether it is in this format.
    self_describing : bool
        True if the file says what it is, by a signature or a title. Such a file is always read in its
        format. Otherwise `recognises` is a guess, and `data.format` overrides it.
    reads_tables : bool
        True if a self-describing format also reads the plain tables for which `data.format` names it.
    pattern : str or None
        The default of `data.pattern`, for a data set that is published in one layout.
    path_tags : callable
        Takes a file's path, the tags that the pattern found in it, and the options. Gives the tags as
        the data set means them, or None to leave the file out.
    """

    read: Callable[[InputFile, ReadOptions], Contents]
    recognises: Callable[[InputFile], bool]
    self_describing: bool = False
    reads_tables: bool = False
    pattern: str | None = None
    path_tags: Callable[[Path, Tags, DataOptions], Tags | None] = _tags_unchanged
