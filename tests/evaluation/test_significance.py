import pytest

from lsi.evaluation.significance import paired_p_value
from tests.support import SAMPLE


@pytest.mark.parametrize(
    ("first", "second", "p"),
    [
        ([0.5] * 5, [0.5] * 5, 1),
        ([0.6, 0.4, 0.7, 0.3], [0.5] * 4, 1),
        ([0.6, 0.7, 0.8, 0.9, 1, 0.5], [0.5] * 6, 2 / 2**5),  # Five wins, by any signs.
        ([1] * 40, [0] * 40, 0),
    ],
)
def test_p_values(first, second, p):
    assert paired_p_value(first, second) == pytest.approx(p, abs=2e-4)


def test_every_other_system_is_tested_against_bm25(lsi):
    lsi("index", SAMPLE / "docs.jsonl", "-k", 4)
    asked = ("eval", "--queries", SAMPLE / "queries.tsv", "--qrels", SAMPLE / "qrels.txt")
    [collection] = lsi(*asked, "--json").json["collections"]
    tested = {s["name"] for s in collection["systems"] if s["p_value_against_bm25"] is not None}
    assert tested == {"hybrid", "lsi", "Whoosh BM25F"}
