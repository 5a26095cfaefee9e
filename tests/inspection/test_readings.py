"""`init` keeps the reading that the data supports, and says what its own config reads."""

import json
import shlex
import zipfile
from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest

from glovelearn.study.config import load_config
from glovelearn.study.experiment import load_data

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
GESTURES = ("hoop", "ramp", "zig")


def movement(gesture, seed=0, frames=30, channels=3):
    phase = np.linspace(0, 2 * np.pi, frames)[:, None] * (gesture + 1) / 2 + gesture + 2 * np.arange(channels)
    return np.sin(phase) + np.random.default_rng([gesture, seed]).normal(0, 0.05, (frames, channels))


def hold(posture, seed=0, frames=60):
    """A posture in which the hand drifts."""
    drift = np.random.default_rng([posture, seed]).normal(0, 0.6, (frames, 6)).cumsum(axis=0)
    return np.round(np.random.default_rng(posture).uniform(10, 90, 6) + drift, 1)


def text(values, header="", before=None, after=None, rate=None):
    lines = [[f"{value:.4g}" for value in row] for row in values]
    for at, cells in enumerate(lines):
        cells[:0] = [f"{at / rate:.3f}"] * bool(rate) if rate else []
        cells[:0] = [] if before is None else [str(before[at])]
        cells += [] if after is None else [str(after[at])]
    return "".join(",".join(cells) + "\n" for cells in [*[[header]] * bool(header), *lines])


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        path = tmp_path / "data" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)

    return write


@pytest.fixture
def init(cli):
    """What `init` prints as JSON, with the config that it wrote."""

    def run(*arguments, path="data"):
        result = cli("init", path, "--json", "--overwrite", *arguments)
        assert result.exit_code == 0, result.stderr
        found = json.loads(result.stdout)
        return found | {"config": load_config(), "said": " ".join(found["assumptions"])}

    return run


def class_sizes(found):
    return Counter(load_data(found["config"])[0].labels.tolist())


def test_gesture_folders_win_over_irregular_names(save, init):
    for (gesture, name), wearer in product(enumerate(GESTURES[:2]), ("kim", "lou", "max")):
        save(f"{name}/log_{name}_{wearer}.csv", "\n".join(text(movement(gesture, at)) for at in range(3)))
    for name in ("1", "2", "max", "slow_1"):
        save(f"other/log_other_{name}.csv", "\n".join(text(movement(2, at)) for at in range(3)))
    found = init()
    assert (class_sizes(found), found["subjects"]) == ({"hoop": 9, "ramp": 9, "other": 12}, [])


@pytest.mark.parametrize(
    ("holds", "header", "label_first", "rate"),
    [
        (1, "", True, None),
        (1, "", False, None),
        (2, "a,b,c,d,e,f,y", False, None),
        (6, "", True, None),
        (1, "time,a,b,c,d,e,f,sign", False, 30),
    ],
)
def test_a_table_of_drifting_postures_is_static(save, init, holds, header, label_first, rate):
    order = list(product(range(holds), range(3)))
    values = np.concatenate([hold(posture, seed) for seed, posture in order])
    labels = np.repeat([posture for _, posture in order], 60)
    save("all.csv", text(values, header, rate=rate, **{"before" if label_first else "after": labels}))
    found = init()
    assert (found["kind"], found["samples"], len(found["channels"])) == ("static", len(values), 6)
    if holds == 6:  # the rows of one hold stay in one fold
        assert len(set(load_data(found["config"])[0].takes)) == 18
        assert init("--set", "kind=static")["config"].data == found["config"].data


def test_a_file_of_rows_for_each_posture_is_static(save, init):
    for posture, name in enumerate("ABC"):
        save(f"{name}.csv", text(hold(posture)))
    found = init()
    assert (found["kind"], found["samples"]) == ("static", 180)


@pytest.mark.parametrize("repeats", [2, 6])
def test_a_table_of_movements_without_a_clock_is_dynamic(save, init, repeats):
    order = list(product(range(repeats), range(3)))
    values = np.concatenate([movement(gesture, seed) + gesture for seed, gesture in order])
    save("all.csv", text(values, after=np.repeat([gesture + 1 for _, gesture in order], 30)))
    found = init()
    assert (found["kind"], found["samples"]) == ("dynamic", len(order))


def test_a_doubt_about_the_kind_names_a_setting_that_works(save, init):
    values = np.concatenate([np.tile(movement(gesture), (4, 1)) + 9 * gesture for gesture in range(3)])
    save("all.csv", text(values, "time,a,b,c,label", after=np.repeat(GESTURES, 120), rate=30))
    found = init()
    flag = found["said"].split("run init with ")[1].split(".")[0]
    assert {found["kind"], init(*shlex.split(flag))["kind"]} == {"static", "dynamic"}


def test_a_button_column_is_not_the_label(save, init):
    for (gesture, name), take in product(enumerate(GESTURES), range(3)):
        save(f"{name}/{take}.csv", text(movement(gesture, take), after=np.arange(30) // 20))
    assert class_sizes(init()) == dict.fromkeys(GESTURES, 3)


def test_signs_in_a_name_are_not_subjects(save, init):
    for signs, day in (("ABC", 4), ("AC", 5), ("BA", 4), ("CAB", 9)):
        values = np.concatenate([hold(ord(sign), day, 12) for sign in signs])
        name = f"log_{'_'.join(signs)}_2031-03-0{day}-10-1{len(signs)}-00.csv"
        save(name, text(values, "label,a,b,c,d,e,f", before=np.repeat(list(signs), 12)))
    found = init()
    assert (found["subjects"], found["sessions"]) == ([], ["2031-03-04", "2031-03-05", "2031-03-09"])


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("longer", [0, 3])
def test_a_channel_in_each_row(save, init, named, longer):
    for (gesture, name), take in product(enumerate(GESTURES), range(2)):
        values = movement(gesture, take, 60 + longer * (take + 2 * gesture)).T
        save(f"{name}/{take}.txt", text(values, before=["ax", "ay", "az"] if named else None))
    found = init()
    assert (found["samples"], len(found["channels"]), found["config"].data.transposed) == (6, 3, True)


@pytest.mark.parametrize(("folder", "takes"), [("old", 2), ("day2", 5)])
def test_a_subfolder_never_pushes_out_the_takes_beside_it(save, init, folder, takes):
    for gesture, name in enumerate(GESTURES):
        for take in range(5):
            save(f"train/{name}/{folder + '/' if take > 1 else ''}{take}.csv", text(movement(gesture, take)))
        save(f"test/{name}/1.csv", text(movement(gesture, 9)))
    found = init()
    assert (class_sizes(found), found["test_samples"]) == (dict.fromkeys(GESTURES, takes + 1), 3)


def test_letters_and_digits_with_a_file_for_each_sign(save, init):
    for posture, sign in enumerate("AB12"):
        save(f"{sign}.csv", text(hold(posture, frames=20), after=[sign] * 20))
    found = init()
    assert (found["samples"], len(found["channels"]), found["classes"]) == (80, 6, ["1", "2", "A", "B"])


@pytest.mark.parametrize(
    "template",
    [
        "{label}/band_2031-05-06T10.1{take}.07_AB_{sensor}_{rate}.000Hz_1.0.0.csv",
        "{label}/2031-05-06_10-1{take}-07/{sensor}.csv",
        "{label}/{sensor}_{take}.csv",
        "{sensor}/{label}_{take}.csv",
        "{label}_{sensor}_{take}.csv",
    ],
)
def test_a_file_for_each_sensor(save, init, template):
    for (gesture, label), take in product(enumerate(GESTURES), range(2)):
        for sensor, rate in (("Accelerometer", 25), ("Gyroscope", 50)):
            name = template.format(label=label, take=take, sensor=sensor, rate=rate)
            save(name, text(movement(gesture, take, rate + 1), "time (s),x,y,z", rate=rate))
    dataset, _ = load_data(init()["config"])
    assert (Counter(dataset.labels.tolist()), dataset.subjects) == (dict.fromkeys(GESTURES, 2), None)
    assert [channel.quantity for channel in dataset.channels] == ["acc"] * 3 + ["gyr"] * 3


def test_two_hands_on_one_clock_are_one_take(save, init):
    for (gesture, label), take, hand in product(enumerate(GESTURES), range(2), ("left", "right")):
        times = 1_900_000_000_000 + 60_000 * (2 * gesture + take) + 20 * np.arange(30)
        save(f"{label}/{take}_{hand}.csv", text(movement(gesture, take), "time,a,b,c", before=times))
    found = init()
    assert (found["samples"], len(found["channels"])) == (6, 6)


def test_parts_without_a_clock_ask_for_the_rate(save, init, cli):
    for (gesture, label), take in product(enumerate(GESTURES), range(2)):
        save(f"{label}/{take}_hand.txt", text(movement(gesture, take, channels=4)))
        save(f"{label}/{take}_wrist.txt", text(movement(gesture, take)))
    assert "--rate" in cli("init", "data").stderr
    assert init("--rate", 50)["channels"][3:5] == ["hand_ch3", "wrist_ch0"]


def test_many_unreadable_files_are_reported_with_their_cause(save, cli):
    for (gesture, label), take in product(enumerate(GESTURES[:2]), range(2)):
        header = "q1,q2,q3,q4" if gesture or take else "a,b,c,d"
        save(f"{label}/{take}.csv", text(movement(gesture, take, channels=4), header))
    assert "3 of the 4 files" in (message := cli("init", "data").stderr)
    assert "quaternion_order" in message


def test_long_takes_with_a_hole(save, init):
    for (gesture, label), take in product(enumerate(GESTURES), range(2)):
        values = movement(gesture, take, 81)
        values[40, 0] = np.nan if gesture == take == 0 else values[40, 0]
        save(f"{label}/{take}.csv", text(values, "time (s),a,b,c", rate=4))
    config = init()["config"]
    assert (config.steps[0], config.data.windows.seconds) == ("fill_gaps", 2)


def test_a_rare_class_is_named_by_init_and_inspect(save, init, cli):
    labels = np.array(list("AB" * 10 + "C" * 3))
    save("all.csv", text([hold(ord(label), at, 1)[0] for at, label in enumerate(labels)], after=labels))
    found = init()
    assert "'C' has 3" in found["said"] and found["config"].evaluation.folds == 3
    assert (
        "imbalanced"
        in cli("inspect", "data/all.csv", "--set", "kind=static", "--set", "label_column=-1").stdout
    )


def test_a_zipped_edge_impulse_export_keeps_its_split(tmp_path, init, cli):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("README.txt", "Exported 2031")
        for (gesture, label), take in product(enumerate(GESTURES), range(4)):
            payload = {"interval_ms": 16, "sensors": sensors, "values": movement(gesture, take).tolist()}
            name = (
                f"{'training' if take else 'testing'}/{label}.json.{gesture}k{take}j9xq2m.ingestion-7f.json"
            )
            archive.writestr(name, json.dumps({"protected": {}, "payload": payload}))
    found = init(path="export.zip")
    assert (class_sizes(found), found["test_samples"]) == (dict.fromkeys(GESTURES, 4), 3)
    assert json.loads(cli("inspect", "export.zip", "--json").stdout)["rate_hz"] == pytest.approx(62.5)


def test_arrays_keep_their_split(tmp_path, init):
    takes, labels = np.array([movement(at % 3, at) for at in range(12)]), np.arange(12) % 3
    np.savez(tmp_path / "set.npz", X_train=takes[:9], y_train=labels[:9], X_test=takes[9:], y_test=labels[9:])
    assert init(path="set.npz")["config"].evaluation.test_sessions == ["test"]
    (tmp_path / "data").mkdir()
    for split, rows in (("train", slice(9)), ("test", slice(9, None))):
        np.save(tmp_path / f"data/X_{split}.npy", takes[rows].swapaxes(1, 2))
        np.save(tmp_path / f"data/y_{split}.npy", labels[rows])
    found = init()
    assert (found["samples"], found["test_samples"], len(found["channels"])) == (12, 3, 3)


def stream(seed, background=""):
    """Six gestures of 30 frames with 20 frames between them, and the label of each frame."""
    order = np.random.default_rng(seed).permutation(6) % 3
    rest = np.random.default_rng(seed).normal(0, 0.05, (20, 3))
    values = np.concatenate([part for gesture in order for part in (rest, movement(gesture, seed))] + [rest])
    labels = [name for gesture in order for name in [background] * 20 + [GESTURES[gesture]] * 30]
    return values, labels + [background] * 20, order


@pytest.mark.parametrize("background", ["", "rest", "0", "nothing"])
def test_streams_labelled_by_frame(save, init, background):
    for seed, wearer in enumerate(("kim", "lou")):
        values, labels, _ = stream(seed, background)
        save(f"{wearer}.csv", text(values, "time (s),a,b,c,label", after=labels, rate=50))
    found = init()
    assert (found["samples"], found["classes"], found["subjects"]) == (12, list(GESTURES), ["kim", "lou"])
    assert background in found["config"].continuous.background
    assert init("--set", "continuous=false")["config"].continuous is None


def test_streams_without_a_clock_name_the_rate(save, init):
    values, labels, _ = stream(0, "rest")
    save("all.csv", text(values, "a,b,c,label", after=labels))
    assert "--rate" in init()["said"]
    assert init("--rate", 50)["config"].continuous is not None


@pytest.mark.parametrize(
    ("template", "header"),
    [
        ("{name}_events.csv", "start,end,label\n"),
        ("{name}.labels.txt", ""),
        ("../labels/{name}.csv", "Onset (s),Offset (s),Gesture\n"),
        ("events.csv", "start,end,label\n"),
    ],
)
def test_streams_labelled_by_annotation(save, init, template, header):
    for seed, (wearer, name) in enumerate(product(("kim", "lou"), ["stream"])):
        values, _, order = stream(seed)
        save(f"{wearer}/raw/{name}.csv", text(values, "time (s),a,b,c", rate=50))
        lines = [f"{at + 0.4},{at + 1},{GESTURES[gesture]}\n" for at, gesture in enumerate(order)]
        save(f"{wearer}/raw/{template.format(name=name)}", header + "".join(lines))
    found = init()
    assert found["config"].continuous.annotations == template
    assert (found["samples"], found["classes"], found["subjects"]) == (12, list(GESTURES), ["kim", "lou"])


def test_streams_labelled_by_order(save, init):
    for seed, wearer in enumerate(("kim", "lou")):
        for order in [*permutations(range(3), 1), *permutations(range(3), 2)]:
            values = np.concatenate([movement(gesture, seed) for gesture in order])
            save(f"{wearer}/{'-'.join(GESTURES[at] for at in order)}_1.csv", text(values, "t,a,b,c", rate=50))
    found = init()
    assert found["config"].continuous.label_separator == "-"
    assert (found["samples"], found["classes"], found["subjects"]) == (30, list(GESTURES), ["kim", "lou"])


def test_names_of_two_words_are_not_sentences(save, init):
    for (gesture, name), take in product(enumerate(("up-left", "up-right", "down-left", "down-right")), "12"):
        save(f"{name}/{take}.csv", text(movement(gesture, int(take)), "t,a,b,c", rate=50))
    found = init()
    assert (found["config"].continuous, len(found["classes"])) == (None, 4)


@pytest.mark.parametrize(
    "name",
    ["landmark_{joint}_{axis}", "{axis}{joint}", "{finger}_{bone}_pos_{axis}", "{Finger}_{BONE}_{AXIS}"],
    ids=["mediapipe", "numbered", "leap", "manus"],
)
def test_hand_skeletons_are_joint_positions(save, init, name):
    joints = [
        ("wrist", "0"),
        *product(("thumb", "index", "middle", "ring", "pinky"), ("mcp", "pip", "dip", "tip")),
    ]
    header = [
        name.format(
            joint=at,
            axis=axis,
            AXIS=axis.upper(),
            finger=finger,
            Finger=finger.title(),
            bone=bone,
            BONE=bone.upper(),
        )
        for (at, (finger, bone)), axis in product(enumerate(joints), "xyz")
    ]
    for (gesture, label), take in product(enumerate(GESTURES), range(2)):
        save(f"{label}/{take}.csv", text(movement(gesture, take, channels=63), ",".join(header)))
    dataset, _ = load_data(init()["config"])
    assert Counter(channel.quantity for channel in dataset.channels) == {"position": 63}


def test_a_new_row_without_its_label_is_read_as_the_model_s_channels(save, init, cli, tmp_path):
    values = np.concatenate([hold(posture, frames=20) for posture in range(3)]).round()
    save("all.csv", text(values, before=np.repeat([0, 1, 2], 20)))
    init()
    quick = ("--set", "model.name=lda", "--set", "tracking.enabled=false")
    assert cli("train", "--out", "run", *quick).exit_code == 0
    (tmp_path / "new.csv").write_text(text(values[[25, 45]]))
    result = cli("predict", "run/model.glove", "new.csv", "--json")
    assert [item["label"] for item in json.loads(result.stdout)] == ["1", "2"]


def test_shuffled_postures_with_a_number_in_front(save, init):
    labels = np.random.default_rng(0).integers(0, 5, 100)
    save("all.csv", text([hold(label, at, 1)[0].round() for at, label in enumerate(labels)], before=labels))
    assert class_sizes(init()) == Counter(map(str, labels))


def test_a_phone_s_zip_for_each_take(tmp_path, init):
    for (gesture, label), take in product(enumerate(GESTURES), range(2)):
        (tmp_path / "data" / label).mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(tmp_path / "data" / label / f"2031-05-06_10-0{take}-00.zip", "w") as archive:
            for sensor in ("Accelerometer", "Gyroscope"):
                archive.writestr(f"{sensor}.csv", text(movement(gesture, take), "Time (s),x,y,z", rate=100))
            archive.writestr("meta/device.csv", "property,value\nversion,1.1\n")
            archive.writestr("meta/time.csv", "event,time,system\nSTART,0,1.5\nPAUSE,3.1,4.6\n")
    found = init()
    assert (found["samples"], len(found["channels"])) == (6, 6)


@pytest.mark.parametrize("header", ["", "a,b,c,d,e,f"])
def test_a_file_of_one_row_is_a_posture(save, init, header):
    for (posture, label), take in product(enumerate("ABC"), range(3)):
        save(f"{label}/{take}.csv", text(hold(posture, take, 1), header))
    found = init()
    assert (found["kind"], found["samples"], len(found["channels"])) == ("static", 9, 6)


def test_labelled_rows_of_smooth_values_are_not_channels(save, init):
    labels = np.arange(18) % 3
    save("all.csv", text([movement(label, at, 60)[:, 0] for at, label in enumerate(labels)], before=labels))
    assert class_sizes(init()) == {"0": 6, "1": 6, "2": 6}
