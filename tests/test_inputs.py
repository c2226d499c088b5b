"""Whatever holds the samples, every public function sees the same checked input."""

import json
import math
import pickle

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import lvgg
from lvgg.data.convert import as_table

NAMES = [f"gene {letter}" for letter in "abcdef"]
FORMS = {
    "polars": lambda frame: pl.DataFrame(frame.to_dict("list")),
    "anndata": anndata.AnnData,
    "sparse anndata": lambda frame: anndata.AnnData(
        sparse.csr_matrix(frame.to_numpy()), obs=frame[[]], var=frame.T[[]]
    ),
}
FITS = {
    "fit": lambda samples: lvgg.fit(samples, 0.2, 0.5),
    "fit_path": lambda samples: lvgg.fit_path(samples, [0.2], [0.5])[0],
    "select": lambda samples: lvgg.select(samples, lambda2=0.5).fit,
    "prepare_table": lambda samples: lvgg.fit(lvgg.prepare_table(samples, top=4), 0.2, 0.5),
    "estimator": lambda samples: lvgg.LatentGraphicalLasso(0.2, 0.5).fit(samples).result_,
}


@pytest.fixture
def frame():
    random = np.random.default_rng(0)
    values = random.normal(size=(120, 6)) + random.normal(size=(120, 1))
    values[:, 1] += values[:, 0]
    return pd.DataFrame(values, [f"s{i}" for i in range(120)], NAMES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("function", FITS)
def test_another_container_gives_the_fit_of_the_data_frame(frame, form, function):
    fit, wanted = FITS[function](FORMS[form](frame)), FITS[function](frame)
    assert fit.names == wanted.names
    assert fit.edges().loc[0, ["source", "target"]].tolist() == NAMES[:2]
    assert fit.objective == pytest.approx(wanted.objective, abs=1e-5)


@pytest.mark.parametrize("form", FORMS)
def test_new_samples_in_another_container_are_matched_by_name(frame, form):
    fit, model = FITS["fit"](frame), lvgg.LatentGraphicalLasso(0.2, 0.5).fit(frame)
    backwards = FORMS[form](frame.iloc[:, ::-1])
    assert fit.negative_log_likelihood(backwards) == pytest.approx(
        fit.negative_log_likelihood(frame)
    )
    assert_allclose(model.transform(FORMS[form](frame)), model.transform(frame))


@pytest.mark.parametrize("function", ["fit", "fit_path", "select", "prepare_table"])
def test_a_repeated_name_is_numbered_as_in_a_file(frame, function):
    frame.columns = ["A", "A", *"BCDE"]
    with pytest.warns(lvgg.DataWarning, match="share a name"):
        fit = FITS[function](frame)
    assert fit.edges().loc[0, ["source", "target"]].tolist() == ["A", "A (2)"]


@pytest.mark.filterwarnings("ignore:variables share a name")
def test_repeated_names_are_matched_by_their_order_and_only_so(frame):
    frame.columns = ["A", "A", *"BCDE"]
    weights = pd.DataFrame(np.ones((6, 6)), frame.columns, frame.columns)
    weights.iloc[0, 1] = weights.iloc[1, 0] = math.inf
    fit = lvgg.solve(frame.cov(), 0.2, 0.5, weights=weights)
    assert (fit.names[:2], fit.sparse[0, 1]) == (("A", "A (2)"), 0)
    assert fit.negative_log_likelihood(frame) == fit.negative_log_likelihood(frame.to_numpy())
    with pytest.raises(ValueError, match="names repeat"):
        fit.negative_log_likelihood(frame.iloc[:, ::-1])


def test_an_anndata_s_annotations_and_symbols_outlive_preparing_and_sorting(frame):
    data = anndata.AnnData(frame)
    data.obs["dose"] = [math.nan, *range(1, 120)]
    data.var["gene_symbol"] = [*"ABCDE", None]
    prepared = lvgg.prepare_table(data).iloc[::-1, ::-1]
    table = as_table(prepared, "the samples")
    assert table.annotations == {"dose": (*map(str, range(119, 0, -1)), "")}
    assert table.display_names == ("gene f", *"EDCBA")
    assert json.loads(json.dumps(prepared.attrs)) == pickle.loads(pickle.dumps(prepared)).attrs


def test_groups_may_name_an_annotation_but_none_may_be_missing(frame):
    data = anndata.AnnData(frame)
    data.obs["patient"] = patients = np.arange(120) // 3
    options = {"lambda1": [0.01, 0.1, 1], "lambda2": 0.5}
    by_name = lvgg.select(data, groups="patient", **options).table()
    pd.testing.assert_frame_equal(by_name, lvgg.select(data, groups=patients, **options).table())
    data.obs["patient"] = np.where(patients == 2, math.nan, patients)
    with pytest.raises(ValueError, match=r"position 6.* 3 samples \('s6', 's7', 's8'\)"):
        lvgg.select(data, groups="patient", **options)


def test_preparing_keeps_the_frame_s_own_index(frame):
    frame.index = pd.MultiIndex.from_product([["a", "b"], range(60)])
    assert lvgg.prepare_table(frame).index.equals(frame.index)


@pytest.mark.parametrize(
    "function",
    [
        lambda samples: lvgg.LatentGraphicalLasso().fit(samples),
        lambda samples: lvgg.fit(samples, 0.1, 0.5),
        lambda samples: lvgg.solve(samples.cov(ddof=0), 0.1, 0.5),
        lambda samples: lvgg.select(samples, lambda1=0.1, lambda2=0.5),
        lambda samples: lvgg.fit_path(samples, [0.1, 1], [0.5]),
    ],
)
def test_a_penalty_far_above_small_units_is_warned_of_with_its_effect(frame, function, recwarn):
    function(frame)
    assert not recwarn.list
    small = frame / 100
    inflation = 1 + (0.1 / small.var(ddof=0)).median()
    with pytest.warns(lvgg.DataWarning, match=f"is {inflation:.3g} times.*standardise") as caught:
        function(small)
    assert caught[0].filename == __file__


def test_with_a_free_diagonal_the_warning_is_of_the_empty_graph(frame):
    with pytest.warns(lvgg.DataWarning, match="no edge can enter"):
        lvgg.LatentGraphicalLasso(penalize_diagonal=False).fit(frame / 100)
