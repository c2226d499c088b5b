import numpy as np
import pytest
from scipy import sparse

from lvgg.model.result import Fit


@pytest.fixture
def model():
    """Makes the Fit that has a given S and H."""

    def make(S, H=None, names=None):
        return Fit(
            sparse=sparse.csr_array(S),
            loadings=np.zeros((len(S), 0)) if H is None else np.array(H, float),
            names=None if names is None else tuple(names),
            **dict.fromkeys(["lambda1", "lambda2", "objective", "gap", "tol"], 1.0),
            **dict.fromkeys(["n_iter", "cpu_time", "wall_time", "threads"], 1),
            converged=True,
            solver="auto",
        )

    return make


@pytest.fixture
def factor_model(model):
    """Makes the Fit whose covariance is I + BB'."""

    def make(B, names=None):
        root = np.linalg.cholesky(np.eye(B.shape[1]) + B.T @ B)
        return model(np.eye(len(B)), np.linalg.solve(root, B.T).T, names)

    return make
