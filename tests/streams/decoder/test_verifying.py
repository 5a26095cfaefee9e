import json

import numpy as np
import pytest

from glovelearn import GloveError, KernelELMClassifier, Recogniser, StreamingRecogniser, save_model
from glovelearn.signals.resample import Resample
from glovelearn.streams.decoder.examples import Example

KNOWN = ["wave", "push", "hold", "circle"]


@pytest.fixture(scope="module")
def recogniser(wearer):
    person, labels = wearer(), KNOWN * 10
    model = Recogniser([Resample(length=16)], KernelELMClassifier("dtw_rbf"))
    return model.fit([person.take(name) for name in labels], labels)


@pytest.fixture(scope="module")
def stream(wearer):
    """The known gestures, and then a push that is made together with a wave."""
    person = wearer(1)
    untrained = person.shape("push", 1.1) + person.shape("wave", 1.1)
    return person.recording([person.stream(KNOWN).values, untrained, person.shape("rest", 2)])


def events_in(recogniser, stream, size=None, **settings):
    live, size = StreamingRecogniser(recogniser, **settings), size or len(stream)
    chunks = (stream.cut(slice(at, at + size)) for at in range(0, len(stream), size))
    return [event for chunk in chunks for event in live.push(chunk)] + live.flush()


def test_an_untrained_gesture_loses_its_label_and_the_known_ones_keep_theirs(recogniser, stream):
    assert events_in(recogniser, stream)[-1].label in KNOWN
    assert [event.label for event in events_in(recogniser, stream, verify=True)] == [*KNOWN, None]


@pytest.mark.parametrize("size", [1, 7])
def test_any_chunking_gives_the_same_events(recogniser, stream, size):
    assert events_in(recogniser, stream, size, verify=True) == events_in(recogniser, stream, verify=True)


def test_it_lasts_through_a_long_stream_and_a_jump_of_the_clock(recogniser, wearer):
    long = wearer(2).stream(KNOWN * 60)
    twice = long.with_frames(np.tile(long.times, 2), np.tile(long.values, (2, 1)))
    assert [event.label for event in events_in(recogniser, twice, 500, verify=True)] == KNOWN * 120


def test_the_command(recogniser, stream, cli, tmp_path):
    save_model(recogniser, tmp_path / "model.glove")
    header = ",".join(["time (s)", *stream.names])
    np.savetxt(
        tmp_path / "long.csv", np.c_[stream.times, stream.values], "%.4f", ",", header=header, comments=""
    )
    printed = cli("predict", "model.glove", "long.csv", "--continuous", "--verify", "--json").stdout
    assert [event["label"] for event in json.loads(printed)] == [*KNOWN, None]
    assert "Add --continuous" in cli("predict", "model.glove", "long.csv", "--verify").stderr


def test_a_decoder_alone_has_nothing_to_verify_with(wearer):
    alone = Recogniser(decoding={"effort": 0.05}).fit_for_streams([Example(wearer().stream(KNOWN))])
    with pytest.raises(GloveError, match="no model of takes"):
        StreamingRecogniser(alone, verify=True)
