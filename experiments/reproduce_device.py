"""The stream on emulated boards: are its events Python's, what does a budget cost, and how fast is it?

Name some of the data sets to run only those. Needs arm-none-eabi-gcc and qemu-system-arm.
"""

import sys
import warnings

import numpy as np
from common import ROOT, print_table, real_config

from glovelearn.core.errors import GloveWarning
from glovelearn.export.c.playing import play
from glovelearn.export.c.sizes import KB, size_of
from glovelearn.export.c.source import c_program
from glovelearn.export.c.stream_checking import as_events, event_quality, live_events, same_events
from glovelearn.export.c.stream_shrinking import stream_fitted_into, with_decoder
from glovelearn.export.c.toolchain import M0, M4F
from glovelearn.study.config import load_config
from glovelearn.study.continuous.experiment import set_up_streams

SIMULATED = "continuous"  # a raw glove with fusion
# The flash and RAM in KB, and the board, of each row. None leaves the model as it is.
ROWS = {
    "uhh": [(None, None, M4F), (64, 16, M4F), (24, 6, M4F), (24, 6, M0)],
    "penslr": [(64, 16, M4F)],
    "uci_emg": [(64, 16, M4F)],
    SIMULATED: [(64, 16, M4F)],
}
STRIDES = {"penslr": 5}  # every fifth of its 3,000 recordings is played, as emulation is slow
HEADER = ["Streams", "Budget, KB", "Emulated", "Flash, KB", "RAM, KB", "Events as in Python", "Full model"]
HEADER += ["On the board", "Worst frame", "A second"]


def on_board(full, streams, max_kb, max_ram_kb, board):
    """One fold's model on its test streams: the events, how many of them are Python's, and the costs."""
    small = with_decoder(full, stream_fitted_into(full, full.decoder_, max_kb, max_ram_kb)[0])
    program, recordings = c_program(small, predicts=False), full.arranged(streams.samples)
    played, size = play(program, streams=recordings, board=board), size_of(program, stream=True)
    found = zip(played.events, streams.samples, strict=True)
    events = [as_events(own, program.context["labels"], stream.times) for own, stream in found]
    second = played.frame_instructions * program.context["stream_rate_hz"]
    costs = size.flash_bytes, size.ram_bytes, played.worst_frame_instructions, second
    return events, same_events(small, recordings, played.events, program.context), costs


def score(full, streams, events):
    """Word accuracy for sentences, and else event F1."""
    quality = event_quality(full, streams, events)
    return quality["word_accuracy"] or quality["event_f1"]


def rows(name):
    """Each fold is trained and shrunk without its wearers. Scores are means over folds; costs, the worst."""
    config = load_config(ROOT / "configs" / f"{name}.yaml") if name == SIMULATED else real_config(name)
    experiment = set_up_streams(config)
    folds = [
        (experiment.fit(fold.train), experiment.dataset.subset(fold.test[:: STRIDES.get(name, 1)]))
        for fold in experiment.split.folds
    ]
    before = [score(full, test, [live_events(full, own) for own in test.samples]) for full, test in folds]
    for max_kb, max_ram_kb, board in ROWS[name]:
        events, counts, costs = zip(
            *(on_board(*fold, max_kb, max_ram_kb, board) for fold in folds), strict=True
        )
        after = [score(*fold, own) for fold, own in zip(folds, events, strict=True)]
        (same, total), (flash, ram, worst, second) = np.sum(counts, axis=0), np.max(costs, axis=0)
        yield (
            "simulated, with `fuse`" if name == SIMULATED else f"`{name}`",
            f"{max_kb} + {max_ram_kb}" if max_kb else "none",
            board.core.removeprefix("Cortex-"),
            f"{flash / KB:.1f}",
            f"{ram / KB:.1f}",
            f"{same:,} of {total:,}",
            f"{np.mean(before):.3f}",
            f"{np.mean(after):.3f}",
            f"{worst / 1e6:.2f}",
            f"{second / 1e6:.2f}",
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    print_table(HEADER, (row for name in sys.argv[1:] or ROWS for row in rows(name)))
