from dataclasses import replace

import numpy as np
import pytest

from glovelearn import GloveWarning, KNNClassifier, Recogniser, StreamingRecogniser, adapt
from glovelearn.signals.resample import Resample
from glovelearn.streams.decoder import refitting
from glovelearn.streams.decoder.examples import Example
from glovelearn.streams.scoring import labelled_intervals, matches

SENTENCE = ["wave", "push", "flick", "hold", "circle", "circle", "push", "hold", "wave"]


def untrained(**settings):
    return Recogniser([Resample(length=12)], KNNClassifier(), **settings)


def trained_on_takes(wearer, names, **settings):
    person, labels = wearer(), [*names, "rest"] * 8
    return untrained(**settings).fit([person.take(name) for name in labels], labels)


def events_in(recogniser, stream, **settings):
    live = StreamingRecogniser(recogniser, **settings)
    return [event for event in live.push(stream) + live.flush() if event.label]


def labels_in(recogniser, stream, **settings):
    return [event.label for event in events_in(recogniser, stream, **settings)]


@pytest.fixture(scope="module")
def of_takes(wearer):
    return trained_on_takes(wearer, wearer.names)


@pytest.mark.parametrize("gap", [3.0, 0.8, 0.2])
def test_takes_alone_teach_holds_movements_and_flicks_at_any_pace(of_takes, wearer, gap):
    assert labels_in(of_takes, wearer(1).stream(SENTENCE, gap)) == SENTENCE


def test_only_the_posture_is_taken_for_a_hold(of_takes):
    assert of_takes.decoder_.classes_[of_takes.decoder_.vocabulary.is_hold].tolist() == ["hold"]


def test_a_hold_gives_one_event_however_long_and_two_when_made_twice(of_takes, wearer):
    events = events_in(of_takes, wearer(2).stream([("hold", 30), ("hold", 0.8)]))
    assert [event.label for event in events] == ["hold", "hold"]
    assert events[0].reported < 1.2 + 2.0  # while it is still held


def test_the_hold_setting_reports_a_posture_sooner(wearer):
    hasty = trained_on_takes(wearer, ["hold", "wave"], decoding={"hold": 0.4})
    (event,) = events_in(hasty, wearer(2).stream([("hold", 5)]))
    assert event.reported - 1.2 < 0.9


def test_events_lie_on_their_gestures_and_come_within_the_delay(of_takes, wearer):
    stream = wearer(3).stream(["wave", "circle", "push"] * 3)
    true, events = labelled_intervals(stream), events_in(of_takes, stream)
    assert len(matches(true, [(event.start, event.end) for event in events])) == len(true) == len(events)
    delays = [event.reported - gesture.end for event, gesture in zip(events, true, strict=True)]
    patient = events_in(of_takes, stream, delay=2.0)
    assert np.median(delays) <= 0.4
    assert np.mean([event.reported for event in patient]) > np.mean([event.reported for event in events])


def test_sensitivity_trades_missed_for_false_events(of_takes, wearer):
    stream = wearer(4).stream(["wave", "circle", "push"] * 4)
    faint = stream.with_values(stream.values * np.linspace(0.05, 0.6, len(stream))[:, None])
    counts = [len(events_in(of_takes, faint, sensitivity=value, reject=False)) for value in (0, 0.5, 1)]
    assert counts == sorted(counts) and counts[0] < counts[-1]


@pytest.mark.parametrize("rate", [12.0, 100.0])
def test_a_stream_at_another_rate_gives_the_same_gestures(of_takes, wearer, rate):
    assert labels_in(of_takes, wearer(5, rate).stream(SENTENCE)) == SENTENCE


def test_a_gyroscope_that_rests_elsewhere_is_followed(of_takes, wearer):
    stream = wearer(6).stream([("rest", 30), *SENTENCE])
    offset = stream.values[:, :3].std() * np.array([1, -1, 1, 0, 0])
    assert labels_in(of_takes, stream.with_values(stream.values + offset))[-len(SENTENCE) :] == SENTENCE


def test_a_jump_of_the_clock_begins_a_new_stream(of_takes, wearer):
    first, second = wearer(7).stream(["wave"]), wearer(8).stream(["push"])
    both = first.with_frames(np.r_[first.times, second.times + 500], np.r_[first.values, second.values])
    events = events_in(of_takes, both)
    assert [(event.label, int(event.start // 500)) for event in events] == [("wave", 0), ("push", 1)]


def test_a_dead_channel_is_named_and_huge_values_do_no_harm(of_takes, wearer):
    stream = wearer(9).stream(["wave", "push"])
    values = stream.values.copy()
    values[:, 4], values[5, 0], values[9, 1] = np.nan, np.inf, 1e300
    with pytest.warns(GloveWarning, match="grip: most readings"):
        assert labels_in(of_takes, stream.with_values(values)) == ["wave", "push"]


def test_a_rare_gesture_is_found_as_well(wearer):
    person, labels = wearer(), ["wave", "circle"] * 60 + ["push"] * 3
    recogniser = untrained().fit([person.take(name) for name in labels], labels)
    assert labels_in(recogniser, wearer(1).stream(["push", "wave"] * 4)) == ["push", "wave"] * 4


def test_the_order_of_words_is_enough_to_learn_their_times(wearer):
    person, moving = wearer(), ["circle", "push", "wave"]
    sentences = [person.random.choice(moving, 3).tolist() for _ in range(25)]
    examples = [Example(replace(person.stream(words, 0.2), labels=None), tuple(words)) for words in sentences]
    recogniser = untrained().fit_for_streams(examples)
    stream = wearer(1).stream(moving * 3, 0.2)
    assert not events_in(recogniser, wearer(1).stream([("rest", 25)]))
    events = events_in(recogniser, stream)
    assert [event.label for event in events] == moving * 3
    assert len(matches(labelled_intervals(stream), [(event.start, event.end) for event in events])) == 9


def test_adapting_adds_a_gesture_from_takes_or_from_a_stream_and_keeps_the_others(wearer):
    base, person = trained_on_takes(wearer, ["wave", "push", "hold"]), wearer(1)
    wanted = ["circle", "wave", "push", "circle", "hold"]
    stream = wearer(2).stream(wanted)
    from_takes = adapt(base, [person.take("circle") for _ in range(3)], ["circle"] * 3)
    from_stream = adapt(base, [person.stream(["circle", "wave", "circle", "circle"])])
    assert labels_in(from_takes, stream) == labels_in(from_stream, stream) == wanted
    assert from_stream.predict([person.take("circle")]).tolist() == ["circle"]
    assert "circle" not in labels_in(base, stream)


def test_a_smaller_network_finds_the_same(of_takes, wearer):
    small = untrained()
    vars(small).update(vars(of_takes), decoder_=refitting.smaller(of_takes.decoder_, 32))
    assert small.decoder_.network_.hidden_weights_.shape[1] == 32
    assert labels_in(small, wearer(1).stream(SENTENCE)) == SENTENCE


def test_settings_for_the_thresholds_keep_the_thresholds(wearer):
    recogniser = trained_on_takes(wearer, ["wave", "push"], segmentation={"window": 0.3})
    assert recogniser.describe()["found_by"] == "thresholds"
    with pytest.warns(GloveWarning, match="no decoder"):
        assert labels_in(
            recogniser, wearer(1).stream(["wave", "push"], 2), sensitivity=0.9, reject=False
        ) == ["wave", "push"]


def test_a_silenced_wearer_is_told_which_channel_differs(of_takes, wearer):
    stream = wearer(1).stream(["wave", "circle", "push"] * 6, 0.3)
    in_other_units = stream.with_values(stream.values * 500 + [0, 0, 0, 900, 0])
    with pytest.warns(GloveWarning, match="differ from training.*bend is around 9.*adapt"):
        assert not labels_in(of_takes, in_other_units)


@pytest.mark.parametrize(
    "settings", [{}, {"sensitivity": 1.0, "delay": 0.0}, {"sensitivity": 0.1, "delay": 1.0}]
)
def test_each_event_comes_out_with_the_very_frame_that_decides_it(of_takes, wearer, settings):
    stream = wearer(10).stream([*SENTENCE, ("hold", 3), "flick", "flick"], 0.3)
    live = StreamingRecogniser(of_takes, **settings)
    pushed = [
        (stream.times[at], event)
        for at in range(len(stream))
        for event in live.push(stream.cut(slice(at, at + 1)))
    ]
    assert len(pushed) > 8 and all(time == event.reported for time, event in pushed)
