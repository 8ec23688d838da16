import pytest

from lsi import Document, Index
from lsi.errors import InputError
from lsi.evaluation.growth import churn, split


def test_the_first_fifth_is_followed_by_even_batches():
    first, *batches = split(range(1033), 20)
    assert first == range(206)
    assert [n for batch in batches for n in batch] == list(range(206, 1033))
    assert len(batches) == 20
    assert {len(batch) for batch in batches} == {41, 42}


@pytest.mark.parametrize(("batches", "writes"), [(2, 4), (9, 8)])
def test_churn_removes_a_third_and_puts_it_back(batches, writes):
    documents = [Document(str(n), f"river boat {n}") for n in range(12)]
    churned = churn(Index(rank=2), documents, batches)
    ids = [int(id_) for id_ in churned.index.ids()]
    assert churned.batches == writes
    assert sorted(ids) == list(range(12))
    assert ids[:8] == sorted(ids[:8])  # Those that stayed are the oldest.
    assert ids != sorted(ids)


def test_no_batch_may_be_empty():
    with pytest.raises(InputError, match="ask for 1 to 8"):
        split(range(10), 9)
