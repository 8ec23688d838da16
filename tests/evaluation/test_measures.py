import random

import ir_measures
import pytest
from ir_measures import AP, IPrec, P, R, nDCG

from lsi.evaluation.measures import RECALL_LEVELS, score
from lsi.evaluation.runs import trec_id, trec_lines

ORACLE = {"MAP": AP, "nDCG@10": nDCG @ 10, "P@10": P @ 10, "R@100": R @ 100}
CURVE = [IPrec @ level for level in RECALL_LEVELS]


def assert_equal_to_oracle(run, judgments):
    exported = ir_measures.read_trec_run("\n".join(trec_lines(run, "test")) + "\n")
    qrels = {q: {trec_id(d): g for d, g in grades.items()} for q, grades in judgments.items()}
    oracle = ir_measures.calc_aggregate([*ORACLE.values(), *CURVE], qrels, exported)
    curve = [oracle[measure] for measure in CURVE]
    means = {name: oracle[measure] for name, measure in ORACLE.items()}
    scores = score(run, judgments)
    assert scores.curve == pytest.approx(curve, abs=1e-12)
    assert scores.means == pytest.approx(means | {"11-point": sum(curve) / 11}, abs=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_measures_equal_ir_measures_with_tied_scores(seed):
    """User case 31. Some queries have no hits, no judgments, or nothing relevant."""
    rng = random.Random(seed)
    ids = [f"{prefix}{n}" for prefix in ("", "a ", "a!", "é") for n in range(40)]
    values = [-0.5, 0.0, 0.25, 0.25 + 1e-12, 0.2500001, 3.0]
    run = {
        str(query): [(id_, rng.choice(values)) for id_ in rng.sample(ids, size)]
        for query, size in enumerate([5, 160, 0, 3, 30, 120, 160, 160])
    }
    judgments = {
        str(query): {id_: rng.randint(-1, 3) for id_ in rng.sample(ids, rng.randint(1, 70))}
        for query in range(2, 10)
    }
    assert_equal_to_oracle(run, judgments | {"1": {"7": 0}})


def test_no_hits_scores_zero_and_an_unjudged_query_is_left_out():
    """User case 32."""
    run = {"found": [("a", 1.0)], "lost": [], "unjudged": [("b", 1.0)]}
    scores = score(run, {"found": {"a": 1}, "lost": {"a": 1}})
    assert scores.means["MAP"] == 0.5
    assert scores.unanswered == 1


def test_a_run_keeps_every_digit_and_six_columns():
    assert list(trec_lines({"q 1": [("a b\t.md", 1 / 3), ("50%", 0.25)]}, "lsi")) == [
        "q%201 Q0 a%20b%09.md 1 0.3333333333333333 lsi",
        "q%201 Q0 50% 2 0.25 lsi",
    ]


@pytest.mark.parametrize("judged", ["a b.md", "a%20b.md"])
def test_an_id_with_a_space_may_be_judged_in_either_spelling(judged):
    assert score({"1": [("a b.md", 1.0)]}, {"1": {judged: 1}}).means["MAP"] == 1
