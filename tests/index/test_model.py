"""Any sequence of writes agrees with a plain dict."""

import shutil
import tempfile
from unittest import mock

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from lsi import Index
from lsi.latent import updating
from tests.support import MODES, ids, value_error

WORDS = ["lens", "iris", "artery", "valve", "dough", "yeast", "wing", "lava"]
IDS = st.sampled_from([f"d{n}" for n in range(10)])
TEXTS = st.lists(st.sampled_from([*WORDS, "the"]), max_size=5).map(" ".join)


class AgreesWithDict(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.model = tempfile.mkdtemp(), {}
        # So that changes are left pending even in an index this small.
        self.patch = mock.patch.multiple(updating, _LARGE_INDEX=4, _MAX_PENDING=0.4)
        self.patch.start()

    def teardown(self):
        self.patch.stop()
        shutil.rmtree(self.folder)

    @initialize(rank=st.sampled_from([2, 200]))
    def create(self, rank):
        self.index = Index.create(self.folder, rank=rank)

    @rule(batch=st.dictionaries(IDS, TEXTS, max_size=6))
    def add(self, batch):
        report = self.index.add({"id": id_, "text": text} for id_, text in batch.items())
        assert report.added == len(batch.keys() - self.model.keys())
        assert report.unchanged == len(batch.items() & self.model.items())
        assert report.added + report.unchanged + report.replaced == len(batch)
        self.model |= batch

    @rule(leaving=st.lists(IDS, max_size=3))
    def remove(self, leaving):
        assert self.index.remove(leaving).removed == len(self.model.keys() & set(leaving))
        self.model = {id_: text for id_, text in self.model.items() if id_ not in leaving}

    @rule()
    def reopen(self):
        self.index.close()
        self.index = Index.open(self.folder)

    @rule()
    def rebuild(self):
        assert self.index.rebuild().pending == 0

    @invariant()
    def agrees(self):
        assert {d.id: d.text for d in self.index.documents()} == self.model
        assert len(self.index) == len(self.model)
        for word, hits in zip(WORDS, self.index.search_many(WORDS, 20, "bm25"), strict=True):
            assert sorted(ids(hits)) == sorted(i for i, text in self.model.items() if word in text)
        for mode in MODES:
            assert set(ids(self.index.search(" ".join(WORDS), 20, mode))) <= self.model.keys()
        assert self.index.check() == []
        assert value_error(self.index) < 0.05


TestAgreesWithDict = AgreesWithDict.TestCase
TestAgreesWithDict.settings = settings(max_examples=15, stateful_step_count=20)
