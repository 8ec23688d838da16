"""The retrieval quality that the docs promise, on the real judgments."""

import numpy as np
import pytest

from lsi import Index
from lsi.evaluation.baseline import whoosh_run
from lsi.evaluation.comparison import score_mode
from lsi.evaluation.growth import build, churn, singular_value_error, split
from lsi.evaluation.measures import score
from tests.support import long

RANK = 100
MAP_TARGETS = {"med": 0.67, "cisi": 0.235, "cran": 0.335}


@pytest.fixture(scope="module", params=["med", *long("cisi", "cran")])
def collection(request, public):
    return public(request.param)


@pytest.fixture(scope="module")
def fresh_map(collection):
    return lsi_map(build(Index(rank=RANK), [collection.documents]).index, collection)


@pytest.fixture(scope="module")
def grown(collection):
    return build(Index(rank=RANK), split(collection.documents, 20)).index


def lsi_map(index, collection):
    return score_mode(index, collection.topics, "lsi").means["MAP"]


def test_a_fresh_build_reaches_its_target(collection, fresh_map):
    assert fresh_map >= MAP_TARGETS[collection.name]


def test_a_grown_index_ranks_as_well_as_a_fresh_one(collection, fresh_map, grown):
    assert lsi_map(grown, collection) >= 0.97 * fresh_map


def test_a_grown_index_has_the_true_singular_values(grown):
    exact = np.linalg.svd(grown.matrix().toarray().astype(float), compute_uv=False)[:RANK]
    error = np.max(np.abs(grown.factors.s - exact) / exact)
    assert error < 0.01
    assert singular_value_error(grown) == pytest.approx(error, abs=1e-8)


def test_a_churned_index_ranks_as_well_as_a_fresh_one(collection, fresh_map):
    churned = churn(Index(rank=RANK), collection.documents, 5).index
    assert lsi_map(churned, collection) == pytest.approx(fresh_map, rel=0.02)


def test_the_baseline_is_as_strong_as_whoosh_usually_is(public):
    med = public("med")
    scores = score(whoosh_run(med.documents, med.topics.queries), med.topics.judgments)
    assert scores.means["nDCG@10"] == pytest.approx(0.693, abs=0.002)
