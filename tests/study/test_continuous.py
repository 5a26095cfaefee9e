import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from glovelearn import GloveWarning, load_config, load_model
from glovelearn.readers.writing import write_recording
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.streams import gesture_stream
from glovelearn.streams.scoring import labelled_intervals
from glovelearn.study.continuous.evaluation import cross_validate_streams
from glovelearn.study.continuous.streams import gestures_in, load_streams

CONFIGS = Path(__file__).parents[2] / "configs"
OPTIONS = SimulationOptions(gestures="swipes", layout="wrist", level="raw", calibrated=True, repetitions=4)
ANNOTATED = "continuous.annotations='{name}_events.csv'"


@pytest.fixture
def study(tmp_path):
    """Three wearers' streams with a label column, and the same again with annotation files."""
    for subject in range(3):
        stream = gesture_stream(OPTIONS, subject=subject).recording
        write_recording(stream, tmp_path / f"labelled/s{subject}/stream.csv")
        write_recording(replace(stream, labels=None), tmp_path / f"annotated/s{subject}/stream.csv")
        lines = [
            f"{label};{start - 0.005};{end + 0.005}\n" for start, end, label in labelled_intervals(stream)
        ]
        (tmp_path / f"annotated/s{subject}/stream_events.csv").write_text(
            "".join(["Label;Start;End\n", *lines])
        )
    (tmp_path / "streams.yaml").write_text(
        'data: {path: labelled, pattern: "{subject}/*.csv", channels: ["*acc*", "*gyr*"]}\n'
        "continuous:\n"
        "model: {name: kernel_elm, kernel: dtw_rbf}\n"
        "tracking: {enabled: false}\n"
    )
    return tmp_path / "streams.yaml"


@pytest.mark.parametrize(
    "find",
    ["auto", "thresholds", *(pytest.param(find, marks=pytest.mark.slow) for find in ("spotting", "search"))],
)
def test_train_reports_events_and_its_model_finds_them(cli, study, find):
    metrics = json.loads(
        cli("train", study, "--set", f"continuous.find={find}", "--out", "run", "--json").stdout
    )
    events, rows = metrics["events"], pd.read_csv("run/predictions.csv")
    assert metrics["n_samples"] == 48 and events["f1"] > 0.8 and 0 < events["delay_median"] < 1.5
    assert events["recall"] == (rows["true"] == rows["predicted"]).sum() / 48
    assert events["false_per_minute"] == pytest.approx((rows["true"] == "(none)").sum() / events["minutes"])
    assert "simulated" in Path("run/report.html").read_text()

    stranger = gesture_stream(OPTIONS, subject=5).recording
    write_recording(stranger, Path("new.csv"))
    found = json.loads(cli("predict", "run/model.glove", "new.csv", "--continuous", "--json").stdout)
    right = [
        any(item["label"] == label and start < (item["start"] + item["end"]) / 2 < end for item in found)
        for start, end, label in labelled_intervals(stranger)
    ]
    assert np.mean(right) > 0.8
    live = cli("live", "run/model.glove", "--source", "replay:new.csv").stdout.splitlines()
    assert [json.loads(line) | {"source": ""} for line in live] == [item | {"source": ""} for item in found]


@pytest.fixture
def sentences(tmp_path):
    """Three wearers' files named by their words, and a few labelled streams among them."""
    for subject in range(3):
        stream = gesture_stream(OPTIONS.model_copy(update={"repetitions": 6}), subject=subject).recording
        gestures = labelled_intervals(stream)
        for first in range(0, len(gestures), 2):
            words = gestures[first : first + 2]
            frames = (stream.times > words[0].start - 0.3) & (stream.times < words[-1].end + 0.3)
            name = f"said/s{subject}/{first}/{'-'.join(word.label for word in words)}.csv"
            write_recording(replace(stream.cut(frames), labels=None), tmp_path / name)
    write_recording(gesture_stream(OPTIONS, subject=3).recording, tmp_path / "said/s3/0/stream.csv")
    (tmp_path / "sentences.yaml").write_text(
        'data: {path: said, pattern: "{subject}/*/{label}.csv", channels: ["*acc*", "*gyr*"]}\n'
        'continuous: {label_separator: "-"}\n'
        "evaluation: {split: holdout, test_subjects: [s0]}\n"
        "model: lda\n"
        "tracking: {enabled: false}\n"
    )
    return tmp_path / "sentences.yaml"


def test_sentences_mixed_with_a_stream_give_word_accuracy_and_a_model_of_words(cli, sentences):
    metrics = json.loads(cli("train", sentences, "--out", "run", "--json").stdout)
    assert metrics["words"]["n_words"] == 24 and metrics["word_accuracy"] > 0.85
    assert "learned by the model" in Path("run/report.html").read_text()
    assert set(load_model("run/model.glove").classes_) - {"(none)"} == {"up", "down", "left", "right"}
    recalls = [point["recall"] for point in metrics["sensitivity_curve"]]
    assert recalls[0] <= recalls[3] == pytest.approx(metrics["events"]["recall"], abs=0.05)


def test_thresholds_cannot_learn_from_sentences(cli, sentences):
    result = cli("evaluate", sentences, "--set", "continuous.find=thresholds")
    assert result.exit_code == 2 and "only the decoder" in result.stderr


def test_a_new_wearers_first_gestures_adapt_and_are_not_scored(study):
    overrides = [
        "new_wearer={adapt: true, normalize: true}",
        "evaluation={split: holdout, test_subjects: [s0]}",
    ]
    evaluation = cross_validate_streams(load_config(study, overrides))
    labels = [item.label for item in gestures_in(evaluation.experiment.dataset.samples[0])]
    given = max(map(labels.index, labels)) + 1
    assert evaluation.metrics["n_samples"] == len(labels) - given and evaluation.metrics["event_f1"] > 0.8


@pytest.mark.slow
def test_streams_are_swept_compared_and_adapted(cli, study):
    quick = ["--set", "decoder.effort=0.5", "--json"]
    search = "search={decoder.sensitivity: [0.0, 0.5]}"
    swept = json.loads(cli("sweep", study, "--set", search, "--trials", 2, "--out", "swept", *quick).stdout)
    assert swept["event_f1"] > 0.8 and swept["sweep"]["complete"] == 2
    assert load_config("swept/best.yaml").decoder.sensitivity == swept["sweep"]["best"]["decoder.sensitivity"]

    other = study.with_name("thresholds.yaml")
    other.write_text(study.read_text().replace("continuous:", "continuous: {find: thresholds}"))
    cli("evaluate", study, other, "--ablation", "--learning-curve", "--out", "both", *quick)
    results = json.loads(Path("both/comparison.json").read_text())
    assert results["measure"] == "Event F1" and results["paired_over"] == "subjects"
    assert [model["found_by"] for model in results["models"]] == [["decoder"], ["thresholds"]]

    assert cli("adapt", "swept/model.glove", "labelled/s0", "--out", "mine.glove").exit_code == 0
    base, mine = load_model("swept/model.glove"), load_model("mine.glove")
    assert mine.classes_.tolist() == base.classes_.tolist()
    assert not np.array_equal(mine.decoder_.network_.output_bias_, base.decoder_.network_.output_bias_)


def test_training_on_takes_says_how_the_model_does_in_a_constructed_stream(cli, small_study):
    result = cli("train", small_study, "--out", "run")
    stream = json.loads(Path("run/metrics.json").read_text())["constructed_stream"]
    assert stream["n_gestures"] == 12 and stream["f1"] > 0.9
    assert "constructed" in result.stdout and "constructed stream" in Path("run/report.html").read_text()


def test_annotation_files_equal_a_label_column(study):
    configs = load_config(study), load_config(study, [f"data.path={study.parent / 'annotated'}", ANNOTATED])
    ours, theirs = ([gestures_in(x) for x in load_streams(c, c.continuous)[0].samples] for c in configs)
    assert len(ours) == 3 and ours == theirs


def test_one_stream_is_cut_between_gestures_and_none_is_on_both_sides(study):
    config = load_config(study, ["data.subjects=[s0]", "evaluation={split: kfold, folds: 4}"])
    streams, split = load_streams(config, config.continuous)
    assert [len(gestures_in(piece)) for piece in streams.samples] == [4] * 4
    assert all(not set(fold.train) & set(fold.test) for fold in split.folds) and len(split.folds) == 4


def test_held_postures_are_evaluated_as_holds():
    overrides = ["data.kind=static", "data.simulation={subjects: 3, repetitions: 3}", "continuous=true"]
    config = load_config(CONFIGS / "kelm_static.yaml", overrides)
    assert cross_validate_streams(config).metrics["events"]["f1"] > 0.75


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            ["train", "--set", "data.path=annotated", "--set", "data.pattern={subject}/stream.csv"],
            "nothing says",
        ),
        (
            ["train", "--set", "continuous.background=[rest, up, down, left, right]"],
            "every frame is background",
        ),
        (["train", "--set", "evaluation.unknown_classes=1"], "isolated takes"),
        (["train", "--set", "new_wearer.adapt=true", "--set", "evaluation.split=kfold"], "not in training"),
        (["train", "--set", "decoder.sensitivity=2"], "less than or equal to 1"),
    ],
)
def test_mistakes_are_named(cli, study, arguments, cause):
    result = cli(*arguments, study)
    assert result.exit_code == 2 and cause in " ".join(result.stderr.split())


@pytest.mark.parametrize(("line", "cause"), [("up;9;3", "not a gesture"), ("up;900;901", "has no frame")])
def test_a_bad_annotation_is_named_with_its_line(cli, study, line, cause):
    (study.parent / "annotated/s1/stream_events.csv").write_text(f"label;start;end\n{line}\n")
    result = cli("evaluate", study, "--set", "data.path=annotated", "--set", ANNOTATED)
    assert result.exit_code == 2 and cause in result.stderr and "stream_events.csv, line 2" in result.stderr


@pytest.mark.slow
def test_a_real_arm_stream(real_data):
    config = load_config(CONFIGS / "actrectut.yaml", [f"data.path={real_data / 'actrectut'}"])
    with pytest.warns(GloveWarning, match="same wearer"):
        events = cross_validate_streams(config).metrics["events"]
    assert events["segments"]["f1"] >= 0.95 and events["f1"] >= 0.95
