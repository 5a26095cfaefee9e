import json
import signal

import pytest

from glovelearn.live.session import live_events
from glovelearn.live.sources.opening import open_source


def events_in(text):
    return [json.loads(line) for line in text.splitlines()]


def unsourced(events):
    return [event | {"source": ""} for event in events]


@pytest.mark.parametrize("pace", [(), ("--speed", 200)])
def test_a_replay_gives_the_events_of_predict(cli, glove, predicted, pace):
    result = cli("live", glove.model, "--source", f"replay:{glove.stream}", *pace)
    assert (result.exit_code, events_in(result.stdout)) == (0, predicted)


def test_a_longer_delay_gives_the_same_events_later(glove, model):
    def first_event(delay):
        source = open_source(f"replay:{glove.stream}", model, speed=10)
        return next(live_events(model, source, delay=delay)), source.frames

    (event, soon), (same, later) = first_event(0.4), first_event(1.5)
    assert event == same and later > soon


def test_the_sensitivity_acts_as_in_predict(cli, glove, predicted):
    setting = ("--sensitivity", 0)
    changed = json.loads(cli("predict", glove.model, glove.stream, "--continuous", "--json", *setting).stdout)
    result = cli("live", glove.model, "--source", f"replay:{glove.stream}", *setting)
    assert events_in(result.stdout) == changed != predicted


@pytest.mark.parametrize("template", ["{0},{1},{2},{3}", "{1} {2} {3}", "az:{3} flex_1:{2} ax:{1}"])
def test_so_does_standard_input_in_any_line_format(cli, glove, template):
    clock = () if "{0}" in template else ("--set", "time_column=none")
    predicted = json.loads(cli("predict", glove.model, glove.stream, "--continuous", "--json", *clock).stdout)
    assert len(predicted) == len(glove.labels)
    text = "Booting...\n" + "\n".join(template.format(*row) for row in glove.rows)
    result = cli("live", glove.model, "--source", "stdin", input=text)
    assert unsourced(events_in(result.stdout)) == unsourced(predicted)
    assert "lines skipped: 1;" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        (("--source", "-"), "", "ended without a row of numbers"),
        (("--source", "-"), "ax,ay\n" + "1.5,2\n" * 20, "lacks channels"),
        (("--source", "-"), "1.5,2\n" * 20, "2 numbers and no header"),
        (("--source", "simulator"), "", "no simulated glove has"),
        (("--source", "-", "--layout", "wrist"), "", "are for --view"),
    ],
)
def test_mistakes_get_one_message(cli, glove, arguments, text, message):
    result = cli("live", glove.model, *arguments, input=text)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr


@pytest.mark.slow
def test_events_come_from_a_port_as_they_happen_and_ctrl_c_ends_cleanly(cable, glove, predicted, started):
    process = started("live", glove.model, "--source", cable.path)
    while "Reading" not in process.stderr.readline():
        assert process.poll() is None
    cable.send(b"\xf8\x00boot\r\n" + glove.text(glove.rows).replace("\n5400,", "\n12,,\n5400,").encode())
    heard = [json.loads(process.stdout.readline()) for _ in predicted]
    process.send_signal(signal.SIGINT)
    rest, messages = process.communicate()
    assert (unsourced(heard), rest, process.returncode) == (unsourced(predicted), "", 0)
    assert "lines skipped: 2;" in messages


@pytest.mark.slow
def test_ctrl_c_ends_the_wait_for_standard_input(glove, started):
    process = started("live", glove.model, "--source", "stdin")
    while "Reading" not in process.stderr.readline():
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert (process.wait(), process.stdout.read()) == (0, "")
