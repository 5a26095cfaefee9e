"""Tables 3 and 4 of Fang et al. (2017) and his confusion matrices, on the simulator and on real gloves.

Each set's matrices are in the report under runs/fang/. Name sets to run only those.
"""

import sys
import warnings
from itertools import combinations
from typing import Any, NamedTuple

from common import ROOT, data_folder, print_table

from glovelearn import GloveWarning, compare, load_config


class PaperTable(NamedTuple):
    """Models with their published accuracy, the best first."""

    title: str
    models: dict[str, tuple[dict[str, Any], float]]


POSTURES = PaperTable(
    "Table 3, postures",
    {
        "ELM-kernel": ({"name": "kernel_elm", "kernel": "rbf"}, 0.8959),
        "SVM": ({"name": "svm", "kernel": "rbf"}, 0.8365),
        "ELM": ({"name": "elm"}, 0.6805),
    },
)
MOVEMENTS = PaperTable(
    "Table 4, movements",
    {
        "ELM-DTW": ({"name": "kernel_elm", "kernel": "dtw_rbf"}, 0.825),
        "SVM-DTW": ({"name": "svm", "kernel": "dtw_rbf"}, 0.7875),
    },
)
EULER = "steps=[euler_angles, standardize]"  # his 54 features
TEN_WEARERS = ["data.simulation.subjects=10", "evaluation.folds=5"]
# Each set's table, config, folder of real data, and overrides.
SETS = {
    "simulated_euler": (POSTURES, "kelm_static", None, [*TEN_WEARERS, EULER]),
    "simulated_joints": (POSTURES, "kelm_static", None, TEN_WEARERS),
    "uc2017": (POSTURES, "uc2017", "uc2017-static", []),
    "asl_static": (POSTURES, "asl_static", "asl-dataglove", []),
    "simulated_directions": (MOVEMENTS, "elm_dtw", None, TEN_WEARERS),
    "asl_dynamic": (MOVEMENTS, "asl_dynamic", "asl-dataglove", []),
}


def compared(name: str) -> dict[str, Any]:
    table, config, folder, overrides = SETS[name]
    place = [f"data.path={data_folder() / folder}"] if folder else []
    base = load_config(ROOT / "configs" / f"{config}.yaml", [*overrides, *place, "tracking.enabled=false"])
    configs = [base.changed({"name": title, "model": model}) for title, (model, _) in table.models.items()]
    return compare(configs, f"runs/fang/{name}", overwrite=True).results


def verdicts(table: PaperTable, results: dict[str, Any]) -> str:
    """For each pair that Fang ranks, whether the paired test bears that out, reverses it, or cannot tell."""
    tests = {(test["first"], test["second"]): test for test in results["paired_tests"]}
    words = []
    for better, worse in combinations(table.models, 2):
        agrees = (better, worse) in tests
        test = tests[(better, worse) if agrees else (worse, better)]
        verdict = ("holds" if agrees else "reversed") if test["significant"] else "unclear"
        words.append(f"{better} > {worse}: {verdict} (p = {test['p_adjusted']:.2g})")
    return "; ".join(words)


def main(wanted: list[str]) -> None:
    for table in (POSTURES, MOVEMENTS):
        rows = [["Fang", *(f"{accuracy:.1%}" for _, accuracy in table.models.values()), ""]]
        for name in [name for name in wanted if SETS[name][0] is table]:
            results = compared(name)
            cells = [f"{model['accuracy']:.1%}, {model['fit_seconds']:.1f} s" for model in results["models"]]
            rows.append([name, *cells, verdicts(table, results)])
        if rows[1:]:
            print(f"{table.title}: accuracy on new wearers, and training time a fold.\n")
            print_table(["Set", *table.models, "His ranking"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    main(sys.argv[1:] or list(SETS))
