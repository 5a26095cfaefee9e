"""Every public name is typed, documented in NumPy's style, and its examples run."""

import doctest
import inspect
import re
import warnings
from importlib import import_module

import pytest

import glovelearn
from glovelearn.pipeline.names import MODELS, STEPS, class_named

HOMES = [
    "glovelearn",
    *(f"glovelearn.{name}" for name in ("steps", "features", "sources", "outputs", "testing")),
]
PUBLIC = {name: getattr(home, name) for home in map(import_module, HOMES) for name in home.__all__}
WITH_EXAMPLES = {
    *("Recording", "read", "dtw_distances", "estimate_orientation", "Step", "KernelELMClassifier"),
    *("AutoClassifier", "Recogniser", "StreamingRecogniser", "save_model", "train"),
}
# What the docs of the first release imported.
OLD_PATHS = {
    "glovelearn.features.statistics": "Statistics",
    "glovelearn.signals.median": "MedianFilter",
    "glovelearn.live.session": "live_events",
    "glovelearn.live.sources.opening": "open_source",
}


def sections(docstring):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """The names in lines such as `low, high : float`."""
    heads = re.findall(r"^([*\w][*\w, ]*?)(?: :|$)", section, re.MULTILINE)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def signature_of(thing):
    try:
        return inspect.signature(thing)
    except ValueError:  # a warning, which takes whatever Python's own take
        return inspect.Signature()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_lists_the_parameters(name):
    thing = PUBLIC[name]
    found, signature = sections(inspect.cleandoc(thing.__doc__ or "")), signature_of(thing)
    assert found, f"{name} needs a NumPy-style docstring, with Parameters or Attributes, shapes and units."
    listed = entries(found.get("Parameters", ""))
    assert listed <= set(signature.parameters), f"{name} documents a parameter that it does not take."
    missing = set(signature.parameters) - listed - entries(found.get("Attributes", ""))
    assert not missing, f"Add {sorted(missing)} to the Parameters of {name}."
    if inspect.isfunction(thing) and signature.return_annotation is not None:
        assert found.keys() & {"Returns", "Yields"}, f"Say what {name} returns."
    assert "Examples" in found or name not in WITH_EXAMPLES


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")])
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"__name__": name}, name, None, 0)
    with warnings.catch_warnings():
        result = doctest.DocTestRunner(verbose=False).run(examples)
    assert result.attempted and not result.failed


def test_every_step_and_model_has_a_public_home():
    steps = import_module("glovelearn.steps")
    for name in STEPS:
        assert class_named(name).__name__ in steps.__all__, f"Add the class of {name} to glovelearn/steps.py."
    for name in MODELS:
        assert class_named(name).__name__ in glovelearn.__all__, f"Add the class of {name} to __init__.pyi."


@pytest.mark.parametrize(("module", "name"), OLD_PATHS.items())
def test_the_paths_of_earlier_docs_still_work(module, name):
    assert getattr(import_module(module), name) is PUBLIC[name]


@pytest.mark.slow
def test_a_type_checker_sees_real_signatures(tmp_path):
    from mypy import api

    program = tmp_path / "program.py"
    program.write_text(
        "import glovelearn\n"
        "from glovelearn.features import PCA\n"
        "reveal_type(glovelearn.read('take.csv'))\n"
        "PCA(components=3)\n"
        "glovelearn.raed\n"
    )
    report = api.run([str(program), "--follow-imports=silent", "--ignore-missing-imports"])[0]
    assert 'Revealed type is "glovelearn.core.recording.Recording"' in report
    assert 'Unexpected keyword argument "components"' in report and 'no attribute "raed"' in report
