"""Growing and shrinking."""

import numpy as np
import pytest

from lsi import Index
from lsi.latent import batch, drift, updating
from lsi.svd import METHODS
from tests.support import MODES, docs, fingerprint, ids, sample, topical, value_error


@pytest.mark.parametrize("mode", MODES)
def test_documents_of_unseen_words_are_found_at_once(mode):
    index = Index()
    index.add(sample()[:5])
    words = ["quokka numbat", "zither dulcimer", "basalt gneiss", "sorrel lovage"]
    index.add(docs(*words))
    for n, pair in enumerate(words):
        for word in pair.split():
            assert ids(index.search(word, mode=mode)) == [f"d{n}"]


def test_a_word_enters_the_latent_space_with_its_second_document():
    index, text = Index(rank=20), topical(1)[0]["text"]
    index.add([*topical(600), {"id": "first", "text": f"quokka {text}"}])
    assert index.search("quokka", mode="lsi") == []
    assert "too rare" in index.search("quokka", mode="lsi").notes[0]
    assert index.search("quokka")[0].id == "first"

    report = index.add([{"id": "second", "text": f"quokka {text}"}])
    assert report.steps[:2] == ["add rows", "add columns"]
    assert {"first", "second"} <= set(ids(index.search("quokka", mode="lsi")))
    assert set(ids(index.search("quokka", 2))) == {"first", "second"}


def test_the_weight_of_a_word_follows_as_it_becomes_common():
    def share_of_quokka():
        return index.matrix()[:, [0]].data.max() / index.matrix()[:, [0]].data.min()

    index = Index(rank=10)
    index.add([{"id": "probe", "text": "quokka numbat"}, *topical(100)])
    assert share_of_quokka() == pytest.approx(1)
    common = [{**d, "text": d["text"] + " quokka"} for d in topical(60, seed=1, prefix="n")]
    assert "repair" in index.add(common).steps
    assert share_of_quokka() == pytest.approx(1 / (1 - np.log(61) / np.log(162)), rel=1e-3)


def test_the_rank_climbs_as_documents_arrive_singly():
    index, documents = Index(rank=100), topical(203)
    index.add(documents[:3])
    for count, document in enumerate(documents[3:], 4):
        assert "factorize" not in index.add([document]).steps
        assert index.info().rank == min(count, 100)
    assert value_error(index) < 0.01


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_factors_true(method):
    index, documents = Index(rank=15, method=method), topical(700)
    index.add(documents[:5])
    for start in range(5, 700, 139):
        assert index.add(documents[start : start + 139]).method == method
    assert index.info().rank == 15
    assert value_error(index) < 0.01


def test_an_update_holds_the_old_weights():
    index = Index(rank=15, repair=False)
    index.add(topical(600))
    before = index.matrix()
    report = index.add(topical(50, seed=1, prefix="n"))
    after = index.matrix()
    assert report.steps == ["add rows", "add columns"]
    assert after.shape == (before.shape[0] + report.terms_added, 650)
    assert (after[: before.shape[0], :600] != before).nnz == 0


def test_the_reported_residual_is_the_larger_of_both_sides():
    index = Index(rank=15, repair=False)
    index.add(topical(100))
    report = index.add(topical(50, seed=1, prefix="n"))
    A, f = index.matrix(), index.factors
    sides = [A @ f.v / f.s - f.u, A.T @ f.u / f.s - f.v]
    assert report.residual == pytest.approx(np.linalg.norm(np.vstack(sides), axis=0).max(), 1e-3)
    assert report.residual > 0.01


@pytest.mark.parametrize("mode", MODES)
def test_a_removed_document_never_returns(mode):
    index = Index()
    index.add([*sample(), {"id": "odd", "text": "a quokka with a cloudy lens"}])
    report = index.remove(["odd", "odd", "nobody"])
    assert (report.removed, report.unknown) == (1, ["nobody"])
    hits = index.search("quokka cloudy lens", 100, mode)
    assert hits
    assert "odd" not in ids(hits)
    assert hits.ignored == ["quokka"]


def test_removal_and_replacement_leave_the_matrix_of_a_fresh_build():
    documents, changed = topical(650), topical(40, seed=1)
    grown, fresh = Index(rank=15), Index(rank=15)
    grown.add(documents)
    grown.remove([d["id"] for d in documents[600:]])
    assert grown.add(changed).replaced == 40
    fresh.add([*documents[40:600], *changed])
    assert grown.matrix().shape == fresh.matrix().shape
    np.testing.assert_allclose(grown.factors.s, fresh.factors.s, rtol=0.005)


def test_an_emptied_index_starts_again():
    index = Index()
    index.add(docs("lens", "retina"))
    index.remove(["d0", "d1"])
    assert (len(index), index.info().rank, index.search("lens")) == (0, 0, [])
    index.add(docs("cornea"))
    assert ids(index.search("cornea lens")) == ["d0"]


def test_of_repeated_ids_the_last_counts(monkeypatch):
    monkeypatch.setattr("lsi.indexing.intake._BATCH_DOCUMENTS", 2)
    index = Index()
    report = index.add({"id": "a", "text": text} for text in ["lens", "iris", "retina"])
    assert (report.added, report.replaced, len(index)) == (1, 0, 1)
    assert index.search("lens iris") == []
    assert ids(index.search("retina")) == ["a"]


def test_rebuild_changes_settings():
    index = Index(rank=5)
    index.add(sample())
    assert len(index.search("focusing", mode="bm25")) > 1
    index.rebuild(rank=8, stemmer="none", weighting="counts")
    assert (index.info().rank, index.info().stemmer) == (8, "none")
    assert np.array_equal(index.matrix().data, index.matrix().data.round())
    assert ids(index.search("focusing", mode="bm25")) == ["eye-4"]


class TestPending:
    @pytest.fixture
    def index(self, monkeypatch, tmp_path):
        monkeypatch.setattr(updating, "_LARGE_INDEX", 1000)
        index = Index.create(tmp_path / "index", rank=12)
        index.add(topical(2000))
        return index

    @pytest.mark.parametrize("mode", MODES)
    def test_a_small_change_is_searchable_before_any_update(self, index, mode, tmp_path):
        new, gone = topical(1, seed=1, prefix="new")[0], topical(2000)[7]
        assert index.add([new]).steps == ["project"]
        assert index.remove([gone["id"]]).steps == []
        reopened = Index.open(tmp_path / "index")
        assert reopened.info().pending == 2
        assert reopened.search(new["text"], mode=mode)[0].id == "new0"
        assert gone["id"] not in ids(reopened.search(gone["text"], 3000, mode))
        assert reopened.matrix().shape == reopened.factors.shape

    def test_enough_small_changes_bring_an_update(self, index):
        pending = [index.add([d]).pending for d in topical(12, seed=1, prefix="new")]
        assert pending == [*range(1, 11), 0, 1]
        assert index.matrix().shape[1] == 2011


def test_a_change_of_metadata_alone_touches_no_array(tmp_path):
    index = Index.create(tmp_path, rank=8)
    index.add(sample())
    before = fingerprint(tmp_path / "arrays")
    report = index.add([{**sample()[0], "year": 1066}, {**sample()[0], "year": 1067}])
    assert (report.replaced, report.steps, report.pending) == (1, [], 0)
    assert fingerprint(tmp_path / "arrays") == before
    assert ids(index.search("eye lens retina", where="year=1067")) == ["eye-1"]
    assert index.add([{**sample()[0], "year": 1067}]).unchanged == 1
    assert index.check() == []


class TestChangesCostWhatTheyTouch:
    BOOK = tuple(" ".join(d["text"] for d in topical(6, seed=n, prefix="b")) for n in range(40))

    def book(self, **edits):
        paragraphs = [edits.get(f"p{n}", text) for n, text in enumerate(self.BOOK)]
        return [{"id": "book", "text": "\n\n".join(paragraphs)}]

    @pytest.fixture
    def index(self, monkeypatch, tmp_path):
        monkeypatch.setattr(updating, "_LARGE_INDEX", 1000)
        index = Index.create(tmp_path, rank=12)
        index.add([*self.book(), *topical(1200)], split=True)
        return index

    def test_a_removal_is_a_downdate_and_drift_brings_the_repair(self, index):
        steps = [
            index.remove([f"d{n}" for n in range(at, at + 12)]).steps for at in range(0, 480, 12)
        ]
        assert steps[0] == ["remove columns"]
        assert 0 < sum("repair" in each for each in steps) < 15
        assert (value_error(index) < 0.01, index.check()) == (True, [])

    def test_the_words_of_pending_documents_are_counted_before_any_leaves(self, index):
        for name in "ab":
            assert index.add(docs("quokka t1w1", prefix=name)).steps == ["project"]
        assert index.check() == []
        index.remove(["a0"])
        assert (ids(index.search("quokka", mode="bm25")), index.check()) == (["b0"], [])
        index.add(docs("quokka wombats wombats wombat", prefix="c"))
        assert "add columns" in index.add(topical(30, prefix="n")).steps
        assert [row.occurrences for row in index._store.catalog.words_beginning("womb")] == [2, 1]
        index.remove(["b0", "c0"])
        assert (index.search("quokka").ignored, index.check()) == (["quokka"], [])

    def test_an_edit_leaves_only_its_own_passage_pending(self, index, tmp_path):
        before = fingerprint(tmp_path / "arrays")
        edited = self.book(p7=f"{self.BOOK[7]} quokka")
        assert index.add(edited, split=True).steps == ["project"]
        # Only the segment with the old version's words is written anew.
        [(gone, _)] = before.items() - fingerprint(tmp_path / "arrays").items()
        assert gone.name.endswith("-segment.bin")
        assert ids(Index.open(tmp_path).search("quokka")) == ["book"]

    def test_the_update_after_edits_exchanges_only_what_changed(self, index, monkeypatch):
        index.add(self.book(p7=f"{self.BOOK[7]} t1w1"), split=True)
        index.add(topical(1, seed=5, prefix="n"))
        shapes, real = [], updating.exchange_columns
        monkeypatch.setattr(
            updating,
            "exchange_columns",
            lambda f, c, *rest: shapes.append((c.R.shape[1], c.E.shape[1])) or real(f, c, *rest),
        )
        report = index.add(self.book(p7=self.BOOK[8], p30=self.BOOK[0]), split=True)
        assert (shapes, "repair" in report.steps) == ([(2, 3)], False)
        A, f = index.matrix(), index.factors
        assert np.abs(A @ f.v - f.u * f.s).max() < 0.01
        assert index.check() == []

    def test_no_product_with_the_old_matrix_until_drift_is_in_doubt(self, index, monkeypatch):
        monkeypatch.setattr(drift, "_ALWAYS_MEASURED", 0)
        index.add(topical(8, seed=1, prefix="first"))
        with monkeypatch.context() as patch:
            patch.setattr(batch.HeldMatrix, "operator", None)
            report = index.add(topical(8, seed=2))
        assert report.steps[0] == "remove columns"
        A, f = index.matrix(), index.factors
        assert np.linalg.norm(A.T @ f.u / f.s - f.v, axis=0).max() <= report.residual <= 0.04
        assert "repair" in index.add(topical(600, seed=3, prefix="n")).steps
