import gzip

import pytest

from lsi.records import Document

TEXT = "the café’s lens"
SAMPLES = {
    "a.txt": f"{TEXT}\n",
    "a.md": f"# Eyes\n\n{TEXT}\n",
    "a.jsonl": f'{{"id": 1, "text": "{TEXT}"}}\n',
    "A.ALL": f".I 1\n.W\n{TEXT}\n",
    "a.trec": f"<DOC>\n<DOCNO>1</DOCNO>\n{TEXT}\n</DOC>\n",
}
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: f"\n\n{text}\n\n",
    "no last newline": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_the_way_a_file_is_saved_does_not_matter(read, name, way):
    [clean] = read(name, SAMPLES[name])
    assert clean.text == TEXT
    assert read(name, SAVED[way](SAMPLES[name])) == [clean]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_code_page_is_reported_and_not_guessed(read, name):
    [skipped] = read(name, SAMPLES[name].encode("cp1252"))
    assert "save the file as UTF-8" in skipped.reason


def test_a_stray_byte_costs_one_record(read):
    bad, good = read("a.jsonl", b'{"text": "caf\xe9"}\n{"id": "b", "text": "tea"}\n')
    assert bad.reason.startswith("line 1: not UTF-8")
    assert good == Document("b", "tea")


def test_a_gzipped_file_is_known_by_its_inner_name(read):
    assert read("a.md.gz", gzip.compress(b"# Eyes\nlens"))[0].title == "Eyes"
    assert read("notes.txt.gz", gzip.compress(b"lens"))[0].title == "notes"


def test_a_cut_off_gzip_file_keeps_its_first_records(read):
    data = gzip.compress(b"".join(b'{"id": %d, "text": "lens"}\n' % n for n in range(30_000)))
    first, *_, last = read("a.jsonl.gz", data[:-100])
    assert first == Document("0", "lens")
    assert "cut off" in last.reason


def test_a_line_longer_than_the_head_stays_whole(read):
    [document] = read("export", '{"text": "%s"}' % ("lens " * 5000))
    assert document.text == "lens " * 5000
