import io
import json
import zipfile

import numpy as np
import pytest
from sklearn.preprocessing import StandardScaler

from glovelearn import GloveError, KernelELMClassifier, Recogniser, load_model, save_model

X = np.random.default_rng(0).normal(size=(30, 3))
Y = np.where(X[:, 0] > 0, "안녕", "*/")


@pytest.fixture
def saved(tmp_path):
    save_model(Recogniser([], KernelELMClassifier(), kind="static").fit(X, Y), tmp_path / "m.glove")
    return tmp_path / "m.glove"


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in (entries | change(entries)).items():
            archive.writestr(name, content)


def manifest_with(old, new):
    return lambda entries: {"model.json": entries["model.json"].replace(old, new)}


def npy(descr, shape):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": descr, "fortran_order": False, "shape": shape})
    return lambda _: {"arrays/0.npy": header.getvalue() + bytes(8)}


def test_the_file_is_json_and_plain_arrays(saved):
    with zipfile.ZipFile(saved) as archive:
        assert json.loads(archive.read("model.json"))["format_version"] == 1
        for name in set(archive.namelist()) - {"model.json"}:
            assert np.load(archive.open(name), allow_pickle=False).dtype != object
    assert np.mean(load_model(saved).predict(X) == Y) > 0.9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (manifest_with(b'"format_version": 1', b'"format_version": 2'), "newer format"),
        (manifest_with(b'"kernel_elm"', b'"os.system"'), "uses 'os.system'"),
        (manifest_with(b'"rate_hz_"', b'"__class__"'), "__class__"),
        (lambda _: {"model.json": b"[" * 100_000}, "damaged"),
        (lambda _: {"../outside": b""}, "outside"),
        (lambda _: {"arrays/0.npy": bytes(40_000_000)}, "past the limits"),
        (npy("<f8", (10**6, 10**6)), "values that it claims"),
        (npy("|O", (1,)), "damaged"),
    ],
)
def test_a_strange_file_is_refused(saved, change, message):
    rewrite(saved, change)
    with pytest.raises(GloveError, match=f"m.glove: .*{message}"):
        load_model(saved)


def test_a_file_cut_anywhere_is_refused(saved):
    whole = saved.read_bytes()
    for length in range(0, len(whole), 97):
        saved.write_bytes(whole[:length])
        with pytest.raises(GloveError, match="cut off"):
            load_model(saved)


def test_a_foreign_step_is_refused_and_nothing_written(tmp_path):
    recogniser = Recogniser([], KernelELMClassifier(), kind="static").fit(X, Y)
    with pytest.raises(GloveError, match="StandardScaler cannot be stored"):
        save_model(recogniser.set_params(steps=[StandardScaler()]), tmp_path / "m.glove")
    assert not list(tmp_path.iterdir())
