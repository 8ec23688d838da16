import pytest

from lsi import Index
from tests.support import sample


@pytest.fixture(scope="module")
def index():
    index = Index(rank=8)
    index.add(sample() + sample("more"))
    return index
