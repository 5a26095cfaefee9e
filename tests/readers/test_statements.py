"""What a file says about its rate, units, clock and losses is used."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from glovelearn.core.recording import Channel
from glovelearn.readers.as_trained import with_stored_channels
from glovelearn.readers.loading import read


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [*([[header]] if header else []), *rows])


WAVE = [[round(np.sin(at / 3), 2), round(np.cos(at / 3), 2)] for at in range(30)]


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("// Update Rate: 80.0Hz", 80),
        ("# sampling_rate = 80", 80),
        ("Sample Rate (Hz),80", 80),
        ("OutputRate:,80Hz", 80),
        ("# device: glove, fs=80, range=4g", 80),
        ("% Sampling frequency: 0.08 kHz", 80),
        ("# baud rate: 115200", None),
        ("# filter frequency: 20 Hz", None),
    ],
)
@pytest.mark.parametrize("header", ["a,b", ""])
def test_a_rate_above_the_table(saved, line, rate, header):
    recording = read(saved(f"{line}\n{table(header, WAVE)}"))
    assert recording.rate_hz == pytest.approx(rate)
    assert recording.values.tolist() == WAVE


def test_a_rate_in_a_variable_and_the_user_s_own(tmp_path):
    savemat(tmp_path / "take.mat", {"acc": np.ones((40, 3)), "Fs": 80})
    np.savez(tmp_path / "take.npz", acc=np.ones((40, 3)), gyro=np.ones((40, 3)), sampling_rate=80)
    assert read(tmp_path / "take.mat").rate_hz == pytest.approx(80)
    assert read(tmp_path / "take.npz").rate_hz == pytest.approx(80)
    assert read(tmp_path / "take.mat", rate_hz=10).rate_hz == pytest.approx(10)


@pytest.mark.parametrize(
    ("name", "quantity", "value"),
    [
        ("acc_ms2_x", "acc", 1),
        ("acc_g_x", "acc", 9.80665),
        ("AccMgX", "acc", 0.00980665),
        ("Acc (g) X", "acc", 9.80665),
        ("gyro_dps_x", "gyr", np.radians(1)),
        ("gyro_deg_s_x", "gyr", np.radians(1)),
        ("mag_uT_x", "mag", 1),
    ],
)
def test_a_unit_before_the_axis(saved, name, quantity, value):
    recording = read(saved(table(f"time_ms,delta_ms,{name}", [[10 * at, 10, 1] for at in range(5)])))
    [channel] = recording.channels
    assert (channel.sensor, channel.quantity, channel.axis) == ("", quantity, "x")
    assert (recording.values[0, 0], recording.rate_hz) == pytest.approx((value, 100))


def test_a_joint_s_letter_is_no_accelerometer(saved):
    names = [f"thumbA_q{axis}" for axis in "xyzw"] + [f"thumbA_pos_{axis}" for axis in "xyz"]
    recording = read(saved(table(",".join(names), [[0.5] * 7])))
    assert [channel.quantity for channel in recording.channels] == ["quat"] * 4 + ["position"] * 3


@pytest.mark.parametrize(
    ("header", "first", "parts"),
    [
        ("", 1_900_000_000, 10**6),
        ("", 1_900_000_000, 1000),
        ("", 12, 1000),
        ("secs,nsecs,a,b", 1_900_000_000, 10**9),
        ("header.stamp.sec,header.stamp.nanosec,a,b", 7, 10**9),
        ("time_s,time_us,a,b", 0, 10**6),
    ],
)
def test_a_clock_in_two_columns(saved, header, first, parts):
    ticks = [first * parts + (12 + at) * parts // 20 for at in range(30)]
    recording = read(
        saved(table(header, [[*divmod(tick, parts), *row] for tick, row in zip(ticks, WAVE, strict=True)]))
    )
    assert recording.values.tolist() == WAVE
    np.testing.assert_allclose(recording.times, np.arange(30) / 20, atol=1e-6)


@pytest.mark.parametrize("name", ["PacketCounter", "seq", "packet_id"])
def test_a_packet_counter_shows_loss_across_its_wrap(saved, name):
    sent = [250, 251, 253, 254, 255, 258, 259, 260]
    text = "# rate: 10 Hz\n" + table(f"{name},a", [[number % 256, 0.5] for number in sent])
    recording = read(saved(text))
    assert "3 of 11 packets are lost" in " ".join(recording.warnings)
    np.testing.assert_allclose(recording.times, (np.array(sent) - 250) / 10)


def test_a_counter_that_starts_again_loses_nothing(saved):
    rows = [[number, 0.5, label] for label in "ab" for number in range(5, 15)]
    assert "lost" not in " ".join(read(saved(table("packet,x,label", rows))).warnings)


@pytest.mark.parametrize("escape", ["\x1b", "\\x1b", "\\033", "^[", ""])
def test_colour_codes_are_no_part_of_a_label(saved, escape):
    label = f"{escape}[1;32mwave{escape}[0m"
    sources = [
        saved(f"a,label\n1.5,{label}\n2.5,wave\n"),
        saved(json.dumps([{"a": 1.5, "label": label}]), "take.json"),
        pd.DataFrame({"a": [1.5], "label": [label]}),
    ]
    assert [set(read(source).labels) for source in sources] == [{"wave"}] * 3


def shimmer(times, state, unit, consensys):
    signals = ["Timestamp", "Gyroscope X", "Gyroscope Y", "Gyroscope Z"]
    header = [["Shimmer"] * 4, signals, [state] * 4]
    if consensys:
        header = [[f"Shimmer_40AC_{signal.replace(' ', '_')}_{state}" for signal in signals]]
    return table("", [*header, [unit, *["no units"] * 3], *([time, 1, 2, 3] for time in times)])


TICKS = (2**24 - 20 * 640 + 640 * np.arange(60)) % 2**24


@pytest.mark.parametrize(
    ("times", "state", "unit", "consensys"),
    [
        (TICKS, "RAW", "no units", False),
        (TICKS % 2**16, "RAW", "no units", False),
        (TICKS, "UNCAL", "Ticks", True),
        (TICKS, "CAL", "Ticks", True),
        (TICKS / 32.768, "CAL", "ms", True),
    ],
)
def test_shimmer_s_clock_ticks_at_32768_hz_and_wraps(saved, times, state, unit, consensys):
    recording = read(saved(shimmer(times, state, unit, consensys)))
    np.testing.assert_allclose(recording.times, np.arange(60) / 51.2, atol=1e-9)


def test_the_raw_columns_of_a_real_shimmer_file(real_data, saved):
    path = sorted((real_data / "shimmer_perdis" / "p04").glob("*"))[0]
    raw = "".join(",".join(line.split(",")[::2]) + "\n" for line in path.read_text().splitlines())
    np.testing.assert_allclose(read(saved(raw)).times, read(path).times, atol=1e-4)


def test_a_model_of_the_first_release_still_gets_the_values_that_it_learned_from(saved):
    path = saved(table("time_ms,delta_ms,gyro_dps_x", [[10 * at, 10, 90] for at in range(5)]))
    then = (Channel("delta_ms"), Channel("gyro_dps_x", "dps", "gyr", "x"))
    assert read(path, **with_stored_channels({}, then)).arranged_as(then).values[0].tolist() == [10, 90]
    assert with_stored_channels({}, read(path).channels) == {}


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        (("time,x,y,z\n", "time,a,b\n"), ["x", "y", "z", "a", "b"]),
        (("", ""), ["gyro_ch0", "gyro_ch1", "ch2", "flex_ch0", "flex_ch1"]),
    ],
)
def test_parts_keep_the_names_that_a_model_of_the_first_release_learned(tmp_path, headers, names):
    for part, header, values in zip(("gyro", "flex"), headers, ("1,2,3", "4,5"), strict=True):
        (tmp_path / f"take-{part}.csv").write_text(
            header + "".join(f"{at / 50},{values}\n" for at in range(9))
        )
    reading = {
        "parts": ["-gyro.csv", "-flex.csv"],
        "time_column": "time" if headers[0] else 0,
        "time_unit": "s",
    }
    stored = with_stored_channels(reading, [Channel(name) for name in names])
    assert read(tmp_path / "take-gyro.csv", **stored).names == names
