"""The model file's names are those of its own table, so that a change to the code cannot break old files."""

import ast
import inspect
import json
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from glovelearn import GloveError, KNNClassifier, Recogniser, load_model, save_model
from glovelearn.pipeline import migrations, model_file
from glovelearn.pipeline.names import MODELS, PARTS, STEPS, class_named
from glovelearn.pipeline.stored_fields import FIRST_RELEASE, SET_BY_SCIKIT_LEARN, fields_of
from glovelearn.signals.scaling import Standardize

V1 = Path(__file__).parents[1] / "fixtures" / "v1"
NAMES = [*STEPS, *MODELS, *PARTS]


@cache
def attribute_nodes(base):
    tree = ast.parse(inspect.getsource(base))
    return [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]


def attributes_of(estimator_class):
    """The settings and learned attributes that the class writes, and all that it knows by name."""
    bases = [base for base in estimator_class.__mro__ if base.__module__.startswith("glovelearn.")]
    nodes = [node for base in bases for node in attribute_nodes(base)]
    assigned = {
        node.attr for node in nodes if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
    }
    written = {name for name in assigned if name.endswith("_") and not name.startswith("_")}
    written |= set(inspect.signature(estimator_class).parameters)
    annotated = {name for base in bases for name in inspect.get_annotations(base)}
    return written, written | annotated | {node.attr for node in nodes} | set(dir(estimator_class))


@pytest.mark.parametrize("part", NAMES)
def test_the_table_names_all_that_a_class_stores(part):
    written, _ = attributes_of(class_named(part))
    new = sorted(migrations.under_file_names(part, dict.fromkeys(written)).keys() - fields_of(part))
    assert not new, (
        f'In pipeline/stored_fields.py, add to ADDED: "{part}": "{" ".join(new)}".'
        " If one only has a new name, put it in RENAMED in pipeline/migrations.py instead."
    )


@pytest.mark.parametrize("part", NAMES)
def test_every_stored_field_still_has_a_home(part):
    _, known = attributes_of(class_named(part))
    kept = fields_of(part) - migrations.RETIRED.get(part, set()) - SET_BY_SCIKIT_LEARN
    lost = sorted(migrations.under_attribute_names(part, dict.fromkeys(kept)).keys() - known)
    assert not lost, (
        f"Stored models hold {lost}, which {class_named(part).__name__} no longer knows. In"
        f' pipeline/migrations.py, add to RENAMED: "{part}": {{"{lost[0]}": "<its attribute now>"}},'
        f' or to RETIRED: "{part}": {{"{lost[0]}"}}.'
    )


@pytest.mark.parametrize("part", FIRST_RELEASE)
def test_a_field_that_old_files_lack_has_a_default(part):
    estimator_class = class_named(part)
    added = fields_of(part) - fields_of(part, added=False)
    attributes = migrations.under_attribute_names(part, dict.fromkeys(added))
    lacking = sorted(name for name in attributes if not hasattr(estimator_class(), name))
    assert not lacking or any(migration.part == part for migration in migrations.MIGRATIONS), (
        f"Files of format 1 lack {lacking}. Give each a class-level default in {estimator_class.__name__}"
        " that does what those models did, or compute it in MIGRATIONS in pipeline/migrations.py."
    )


def stored_parts(value):
    if isinstance(value, dict) and "estimator" in value and len(value) == 1:
        name, settings, learned = value["estimator"]
        yield name, {*settings["dict"], *learned["dict"]}
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from stored_parts(item)


def parts_in(file):
    with zipfile.ZipFile(file) as archive:
        return list(stored_parts(json.loads(archive.read("model.json"))))


def test_the_table_keeps_every_field_of_the_released_files():
    parts = [part for file in V1.rglob("*.glove") for part in parts_in(file)]
    assert len({name for name, _ in parts}) > 30
    for name, fields in parts:
        assert fields <= fields_of(name, added=False), name


X = np.random.default_rng(0).normal(5, 3, size=(20, 3))


@pytest.fixture
def saved(tmp_path):
    recogniser = Recogniser([Standardize()], KNNClassifier(), kind="static").fit(X, X[:, 0] > 5)
    save_model(recogniser, tmp_path / "m.glove")
    return tmp_path / "m.glove"


def test_a_renamed_attribute_keeps_its_name_in_the_file(saved, monkeypatch, tmp_path):
    monkeypatch.setitem(migrations.RENAMED, "standardize", {"offset_": "mean_"})
    recogniser = load_model(saved)
    assert np.allclose(recogniser.steps_[0].mean_, X.mean(axis=0))
    assert not hasattr(recogniser.steps_[0], "offset_")
    save_model(recogniser, tmp_path / "again.glove")
    assert parts_in(tmp_path / "again.glove") == parts_in(saved)


def test_a_migration_changes_earlier_files_alone(saved, monkeypatch, tmp_path):
    def to_variance(fields):
        return fields | {"scale_": fields["scale_"] ** 2} if "scale_" in fields else fields

    later = migrations.Migration(migrations.latest_version() + 1, "standardize", to_variance)
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, later])
    monkeypatch.setitem(migrations.RETIRED, "standardize", {"offset_"})
    monkeypatch.setattr(model_file, "FORMAT_VERSION", migrations.latest_version())
    save_model(load_model(saved), tmp_path / "again.glove")
    for file in (saved, tmp_path / "again.glove"):
        step = load_model(file).steps_[0]
        assert np.allclose(step.scale_, X.var(axis=0)) and not hasattr(step, "offset_")


def test_a_field_from_a_later_release_is_not_silently_ignored(saved, monkeypatch):
    recogniser = load_model(saved)
    recogniser.steps_[0].limit_ = 3.0
    with monkeypatch.context() as later:
        later.setattr(model_file, "__version__", "99.0.0")
        save_model(recogniser, saved, overwrite=True)
    with pytest.raises(GloveError, match=r"(?s)uses 'standardize\.limit_'.*Upgrade"):
        load_model(saved)
