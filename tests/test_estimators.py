import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.covariance import EmpiricalCovariance
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import lvgg
from lvgg import LatentGraphicalLasso, LatentGraphicalLassoCV

NAMES = [f"gene {letter}" for letter in "abcdefghijkl"]
FACTOR = np.random.default_rng(1).normal(size=300)


@pytest.fixture(scope="module")
def frame():
    samples = np.random.default_rng(0).normal(size=(300, 12))
    samples[:, 1] += samples[:, 0]
    return pd.DataFrame(samples + FACTOR[:, None] + 5, columns=NAMES)


@pytest.fixture(scope="module")
def model(frame):
    return LatentGraphicalLasso(0.15, 0.4).fit(frame)


# The checks fit many times and concern the interface, so the whole search is left to CI.
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator",
    [
        LatentGraphicalLasso(),
        LatentGraphicalLassoCV((0.1, 1.0), 0.1, cv=2),
        pytest.param(LatentGraphicalLassoCV(), marks=pytest.mark.slow),
    ],
    ids=["given", "chosen", "searched"],
)
def test_scikit_learn_s_own_checks_pass(estimator):
    estimator_checks.check_estimator(estimator)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform_pandas",
    ],
)
def test_its_checks_of_column_names_pass(check):
    getattr(estimator_checks, check)("model", LatentGraphicalLasso(0.1, 0.1))


def test_the_precision_is_that_of_fit_and_the_covariance_its_inverse(frame, model):
    fit = lvgg.fit(frame, 0.15, 0.4)
    assert model.rank_ == 1
    assert model.precision_ == pytest.approx(fit.sparse.toarray() - fit.loadings @ fit.loadings.T)
    assert model.covariance_ @ model.precision_ == pytest.approx(np.eye(12), abs=1e-12)


def test_the_score_is_the_mean_log_density(frame, model):
    density = stats.multivariate_normal(frame.mean(), model.covariance_)
    assert model.score(frame[:20]) == pytest.approx(density.logpdf(frame[:20]).mean())


def test_transform_is_the_regression_of_the_factors_on_the_sample(frame, model):
    covariances = model.loadings_ * np.sqrt(model.covariance_.diagonal())[:, None]
    scores = model.transform(frame)
    assert scores == pytest.approx(
        (frame - frame.mean()).to_numpy() @ model.precision_ @ covariances
    )
    assert np.corrcoef(scores[:, 0], FACTOR)[0, 1] > 0.9


def test_scikit_learn_s_covariance_methods_agree_with_its_own(frame, model):
    theirs = EmpiricalCovariance().fit(frame)
    theirs.covariance_, theirs.precision_ = model.covariance_, model.precision_
    assert model.mahalanobis(frame) == pytest.approx(theirs.mahalanobis(frame))
    assert model.get_precision() == pytest.approx(theirs.get_precision())
    error = frame.cov() - model.covariance_
    assert model.error_norm(frame.cov()) == pytest.approx((error**2).to_numpy().sum() / 12)
    spectral = model.error_norm(frame.cov(), "spectral", scaling=False, squared=False)
    assert spectral == pytest.approx(np.linalg.norm(error, 2))
    with pytest.raises(ValueError, match=r"must be \(12, 12\)"):
        model.error_norm(np.ones((1, 12)))


def test_column_names_reach_every_output(frame):
    model = LatentGraphicalLasso(0.15, 0.4).set_output(transform="pandas").fit(frame)
    assert list(model.feature_names_in_) == list(model.result_.names) == NAMES
    assert model.edges().loc[0, ["source", "target"]].tolist() == NAMES[:2]
    for name in ("precision", "covariance", "sparse", "low_rank"):
        assert model.to_frame(name).loc["gene b", "gene c"] == getattr(model, f"{name}_")[1, 2]
    assert model.to_frame("loadings").loc["gene c", "factor1"] == model.loadings_[2, 0]
    scores = model.transform(frame[10:12])
    assert (list(scores.index), list(scores.columns)) == ([10, 11], ["factor1"])
    with pytest.raises(ValueError, match="name must be precision"):
        model.to_frame("gap")


def test_labelled_weights_are_matched_by_name(frame):
    weights = pd.DataFrame(1.0, index=NAMES[::-1], columns=NAMES[::-1])
    weights.loc["gene a", "gene b"] = weights.loc["gene b", "gene a"] = math.inf
    assert LatentGraphicalLasso(0.15, 0.4, weights=weights).fit(frame).sparse_[0, 1] == 0


def test_a_grid_search_over_a_pipeline_rejects_absurd_penalties(frame):
    pipeline = make_pipeline(StandardScaler(), LatentGraphicalLasso())
    pipeline.set_output(transform="pandas")
    grid = {"latentgraphicallasso__lambda1": [5, 0.05], "latentgraphicallasso__lambda2": [0.2]}
    search = GridSearchCV(pipeline, grid, cv=3).fit(frame)
    assert search.best_params_["latentgraphicallasso__lambda1"] == 0.05
    assert search.best_estimator_[-1].edges().loc[0, "source"] == "gene a"


@pytest.mark.filterwarnings("ignore::lvgg.DataWarning")
@pytest.mark.parametrize(
    ("splitter", "groups"), [(KFold(3), None), (GroupKFold(3), np.arange(300) % 7)]
)
def test_cross_validation_agrees_with_a_grid_search_on_the_same_folds(frame, splitter, groups):
    grid = {"lambda1": [0.02, 0.1, 0.5], "lambda2": [0.1, math.inf]}
    theirs = GridSearchCV(LatentGraphicalLasso(), grid, cv=splitter).fit(frame, groups=groups)
    ours = LatentGraphicalLassoCV(**grid, criterion="cv", cv=splitter).fit(frame, groups=groups)
    assert {"lambda1": ours.lambda1_, "lambda2": ours.lambda2_} == theirs.best_params_
    scores = -(ours.cv_results_["score"].to_numpy() + 12 * math.log(2 * math.pi)) / 2
    assert scores == pytest.approx(theirs.cv_results_["mean_test_score"], abs=0.01)


@pytest.mark.filterwarnings("ignore::lvgg.DataWarning")
def test_a_series_of_groups_goes_by_position_as_in_scikit_learn(frame):
    frame, labels = frame.rename(index="s{}".format), np.arange(300) % 7
    model = LatentGraphicalLassoCV(lambda1=[0.02, 0.1], lambda2=0.5, cv=3)
    wanted = model.fit(frame, groups=labels).cv_results_["score"].tolist()
    shuffled = frame.sample(frac=1, random_state=0).index
    found = model.fit(frame, groups=pd.Series(labels, shuffled)).cv_results_["score"].tolist()
    assert found == wanted


def test_with_no_settings_the_planted_edge_comes_first(frame):
    model = make_pipeline(StandardScaler(), LatentGraphicalLassoCV()).fit(frame)[-1]
    assert model.rank_ >= 1
    assert model.edges().loc[0, ["source", "target"]].tolist() == [0, 1]


def test_an_empty_model_has_every_output(frame):
    model = LatentGraphicalLasso(100, math.inf).fit(frame)
    assert model.edges().empty
    assert model.transform(frame).shape == (300, 0)
    assert model.to_frame("loadings").shape == (12, 0)
    assert model.covariance_ == pytest.approx(np.diag(frame.var(ddof=0) + 100))


def test_an_unfitted_model_says_so():
    with pytest.raises(NotFittedError):
        LatentGraphicalLasso().edges()


def test_choosing_penalties_loads_neither_scikit_learn_nor_pandas():
    code = "import sys, lvgg; lvgg.select; print({'sklearn', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
