"""Zip files, NumPy, Edge Impulse, BVH and ROS bags."""

import io
import json
import zipfile

import cbor2
import numpy as np
import pytest

from glovelearn import GloveError
from glovelearn.readers import zips
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.options import DataOptions

TAKES = np.round(np.random.default_rng(0).normal(size=(6, 20, 3)), 3)
CSV = "time (s),a\n0,1\n0.01,2\n"


def zipped(entries):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def labels_in(path, **options):
    return load_dataset(DataOptions(path=str(path), **options)).labels.tolist()


def test_a_zip_is_a_folder_and_nothing_is_unpacked(saved, tmp_path):
    names = ["set/up/1.csv", "set\\down\\1.csv", "__MACOSX/set/up/1.csv", "../out/1.csv", "set/../../1.csv"]
    path = saved(zipped(dict.fromkeys(names, CSV)), "in/export.zip")
    assert labels_in(path, pattern="**/{label}/*.csv") == ["down", "up"]
    assert labels_in(path / "set", pattern="{label}/*.csv") == ["down", "up"]
    assert read(path / "set/up/1.csv").values.tolist() == [[1], [2]]
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]
    with pytest.raises(GloveError, match="2 recordings"):
        read(path)


def test_a_zip_for_each_take_but_not_a_backup(saved, tmp_path):
    for name in ("up/1.zip", "up/2.zip", "down/1.zip"):
        saved(zipped({"Raw Data.csv": CSV}), f"zips/{name}")
    assert labels_in(tmp_path / "zips", pattern="{label}/*/*.csv") == ["down", "up", "up"]
    assert len(read(tmp_path / "zips/up/1.zip")) == 2
    saved("a,label\n1.5,up\n", "plain/1.csv")
    saved(zipped({"1.csv": "a,label\n1.5,up\n"}), "plain/backup.zip")
    assert labels_in(tmp_path / "plain") == ["up"]


def test_zips_past_the_limits_or_damaged_are_refused(saved, monkeypatch):
    monkeypatch.setattr(zips, "MAX_ZIP_ENTRIES", 2)
    for name, content, words in (
        ("many", zipped(dict.fromkeys("abc", CSV)), "limit of 2 entries"),
        ("large", zipped({"a.csv": bytes(65 << 20)}), "unpacks to more than the limit"),
        ("cut", zipped({"a.csv": CSV})[:-30], "damaged zip"),
    ):
        with pytest.raises(GloveError, match=words):
            read(saved(content, f"{name}.zip"))


Y = np.array([0, 1, 1, 0, 2, 2])
NAMES = np.array(["up", "down", "rest"])


@pytest.mark.parametrize(
    "arrays",
    [
        {"X": TAKES, "y": NAMES[Y]},
        {"data": TAKES, "labels": Y, "class_names": NAMES},
        {"x": TAKES, "y": np.eye(3)[Y], "classes": NAMES},
        {"arr_0": TAKES, "arr_1": NAMES[Y].astype("S")},
        {"X_train": TAKES[:4], "y_train": NAMES[Y[:4]], "X_test": TAKES[4:], "y_test": NAMES[Y[4:]]},
    ],
)
def test_a_data_set_in_an_npz_file(tmp_path, arrays):
    np.savez(tmp_path / "set.npz", **arrays)
    takes = read_takes(tmp_path / "set.npz")
    np.testing.assert_array_equal([take.values for take in takes], TAKES)
    assert [take.labels[0] for take in takes] == NAMES[Y].tolist()


def test_npy_files(tmp_path):
    np.save(tmp_path / "X.npy", TAKES.swapaxes(1, 2))
    np.save(tmp_path / "y.npy", Y)
    dataset = load_dataset(DataOptions(path=str(tmp_path), transposed=True))
    np.testing.assert_array_equal([sample.values for sample in dataset.samples], TAKES)
    assert dataset.labels.tolist() == list(map(str, Y))
    np.save(tmp_path / "take.npy", TAKES[0])
    np.testing.assert_array_equal(read(tmp_path / "take.npy").values, TAKES[0])
    np.save(tmp_path / "hand.npy", np.zeros((30, 21, 3)))
    hand = read(tmp_path / "hand.npy")
    assert (hand.values.shape, hand.channels[-1].sensor) == ((30, 63), "little_tip")


def test_arrays_of_unequal_takes_and_pickles(tmp_path):
    np.savez(tmp_path / "takes.npz", TAKES[0], TAKES[1][:9])
    assert [len(take) for take in read_takes(tmp_path / "takes.npz")] == [20, 9]
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    with pytest.raises(GloveError, match="pickled"):
        read(tmp_path / "objects.npy")


SAMPLE = {
    "protected": {"ver": "v1", "alg": "none"},
    "signature": "0" * 64,
    "payload": {
        "interval_ms": 16,
        "sensors": [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"],
        "values": TAKES[0].tolist(),
    },
}


@pytest.mark.parametrize(
    "content",
    [json.dumps(SAMPLE), json.dumps(SAMPLE, indent=4, sort_keys=True), cbor2.dumps(SAMPLE)],
    ids=["json", "indented", "cbor"],
)
def test_edge_impulse_samples(saved, content):
    recording = read(saved(content, "wave.1a2b"))
    assert (recording.format, recording.rate_hz) == ("edge_impulse", pytest.approx(62.5))
    assert {(channel.quantity, channel.unit) for channel in recording.channels} == {("acc", "m/s^2")}
    np.testing.assert_array_equal(recording.values, TAKES[0])
    with pytest.raises(GloveError, match="damaged Edge Impulse"):
        read(saved(content[: len(content) // 2], "cut"))


def test_edge_impulse_s_list_of_labels(saved):
    stretches = [{"startIndex": 2, "endIndex": 4, "label": "tap"}]
    files = [
        {"path": "training/a.json", "label": {"type": "label", "label": "wave"}},
        {"path": "training/b.json", "label": {"type": "multi-label", "labels": stretches}},
    ]
    saved(json.dumps({"version": 1, "files": files}), "info.labels")
    assert set(read(saved(json.dumps(SAMPLE), "training/a.json")).labels) == {"wave"}
    assert read(saved(json.dumps(SAMPLE), "training/b.json")).labels[:6].tolist() == [
        "",
        "",
        *["tap"] * 3,
        "",
    ]


BVH = """HIERARCHY
ROOT Hand
{
  OFFSET 0 0 0
  CHANNELS 4 Xposition Yposition Zposition Zrotation
  JOINT Index1 {
    OFFSET 0 8 0
    CHANNELS 1 Xrotation
    End Site { OFFSET 0 4 0 }
  }
}
MOTION
Frames: 3
Frame Time: .008
1 2 3 90 -45
1 2 3 90 -45
1 2 3 90 -45
"""


def test_bvh(saved):
    recording = read(saved(BVH, "hand.bvh"))
    assert recording.names[2:] == ["Hand_Zposition", "Hand_Zrotation", "Index1_Xrotation"]
    assert recording.rate_hz == pytest.approx(125)
    np.testing.assert_allclose(recording.values, [[1, 2, 3, np.pi / 2, -np.pi / 4]] * 3)
    with pytest.raises(GloveError, match="line 16"):
        read(saved(BVH.replace("-45\n1 2 3 90 -45", "-45\n1 2 3", 1), "hand.bvh"))


def write_bag(path, kind):
    """An IMU at 100 Hz without an orientation, and two joints at 50 Hz. Each reads its own time."""
    from rosbags import rosbag1, rosbag2, typesys

    store = typesys.get_typestore(typesys.Stores.ROS1_NOETIC if kind == "ros1" else typesys.Stores.LATEST)
    types = {name.rpartition("/")[2]: item for name, item in store.types.items()}
    if kind == "ros1":
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[kind])
        serialize = store.serialize_cdr
    with writer:
        topics = {
            name: writer.add_connection(topic, f"sensor_msgs/msg/{name}", typestore=store)
            for name, topic in (("Imu", "/palm/imu/data"), ("JointState", "/joint_states"))
        }
        for frame in range(21):
            time, none, zeros = frame / 100, np.zeros(0), np.zeros(9)
            stamp = store.types["builtin_interfaces/msg/Time"](100, frame * 10**7)
            header = types["Header"](*[frame] * (kind == "ros1"), stamp, "")
            vector = types["Vector3"](time, 0, 9.8)
            messages = {"Imu": (types["Quaternion"](0, 0, 0, 0), zeros, vector, zeros, vector, zeros)}
            if frame % 2 == 0:
                messages["JointState"] = (["index_mcp", "thumb"], np.array([time, 1]), none, none)
            for name, fields in messages.items():
                raw = serialize(types[name](header, *fields), topics[name].msgtype)
                writer.write(topics[name], 200 * 10**9 + frame, raw)


@pytest.mark.parametrize("kind", ["ros1", "SQLITE3", "MCAP"])
def test_ros_bags(tmp_path, saved, kind):
    pytest.importorskip("rosbags")
    path = tmp_path / ("take.bag" if kind == "ros1" else "take")
    write_bag(path, kind)
    recording = read(path)
    assert recording.names[:3] == ["index_mcp", "thumb", "palm_imu_acc_x"]
    assert [channel.quantity for channel in recording.channels] == ["angle"] * 2 + ["acc"] * 3 + ["gyr"] * 3
    np.testing.assert_allclose(recording.values[:, [0, 2]].T, [np.arange(21) / 100] * 2, atol=1e-9)
    assert read(path, channels=["thumb"]).rate_hz == pytest.approx(50)
    [file] = [path] if path.is_file() else [item for item in path.iterdir() if item.suffix != ".yaml"]
    assert read(saved(zipped({file.name: file.read_bytes()}), "bag.zip")).names == recording.names
    with pytest.raises(GloveError, match="damaged ROS bag"):
        read(saved(file.read_bytes()[:200], f"cut{file.suffix}"))
