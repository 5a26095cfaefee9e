"""Working out how a folder is read, for `inspect` and for `init`."""

from pathlib import Path
from typing import Any

from glovelearn.core.errors import GloveError, listing
from glovelearn.inspection.labels import settle_labels
from glovelearn.inspection.layout import settle_breaks, settle_layout, skip_bad_rows
from glovelearn.inspection.sensor_files import settle_parts
from glovelearn.inspection.streams import settle_annotations
from glovelearn.inspection.survey import Survey
from glovelearn.inspection.words import DISCARDED_NAMES
from glovelearn.readers.patterns import literal


def survey(
    roots: list[Path], stated: dict[str, Any], continuous: dict[str, Any] | None = None, *, mend: bool = False
) -> Survey:
    """Read the files at `roots` in the way that their content supports best.

    Parameters
    ----------
    roots : list of Path
        A folder or file of recordings, and perhaps that of a test set.
    stated : dict
        The keys of the `data` section that are not to be guessed.
    continuous : dict, optional
        The stated keys of the `continuous` section.
    mend : bool
        Whether bad rows are skipped. Otherwise their files count as damaged.
    """
    found = Survey.of(roots, stated)
    found.continuous = continuous
    _leave_out_discarded(found)
    settle_annotations(found)
    settle_parts(found)
    found.read()
    settle_layout(found)
    if mend:
        skip_bad_rows(found)
    if not found.files:
        raise next(iter(found.damaged.values()), GloveError("holds no file that data.parts names.", roots[0]))
    if not found.annotations:
        settle_breaks(found)
    settle_labels(found)
    return found


def _leave_out_discarded(found: Survey) -> None:
    """Takes in a folder such as `old`, which lies beside the takes that replaced them."""
    folders_with_files = {Path(name).parent for name in found.names.values()} - {Path()}
    discarded = {
        folder
        for folder in folders_with_files
        if folder.name.lower().strip("_") in DISCARDED_NAMES and folder.parent in folders_with_files
    }
    if discarded and not {"pattern", "exclude"} & found.data.keys():
        names = sorted(folder.as_posix() for folder in discarded)
        found.assume("exclude", list(map(literal, names)), f"Took {listing(names, 3)} for discarded takes.")
        found.drop([path for path, name in found.names.items() if Path(name).parent in discarded])
