"""Real streams of unseen wearers, played through emulated boards."""

from pathlib import Path

import pytest

from glovelearn.export.c.playing import play
from glovelearn.export.c.sizes import KB, size_of
from glovelearn.export.c.source import c_program
from glovelearn.export.c.stream_checking import as_events, event_quality, live_events, same_events
from glovelearn.export.c.stream_shrinking import stream_fitted_into, with_decoder
from glovelearn.export.c.toolchain import M0, M4F
from glovelearn.study.config import load_config
from glovelearn.study.continuous.experiment import set_up_streams

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")]
CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.mark.parametrize(
    ("name", "stride", "max_kb", "max_ram_kb", "boards", "most_lost"),
    [
        ("uhh", 1, 24, 6, [M4F, M0], 0.06),
        ("penslr", 6, 64, 16, [M4F], 0.03),
        ("uci_emg", 4, 64, 16, [M4F], 0.03),
    ],
)
def test_the_first_fold(emulator, real_data, name, stride, max_kb, max_ram_kb, boards, most_lost):
    experiment = set_up_streams(load_config(CONFIGS / f"{name}.yaml", [f"data.path={real_data / name}"]))
    fold = experiment.split.folds[0]
    full, test = experiment.fit(fold.train), experiment.dataset.subset(fold.test[::stride])
    small = with_decoder(full, stream_fitted_into(full, full.decoder_, max_kb, max_ram_kb)[0])
    program, streams = c_program(small, predicts=False), full.arranged(test.samples)
    size = size_of(program, stream=True)
    assert size.flash_bytes <= max_kb * KB
    assert size.ram_bytes <= max_ram_kb * KB
    before = event_quality(full, test, [live_events(full, stream) for stream in test.samples])
    for board in boards:
        played = play(program, streams=streams, board=board)
        same, total = same_events(small, streams, played.events, program.context)
        assert same >= 0.995 * total > 50
        found = zip(played.events, test.samples, strict=True)
        after = event_quality(
            full, test, [as_events(own, program.context["labels"], item.times) for own, item in found]
        )
        assert after["event_f1"] >= before["event_f1"] - most_lost
        if board is M4F:
            assert played.worst_frame_instructions <= 1e6
            assert played.frame_instructions * program.context["stream_rate_hz"] <= 6e6
