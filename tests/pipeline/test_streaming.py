import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from glovelearn import GloveError, StreamingRecogniser, load_model, save_model
from glovelearn.core.settings import validated
from glovelearn.simulator.streams import gesture_stream, rest_recording
from glovelearn.streams.scoring import BACKGROUND, labelled_intervals, matches
from glovelearn.study.config import Config
from glovelearn.study.experiment import set_up
from glovelearn.study.runs import refit

SWIPES = {"gestures": "swipes", "layout": "wrist", "level": "raw", "calibrated": True, "subjects": 3}
CASES = {
    "dynamic": (
        SWIPES,
        [{"fuse": {"keep_raw": False}}, "relative_orientation", {"resample": {"length": 16}}],
    ),
    "static": ({"subjects": 3}, ["posture", "joint_angles", "standardize"]),
}


@pytest.fixture(scope="module", params=CASES)
def trained(request):
    """A recogniser of isolated takes, and a stream of new ones by its first wearer."""
    kind, (simulation, steps) = request.param, CASES[request.param]
    data = {"format": "simulated", "kind": kind, "simulation": simulation}
    model = {"name": "kernel_elm", "kernel": "dtw_rbf" if kind == "dynamic" else "rbf"}
    config = validated(Config, {"data": data, "steps": steps, "model": model})
    options = config.data.simulation.model_copy(update={"repetitions": 2})
    return refit(set_up(config)), gesture_stream(options, kind).recording, options


def events_of(recogniser, stream, cuts=(), **options):
    live, edges = StreamingRecogniser(recogniser, **options), [0, *cuts, len(stream)]
    chunks = (stream.cut(slice(*edges[at : at + 2])) for at in range(len(edges) - 1))
    return [event for chunk in chunks for event in live.push(chunk)] + live.flush()


def test_each_gesture_gives_one_event(trained):
    recogniser, stream, _ = trained
    true = labelled_intervals(stream, BACKGROUND)
    events = events_of(recogniser, stream, reject=False)
    pairs = matches(true, [(event.start, event.end) for event in events], held=recogniser.kind == "static")
    assert len(pairs) == len(true)
    assert np.mean([true[row].label == events[at].label for row, at in pairs.items()]) >= 0.9
    assert all(sum(item.start < (e.start + e.end) / 2 < item.end for e in events) == 1 for item in true)


def test_any_chunking_and_a_saved_model_give_identical_events(trained, tmp_path):
    recogniser, stream, _ = trained
    save_model(recogniser, tmp_path / "model.glove")
    whole = events_of(recogniser, stream)
    uneven = np.unique(np.random.default_rng(0).integers(1, len(stream), 60))
    assert whole and events_of(recogniser, stream, range(1, len(stream))) == whole
    assert events_of(load_model(tmp_path / "model.glove"), stream, uneven) == whole


def test_later_frames_never_change_an_event(trained):
    recogniser, stream, _ = trained
    early = StreamingRecogniser(recogniser).push(stream.cut(slice(len(stream) // 2)))
    assert early and early == events_of(recogniser, stream)[: len(early)]


def test_bare_frames_come_at_the_training_rate(trained):
    recogniser, stream, _ = trained
    live = StreamingRecogniser(recogniser)
    events = [event for frame in stream.values for event in live.push(frame)] + live.flush()
    assert [event.label for event in events] == [event.label for event in events_of(recogniser, stream)]


def test_rest_and_noise_give_no_label(trained):
    recogniser, _, options = trained
    rest = rest_recording(options).recording
    noise = (
        rest.values + np.random.default_rng(0).normal(0, 1.5, rest.values.shape) * (rest.times > 7)[:, None]
    )
    assert not any(event.label for event in events_of(recogniser, rest.with_values(noise)))


def test_a_short_dropout_is_bridged(trained):
    recogniser, stream, _ = trained
    values = stream.values.copy()
    values[25::50] = np.nan
    labels = [
        [e.label for e in events_of(recogniser, x) if e.label] for x in (stream, stream.with_values(values))
    ]
    assert labels[0] == labels[1]


def test_memory_does_not_grow_with_the_stream(trained):
    recogniser, stream, _ = trained
    live, held = StreamingRecogniser(recogniser), []
    tracemalloc.start()
    for lap in range(8):
        live.push(replace(stream, times=stream.times + lap * len(stream) / 50))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[3] < stream.values.nbytes  # by then the history has reached its full size


def test_frames_of_another_width_are_refused(trained):
    with pytest.raises(GloveError, match=r"shape is \(5, 2\)"):
        StreamingRecogniser(trained[0]).push(np.zeros((5, 2)))
