import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from lsi.sklearn import IncrementalTruncatedSVD
from tests.support import sample


@parametrize_with_checks([IncrementalTruncatedSVD()])
def test_estimator_checks(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # Or one check skips itself.
    check(estimator)


@pytest.mark.parametrize("form", [sparse.csr_array, np.asarray])
def test_tiny_batches_with_new_features_equal_one_fit(form):
    X = sparse.random_array((90, 100), density=0.2, rng=0).toarray()
    estimator = IncrementalTruncatedSVD(5, tol=1e-9)
    for start in range(0, 90, 3):
        width = 13 + start
        X[start : start + 3, width:] = 0
        estimator.partial_fit(form(X[start : start + 3, :width]))
        assert estimator.transform(X[:2, :width]).shape == (2, 5)
    reference = TruncatedSVD(5, algorithm="arpack").fit(X)
    for name in ("components_", "singular_values_", "explained_variance_ratio_"):
        np.testing.assert_allclose(getattr(estimator, name), getattr(reference, name), atol=1e-6)
    assert (estimator.n_samples_seen_, estimator.n_features_in_) == (90, 100)


def test_named_features_may_only_be_appended():
    estimator = IncrementalTruncatedSVD().fit(pd.DataFrame({"a": [1, 2], "b": [0, 1]}))
    with pytest.raises(ValueError, match="known features must come first"):
        estimator.partial_fit(pd.DataFrame({"c": [1], "a": [1], "b": [1]}))
    estimator.partial_fit(pd.DataFrame({"a": [1], "b": [1], "c": [1]}))
    assert list(estimator.feature_names_in_) == ["a", "b", "c"]


def test_in_a_pipeline():
    texts, topics = zip(*((d["text"], d["topic"]) for d in sample()), strict=True)
    steps = TfidfVectorizer(stop_words="english"), IncrementalTruncatedSVD(6), LogisticRegression()
    assert make_pipeline(*steps).fit(texts, topics).predict(["a cloudy lens"]) == ["eye"]


def test_a_rejected_batch_changes_nothing():
    estimator = IncrementalTruncatedSVD().fit(np.eye(3))
    with pytest.raises(ValueError, match="scale the matrix"):
        estimator.partial_fit(np.full((1, 5), 1e200))
    assert estimator.partial_fit(np.ones((1, 3))).n_samples_seen_ == 4
