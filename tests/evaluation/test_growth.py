import pytest

from lsi.errors import InputError
from lsi.evaluation.growth import split


def test_the_first_fifth_is_followed_by_even_batches():
    first, *batches = split(range(1033), 20)
    assert first == range(206)
    assert [n for batch in batches for n in batch] == list(range(206, 1033))
    assert len(batches) == 20
    assert {len(batch) for batch in batches} == {41, 42}


def test_no_batch_may_be_empty():
    with pytest.raises(InputError, match="ask for 1 to 8"):
        split(range(10), 9)
