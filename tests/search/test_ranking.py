"""The right thing first, and no more than is true."""

import json
from pathlib import Path

import pytest

from lsi import Document, Index
from tests.support import docs, ids, sample, topical

PROSE = [d["text"] for d in topical(60, seed=7)]


@pytest.fixture
def index():
    index = Index(rank=20)
    index.add([*sample(), *topical(520, prefix="t")])
    return index


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return str(Path(name).resolve())


def test_a_title_beats_any_number_of_mentions(index):
    index.add(docs(*["kidney kidney kidney"] * 150))
    index.add([{"id": "titled", "title": "Kidney", "text": PROSE[0]}])
    assert index.search("Kidney")[0].id == "titled"


@pytest.mark.parametrize(
    "page", ["---\ntags: [zeppelin]\n---\n", "---\naliases: [Zeppelin]\n---\n", "## Zeppelin\n\n"]
)
def test_names_tags_and_headings_count_for_more_than_the_body(index, tmp_path, page):
    labelled = write(tmp_path / "a.md", f"{page}{PROSE[0]}\n\n# Meeting notes\n\n{PROSE[1]}")
    named = write(tmp_path / "zeppelin.md", f"# Meeting notes\n\n{PROSE[2]}")
    mention = write(tmp_path / "b.md", "# Diary\n\nWe walked far, and then we saw a zeppelin.")
    index.add_files(tmp_path)
    hits = index.search("zeppelin", 3)
    assert (set(ids(hits[:2])), hits[2].id) == ({labelled, named}, mention)
    assert not any(hit.related for hit in hits)


def test_a_passage_begins_at_a_heading_and_knows_those_above_it(tmp_path):
    index = Index()
    body = "\n\n".join(PROSE[:20])
    text = f"# Log\n\n## Boiler\n\n{body}\n\nserviced today\n\n## Roof\n\nserviced today"
    index.add_files(write(tmp_path / "log.md", f"{text}\n\n{PROSE[20]} {PROSE[21]} {PROSE[22]}"))
    lines = {part: index.search(f"{part} serviced")[0].line for part in ("boiler", "roof")}
    assert lines == {"boiler": 45, "roof": 47}


def test_a_long_document_is_judged_as_a_whole_too(index):
    def long(words):
        return "\n\n".join(
            f"{' '.join(PROSE[n * 6 : n * 6 + 6])} {word}" for n, word in enumerate(words)
        )

    texts = (
        long(["quokka", "", "", ""]),
        long(["quokka", "", "numbat", ""]),
        long(["numbat"] + [""] * 3),
    )
    index.add(docs(*texts), split=True)
    assert index.search("quokka numbat")[0].id == "d1"


@pytest.mark.parametrize("decoy", ["the boat is behind the house", "the house behind the boat"])
def test_word_order_counts(index, decoy):
    index.add(docs(decoy, "we rented a house boat"))
    assert ids(index.search("house boat", 2)) == ["d1", "d0"]


def test_a_word_of_one_document_finds_only_that(index):
    index.add(docs(f"boathouse {PROSE[0]}"))
    assert ids(index.search("boathouse", 1000)) == ["d0"]


def test_a_document_in_other_words_is_found_but_never_without_a_cosine(index):
    hits = index.search("t3w5", 1000)
    related = [hit for hit in hits if "t3w5" not in index.get(hit.id).text.split()]
    assert related[0].related
    assert len(hits) < len(index) / 3
    assert all(hit.cosine > 0 for hit in hits if hit.related)


def test_the_parts_add_up_for_split_documents_and_beyond_the_second_pass(index):
    index.add(docs(*("\n\n".join(PROSE[n : n + 20]) for n in range(5))), split=True)
    hits = index.search("t1w1 t1w2 lens", 400, explain=True)
    assert len(hits) > 100
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)
    assert [sum(hit.explanation.values()) for hit in hits] == pytest.approx(
        [hit.score for hit in hits], abs=1e-5
    )


class TestCopies:
    TEXT = "Kayak rental on the lake opens in May, and costs ten a day with paddles."

    def test_many_copies_are_one_hit(self, index):
        index.add(docs(*[self.TEXT] * 250, prefix="copy") + docs("rental of a car", "a kayak"))
        first, *others = index.search("kayak rental", 3, collapse=True)
        assert {first.id, *first.duplicates} == {f"copy{n}" for n in range(250)}
        assert sorted(ids(others)) == ["d0", "d1"]
        assert index.search("kayak rental", 1, collapse=True, offset=1) == others[:1]
        assert [hit.duplicates for hit in index.search("kayak rental", 3)] == [()] * 3

    def test_a_page_and_its_source_are_one_hit(self, index, tmp_path):
        source = write(tmp_path / "src/quokka.rst", "\n\n".join(["quokka", *PROSE[:5]]))
        page = write(tmp_path / "quokka.html", "<p>".join(["<html>quokka", *PROSE[:12]]))
        other = write(tmp_path / "old/quokka.html", "<p>".join(["<html>quokka", *PROSE[20:30]]))
        index.add_files(tmp_path)
        groups = [{hit.id, *hit.duplicates} for hit in index.search("quokka", 2, collapse=True)]
        assert sorted(groups, key=len) == [{other}, {source, page}]

    def test_records_that_are_only_alike_stay_apart(self, index):
        form = "Invoice {} for the Acme company is due in thirty days, please pay it promptly"
        index.add(docs(form.format(1001), form.format(1002)))
        index.add(
            [
                Document(f"e{n}", text, f"Invoice {n}")
                for n, text in enumerate(["", "", self.TEXT, self.TEXT])
            ]
        )
        assert len(index.search("invoice", mode="bm25", collapse=True)) == 6

    def test_only_the_listing_collapses_unasked(self, lsi):
        for n in range(12):
            write(f"notes/copy{n}.txt", "kayak rental")
        lsi("index", "notes")
        listing = lsi("query", "kayak rental").out
        assert " 2. " not in listing
        assert "and 8 more" in listing
        assert "10. " in lsi("query", "kayak rental", "--no-collapse").out
        assert len(lsi("query", "kayak rental", "--json").ids) == 10
        [hit] = lsi("query", "kayak rental", "--json", "--collapse").json["hits"]
        assert len(hit["duplicates"]) == 11
        for flags, lines in {(): 12, ("--collapse",): 1}.items():
            assert len(lsi("query", "kayak", "--trec", *flags).out.splitlines()) == lines


@pytest.mark.parametrize(
    ("query", "is_noted"),
    [
        ("lens -camera", True),
        ("lens -v", False),
        ("lens --force", False),
        ("well-known lens", False),
    ],
)
def test_a_minus_brings_a_note(index, query, is_noted):
    assert any("write NOT camera" in note for note in index.search(query).notes) == is_noted


def test_a_query_that_is_mostly_unknown_says_so(index):
    [note] = index.search("quokka numbat lens").notes
    assert note.endswith("only for: lens")
    assert index.search("quokka cloudy lens retina").notes == []


def test_the_listing_shows_the_hits_of_the_right_spelling(lsi):
    write("docs.jsonl", "\n".join(map(json.dumps, sample())))
    lsi("index", "docs.jsonl")
    shown = lsi("query", "clouddy lenz")
    assert shown.out.startswith(" 1. Cataract")
    assert "showing those for: cloudy lens" in shown.err
    assert lsi("query", "clouddy lenz", "--json").ids == []


def test_related_terms_and_themes_are_not_the_commonest_words():
    index = Index(rank=20)
    index.add({**d, "text": d["text"] + " used used need"} for d in topical(600))
    shown = [*index.terms("t1w1 t2w1 t3w1 t4w1"), *index.topics(1)[0].positive]
    assert len(shown) == 18
    assert not {"used", "need"} & {term.word for term in shown}
