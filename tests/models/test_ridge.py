import numpy as np
import pytest

from glovelearn.models.folds import InnerFolds
from glovelearn.models.ridge import Spectrum, solve_ridge


@pytest.mark.parametrize("method", ["ordinary", "rows"])
def test_the_search_and_the_final_solve_agree(method):
    points = np.random.default_rng(0).normal(size=(40, 5))
    kernel = np.tanh(points @ points.T) if method == "rows" else points @ points.T
    folds = InnerFolds.of(np.arange(40) % 3, None, 5)
    searched, solved = Spectrum(kernel, folds, method).solve(30), solve_ridge(kernel, folds, method, 30)
    np.testing.assert_allclose(searched, solved, atol=1e-9)
