"""The one table of formats, from the name in `data.format` to the reader."""

from glovelearn.core.errors import GloveError
from glovelearn.core.plugins import plugin_names
from glovelearn.readers.formats import (
    archives,
    asl_dataglove,
    auslan,
    bvh,
    chunk_log,
    edge_impulse,
    grt,
    matlab,
    numpy_arrays,
    own,
    penslr,
    plain,
    ros_bag,
    shimmer,
    shrec21,
    uc2017,
    uci_emg,
    uhh,
)
from glovelearn.readers.formats.format import Format
from glovelearn.readers.formats.from_plugins import plugin_format
from glovelearn.readers.input_file import InputFile

# A file is offered to the formats in this order. Binary formats come first, as they are no text.
FORMATS: dict[str, Format] = {
    "uc2017": uc2017.FORMAT,
    "matlab": matlab.FORMAT,
    "uhh": uhh.FORMAT,
    "numpy": numpy_arrays.FORMAT,
    "rosbag": ros_bag.FORMAT,
    "edge_impulse": edge_impulse.FORMAT,
    "glovelearn": own.FORMAT,
    "bvh": bvh.FORMAT,
    "ts": archives.TS_FORMAT,
    "grt": grt.FORMAT,
    "asl_dataglove": asl_dataglove.FORMAT,
    "auslan": auslan.FORMAT,
    "shrec21": shrec21.FORMAT,
    "penslr": penslr.FORMAT,
    "uci_emg": uci_emg.FORMAT,
    "shimmer": shimmer.FORMAT,
    "chunk_log": chunk_log.FORMAT,
    "ucr": archives.UCR_FORMAT,
    "table": plain.FORMAT,
}


def register_format(name: str, file_format: Format) -> None:
    """Add a format. Files are offered to it before the built-in formats.

    Parameters
    ----------
    name : str
        The value of `data.format` that selects it.
    file_format : Format
        Its `recognises` is also called with binary files, so it should look at `signature` or `path`
        before it asks for `text` or `table`.
    """
    if name in FORMATS or name == "simulated":
        raise GloveError(f"there is a format {name!r} already.", fix="Register it under another name.")
    earlier = dict(FORMATS)
    FORMATS.clear()
    FORMATS.update({name: file_format, **earlier})


def register_plugins() -> None:
    """Add the readers of other installed packages, but for any that has the name of a built-in format."""
    for name in plugin_names("readers"):
        if name not in (*FORMATS, "simulated"):
            register_format(name, plugin_format(name))


register_plugins()


def format_of(file: InputFile, stated: str | None) -> str:
    """The name of the format in which a file is to be read.

    Parameters
    ----------
    file : InputFile
        The file.
    stated : str or None
        The value of `data.format`.
    """
    for name, candidate in FORMATS.items():
        if candidate.self_describing and candidate.recognises(file):
            return name
    if stated is not None:
        # A model that was trained on any format also takes a plain table.
        named = FORMATS.get(stated)
        is_usable = named is not None and (named.reads_tables or not named.self_describing)
        return stated if is_usable else "table"
    return next(name for name, item in FORMATS.items() if not item.self_describing and item.recognises(file))
