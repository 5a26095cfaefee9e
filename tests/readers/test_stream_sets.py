"""The public sets of long recordings: small files in their layouts, and the sets themselves."""

import numpy as np
import pytest

from glovelearn import GloveError
from glovelearn.readers.datasets import chosen_files, load_dataset
from glovelearn.readers.loading import read, read_contents
from glovelearn.readers.notes import condensed_warnings
from glovelearn.readers.options import DataOptions


def streams(folder, **keys):
    options = DataOptions(path=str(folder), **keys)
    return [(read_contents(path, options), tags) for path, tags in chosen_files(options).items()]


def test_shrec_streams_have_joints_and_the_annotated_frames(saved):
    row = "0.1;0.2;0.3;0;0.6;0;0.8;" * 20 + "\n"
    for name in "123":
        saved(row * 12, f"set/sequences/{name}.txt")
    notes = saved("1;TAP;2;4;ONE;11;15; \n2;V;9;5;\n3;V;1;1;\n", "set/annotations_revised.txt")
    first, second, _ = [contents.recording for contents, _ in streams(notes.parent, kind="static")]
    assert first.labels.tolist() == ["", *["TAP"] * 3, *[""] * 6, "ONE", "ONE"]
    assert (first.format, first.rate_hz, first.warnings) == ("shrec21", pytest.approx(50), ())
    assert first.names[2:5] == ["palm_pos_z", "palm_quat_w", "palm_quat_x"]
    assert first.values[0, :7].tolist() == [0.1, 0.2, 0.3, 0.8, 0, 0.6, 0]
    tip = first.channels[-7]
    assert (tip.sensor, tip.quantity, tip.axis, tip.unit) == ("little_tip", "position", "x", "m")
    assert not second.labels.any() and "frames 9 to 5" in second.warnings[0]
    assert read(notes.parent / "sequences/1.txt", rate_hz=50).names[0] == "ch0"


def test_penslr_takes_end_at_semicolons(saved):
    rows = [" ".join(str(row + column / 10) for column in range(17)) + " \n" for row in range(9)]
    path = saved("".join([*rows[:4], ";\n", *rows[4:], ";π\n"]), "set/part/Subject2/OneTwoOne.txt")
    dataset = load_dataset(DataOptions(path=str(path.parents[2])))
    assert dataset.labels.tolist() == ["One-Two-One"] * 2 and dataset.subjects.tolist() == ["Subject2"] * 2
    assert [take.values[:, 0].tolist() for take in dataset.samples] == [[0, 1, 2, 3], [4, 5, 6, 7, 8]]
    assert dataset.samples[0].rate_hz == pytest.approx(10)
    assert dataset.samples[0].names[::3] == [
        "acc_x",
        "linear_acc_x",
        "gyr_x",
        "gravity_x",
        "flex_1",
        "flex_4",
    ]


def test_uhh_labels_the_frames_of_gestures_0_to_9(tmp_path):
    ones = np.ones((5, 3))
    targets = np.c_[np.ones((5, 2)), [0, 1, 1, 0, 0]]
    for name in ("na_0", "na_10"):
        np.savez(tmp_path / f"{name}_fullSet.npz", gyro=ones, acc=2 * ones, fused=3 * ones, targets=targets)
    [(contents, tags)] = streams(tmp_path, channels=["gyr_*", "acc_*"])
    assert tags == {"subject": "na"} and contents.tags["label"].tolist() == ["", "g0", "g0", "", ""]
    assert contents.recording.values[0].tolist() == [1, 1, 1, 2, 2, 2]
    assert contents.recording.rate_hz == pytest.approx(30)

    np.savez(tmp_path / "na_1_fullSet.npz", gyro=ones, acc=ones, fused=ones, targets=targets.astype(object))
    with pytest.raises(GloveError, match="pickled"):
        streams(tmp_path)


def test_uci_emg_is_brought_back_to_200_hz(saved):
    header = "\t".join(["time", *(f"channel{number}" for number in range(1, 9)), "class"])
    rows = [
        f"{ms + 1}\t" + f"{ms // 5}\t" * 8 + str(2 * (ms >= 50))
        for ms in range(100)
        if ms % 7 != 3 or ms % 5 == 0
    ]
    path = saved("\n".join([header, *rows, ""]), "set/07/1_raw_data_10-00_01.01.30.txt")
    [(contents, tags)] = streams(path.parents[1])
    stream = contents.recording
    assert tags == {"subject": "07"} and {channel.quantity for channel in stream.channels} == {"emg"}
    assert stream.values[:, 0].tolist() == list(range(20)) and np.allclose(np.diff(stream.times), 0.005)
    assert stream.labels.tolist() == [""] * 10 + ["fist"] * 10
    table = read(path, format="table")
    assert len(table) == len(rows) and set(table.labels) == {"0", "2"}


def test_warnings_that_differ_in_channels_and_numbers_are_one(saved):
    texts = ["ax,ay,az\n1,2,3\n", "AccX,AccY\n1,2\n", "Acc X,Acc Y,Acc Z,b_ax,b_ay\n1,2,3,4,5\n", "gx\n1\n"]
    folded = condensed_warnings(read(saved(text, f"{number}.csv")) for number, text in enumerate(texts))
    assert len(folded) == 2 and "units.acc" in folded[0] and "2.csv" in folded[0] and "units.gyr" in folded[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "files", "subjects", "gestures"),
    [
        ("shrec21/training_set", 108, 0, 17),
        ("shrec21/test_set", 72, 0, 17),
        ("uhh", 50, 5, 10),
        ("uci_emg", 63, 33, 6),  # rest and five gestures; nobody in these files made the sixth
    ],
)
def test_whole_sets(real_data, folder, files, subjects, gestures):
    found = streams(real_data / folder)
    labels = {label for contents, _ in found for label in np.unique(contents.tags["label"])} - {""}
    people = {tags["subject"] for _, tags in found if "subject" in tags}
    assert (len(found), len(people), len(labels)) == (files, subjects, gestures)
    assert len(condensed_warnings(contents.recording for contents, _ in found)) <= 1


@pytest.mark.slow
def test_whole_penslr(real_data):
    dataset = load_dataset(DataOptions(path=str(real_data / "penslr")))
    words = {word for label in dataset.classes for word in label.split("-")}
    assert (len(dataset), len(words), len(set(dataset.subjects))) == (499 + 2514 + 100, 16, 5)
