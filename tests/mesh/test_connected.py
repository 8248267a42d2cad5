"""Labels of connected items."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem_heave.fem.grid import connected


@pytest.mark.parametrize("links", [0, 10, 100, 200, 1000])
def test_the_labels_are_those_of_scipy(links):
    pairs = np.random.default_rng(links).integers(200, size=(links, 2))
    graph = coo_array((np.ones(links), tuple(pairs.T)), shape=(200, 200))
    assert connected(200, pairs).tolist() == connected_components(graph, directed=False)[1].tolist()
