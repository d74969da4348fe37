import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from swlda import pse


def test_points_and_matrices_give_the_textbook_solution():
    random = np.random.default_rng(0)
    points, prior = random.normal(size=(30, 3)), random.random(30)
    affinities = squareform(np.exp(-pdist(points) / (2 * pdist(points).mean() ** 2)))
    expected = np.linalg.solve(np.diag(affinities.sum(axis=1) + prior) - affinities, np.ones(30))
    for result in [
        pse(points, prior),
        pse(affinities, prior, graph="precomputed"),
        pse(sparse.csr_matrix(affinities), prior, graph="precomputed"),
    ]:
        assert_allclose(result.probabilities, expected / expected.sum())
        assert not result.regularized


def test_bad_input_is_a_value_error():
    with pytest.raises(ValueError, match="prior of node 1"):
        pse([[0.0], [1.0]], [1.0, -1.0])
    with pytest.raises(ValueError, match="symmetric"):
        pse(sparse.csr_matrix([[0, 1], [2, 0]]), [1, 1], graph="precomputed")
