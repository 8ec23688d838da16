import gzip
import os

import pytest

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources import Empty, Unavailable, read_file, walk
from tests.sources.samples import pdf, saved, word, workbook

SMART = """\
.I 1
.T \n\
Two lines
of title
.A
Slater, M.
.A
Fisher, P.
.W
   The lens.   \n\
.X
1\t5\t1
.I 2
.T
.W
.I 3
.W
first
.W
second
"""


def test_a_text_file_is_one_document(read, tmp_path):
    assert read("my notes.txt", "# lens\n") == [
        Document(str(tmp_path / "my notes.txt"), "# lens", "my notes", split=True, unit="line")
    ]


@pytest.mark.parametrize(
    ("markdown", "title"),
    [
        ("# The eye\n\nlens\n\n# Later", "The eye"),
        ("intro\n\n## The eye ##\nlens", "The eye"),
        ("The eye\n=======\nlens", "The eye"),
        ("# Notes on C#\nlens", "Notes on C#"),
        ("```sh\n# a comment\n```\n# The eye\nlens", "The eye"),
        ("---\n# a comment\nyear: 1999\n---\n# The eye\nlens", "The eye"),
        ("# The [`eye`](eye.md) ![badge](b.svg)\nlens", "The eye"),
        ("#hashtag\nlens", "note"),
    ],
)
def test_the_first_heading_is_the_title(read, markdown, title):
    [document] = read("note.md", markdown)
    assert document.title == title
    assert document.text.split("\n").index("lens") == markdown.split("\n").index("lens")


def test_smart_records(read):
    assert read("CISI.ALL", SMART) == [
        Document("1", "The lens.", "Two lines of title", {"author": "Slater, M. Fisher, P."}),
        Document("2", ""),
        Document("3", "first\nsecond"),
    ]


def test_trec_documents(read):
    markup = (
        "<DOC>\n<DOCNO> FT-1 </DOCNO><DOCID>9</DOCID>\n<HEADLINE>The\neye</HEADLINE>\n"
        "<TEXT><P>rods &amp; cones, a < b</P></TEXT>\n</DOC><doc><docno>2</docno>iris</doc>"
    )
    assert read("ft", markup) == [
        Document("FT-1", "rods & cones, a < b", "The eye"),
        Document("2", "iris"),
    ]


def test_a_broken_trec_document_does_not_swallow_the_next(read):
    lines = ["<DOC><DOCNO>1</DOCNO>a", "<DOC><DOCNO>2</DOCNO>b</DOC>", "<DOC>c</DOC>", "<DOC>"]
    unclosed, whole, nameless, cut_off = read("ft", "\n".join(lines))
    assert unclosed.reason.startswith("line 1: <DOC> is never closed")
    assert whole == Document("2", "b")
    assert nameless.reason.startswith("line 3: <DOC> has no id")
    assert cut_off.reason.startswith("line 4: <DOC> is never closed")


@pytest.mark.parametrize("name", ["data", "data.txt", "data.json", "data.gz"])
@pytest.mark.parametrize(
    "content", ['{"id": "7", "text": "lens"}', ".I 7\n.W\nlens", "<DOC><DOCNO>7</DOCNO>lens</DOC>"]
)
def test_records_are_recognised_by_content(read, name, content):
    data = gzip.compress(content.encode()) if name.endswith(".gz") else content
    assert read(name, data) == [Document("7", "lens")]


@pytest.mark.parametrize("text", ["{braces} in prose", ".I think\nso", "On <DOC> and <DOCNO>"])
def test_prose_is_not_taken_for_records(read, text):
    assert [document.text for document in read("a.txt", text)] == [text]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.jsonl", "", "empty"),
        ("a.md", " \n", "empty"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "an image"),
        ("a.csv", "id,text\n", "empty"),
        ("a.json", "[]", "empty"),
    ],
)
def test_a_file_without_documents_is_skipped(read, tmp_path, name, content, reason):
    [skipped] = read(name, content)
    assert skipped.path == str(tmp_path / name)
    assert reason in skipped.reason
    assert isinstance(skipped, Empty) == (reason == "empty")


def test_a_file_that_cannot_be_opened_is_unavailable(tmp_path):
    (tmp_path / "a.txt").write_text("lens")
    [file] = walk([tmp_path])
    (tmp_path / "a.txt").unlink()
    [skipped] = read_file(file)
    assert isinstance(skipped, Unavailable)


@pytest.mark.parametrize(
    "content",
    [
        "the lens",
        "---\ntitle: Eyes\n---\nthe lens",
        "<!DOCTYPE html><p>the <b>lens</b>",
        "year;text\n1999;the lens",
        "q1\tthe lens\nq2\tthe iris",
        '[{"text": "the lens"}]',
        '{"text": "the lens"}\n{"text": "the iris"}',
        '{\n "text": "the lens"\n}\n{\n "text": "the iris"\n}',
        gzip.compress(b"the lens"),
        pdf("the lens"),
        saved(word("the lens")),
        saved(workbook(a=[["text"], ["the lens"]])),
    ],
    ids=range(12),
)
def test_standard_input_is_known_by_its_content(read, content):
    assert read("-", content)[0].text.strip() == "the lens"


def test_piped_prose_with_commas_is_not_a_table(read):
    text = "First, the lens\nthen, the iris\nlast, the retina"
    assert [document.text for document in read("-", text)] == [text]


def test_a_piped_record_is_known_by_its_content_and_not_its_position(read):
    lens, iris = read("-", '{"text": "lens"}\n{"text": "iris"}')
    assert lens.id != iris.id
    assert read("-", '{"text": "iris"}') == [iris]
    assert read("-", "some prose")[0].id != read("-", "other prose")[0].id


@pytest.mark.parametrize("name", ["a.txt", "a.log", "-"])
@pytest.mark.parametrize(
    "text",
    [
        '{"a": 1} is how JSON looks.',
        '{"text": "started"}\nthen it ran\nand stopped',
        "name,description\nAnn,cook\n\nNotes: remember the milk",
    ],
)
def test_text_that_only_starts_like_records_is_text(read, name, text):
    assert [document.text for document in read(name, text)] == [text]


@pytest.mark.parametrize("name", ["a.txt", "-"])
def test_records_are_recognised_in_a_head_that_ends_within_one(read, name):
    assert len(read(name, ('{"text": "%s"}\n' % ("lens " * 8000)) * 3)) == 3
    assert len(read(name, "id,text\n" + ('1,"%s"\n' % ("lens\n" * 5000)) * 4)) == 4


def test_a_broken_line_among_piped_records_costs_only_itself(read):
    first, skipped, last = read("-", '{"text": "a"}\noops\n{"text": "b"}')
    assert (first.text, skipped.reason[:6], last.text) == ("a", "line 2", "b")


def test_a_named_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="name - as the source"):
        walk([tmp_path / "pipe"])
