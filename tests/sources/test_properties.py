"""What is written is read back, and no bytes at all make a reader fail or lose count."""

import csv
import io
import json
import random

import orjson
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi.records import Document
from lsi.sources import opening
from tests.sources.samples import pdf, saved, word, workbook
from tests.sources.test_decoding import SAMPLES

seeded = settings(max_examples=settings().max_examples * 3 // 5)
words = st.lists(st.text("abcé水", min_size=1, max_size=5), min_size=1, max_size=5).map(" ".join)
cells = st.text("ab é水🙂,;|\t\n\"'\\{}", min_size=1, max_size=20).map(str.strip).filter(bool)
MARKUP = [*"\n\n\n `*:<>_#[]()", ".. ", "::", "---", "===", "```", "a", "ref", "   "]
markup = st.lists(st.sampled_from(MARKUP), max_size=40).map("".join)


def numbered(texts):
    return [Document(f"{n:03}", text) for n, text in enumerate(texts)]


@seeded
@given(st.lists(cells, min_size=1), st.sampled_from(",;\t|"), st.booleans())
def test_tables(read, texts, delimiter, quote_all):
    table = io.StringIO()
    writer = csv.writer(table, delimiter=delimiter, quoting=csv.QUOTE_ALL if quote_all else 0)
    writer.writerows([("id", "text"), *((d.id, d.text) for d in numbered(texts))])
    assert read("a.csv", table.getvalue()) == numbered(texts)


@seeded
@given(st.lists(cells, min_size=1), st.sampled_from([None, 1]), st.sampled_from(["a.json", "-"]))
def test_json(read, texts, indent, name):
    records = [{"id": d.id, "text": d.text} for d in numbered(texts)]
    one_by_one = "\n".join(json.dumps(record, indent=indent) for record in records)
    for content in (json.dumps(records, indent=indent), json.dumps({"a": records}), one_by_one):
        assert read(name, content) == numbered(texts)


@seeded
@given(st.lists(words, min_size=1))
def test_smart_and_trec(read, texts):
    documents = numbered(texts)
    assert read("a", "".join(f".I {d.id}\n.W\n{d.text}\n" for d in documents)) == documents
    trec = "".join(f"<DOC><DOCNO>{d.id}</DOCNO>{d.text}</DOC>" for d in documents)
    assert read("a", trec) == documents


@seeded
@given(st.lists(words, min_size=1), st.sampled_from(["p", "li", "div", "h2"]))
def test_html(read, blocks, tag):
    page = "<script>x</script>".join(f"<{tag}> <i>{block}</i>\n</{tag}>" for block in blocks)
    assert read("a.html", page)[0].text == "\n\n".join(blocks)


@seeded
@given(st.dictionaries(words, cells | st.integers(0, 9999) | st.lists(cells), min_size=1))
def test_front_matter(read, metadata):
    front = yaml.safe_dump(metadata, allow_unicode=True)
    assert read("a.md", f"---\n{front}---\nlens")[0].metadata == metadata


@seeded
@given(markup, st.sampled_from(["a.txt", "a.md", "a.rst"]))
def test_a_word_stays_on_its_line(read, before, name):
    [document] = read(name, f"{before}\n\nlens")
    assert document.text.split("\n").index("lens") == before.count("\n") + 2


@seeded
@given(
    st.lists(words, min_size=1),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(4, 12),
)
def test_chunks_may_end_anywhere(read, monkeypatch, texts, encoding, newline, size):
    monkeypatch.setattr(opening, "_CHUNK_SIZE", size)
    lines = (orjson.dumps({"id": d.id, "text": d.text}).decode() for d in numbered(texts))
    assert read("a.jsonl", newline.join(lines).encode(encoding)) == numbered(texts)
    assert read("a.txt", newline.join(texts).encode(encoding))[0].text == "\n".join(texts)


def damaged(data, choose):
    data = bytearray(data)
    for _ in range(choose.randint(1, 4)):
        at = choose.randrange(len(data) + 1)
        data[at : at + choose.randint(0, 4)] = choose.choice(
            [b"", choose.randbytes(2), bytes(choose.choices(b'"{}[],:<>\n\\-', k=2))]
        )
    return bytes(data)


@pytest.mark.parametrize("name", [*SAMPLES, "-"])
def test_damaged_text_gives_storable_documents_or_our_own_reasons(read, name):
    choose = random.Random(name)
    for _ in range(200):
        sample = SAMPLES.get(name) or choose.choice(list(SAMPLES.values()))
        items = read(name, damaged(sample.encode(), choose))
        assert items
        for item in items:
            assert b"could not be parsed" not in orjson.dumps(item, default=list)


@pytest.mark.parametrize("name", ["a.pdf", "a.docx", "a.xlsx"])
def test_a_damaged_container_never_raises(read, name):
    book = workbook(a=[["text"], ["lens"]])
    data = {"a.pdf": pdf("lens"), "a.docx": saved(word("lens")), "a.xlsx": saved(book)}[name]
    choose = random.Random(name)
    for _ in range(40):
        [item] = read(name, damaged(data, choose))
        assert isinstance(item, Document) or "\n" not in item.reason
