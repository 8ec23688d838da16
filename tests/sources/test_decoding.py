import gzip
import os
import subprocess
import sys

import pytest

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources import ReadOptions

TEXT = "the café’s “naïve” lens"
SAMPLES = {
    "a.txt": f"{TEXT}\n",
    "a.md": f"---\nyear: 1999\n---\n# Eyes\n\n{TEXT}\n",
    "a.rst": f"Eyes\n====\n\n{TEXT}\n",
    "a.html": f'<meta charset="utf-8">\n<p>{TEXT}</p>\n',
    "a.csv": f"id,text\n1,{TEXT}\n",
    "a.json": f'[\n{{"id": 1, "text": "{TEXT}"}}\n]\n',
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
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: f"{text}\n\n",
    "ctrl-z": lambda text: f"{text}\x1a",
    "no last newline": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}
RUSSIAN = "Хрусталик глаза преломляет свет и собирает его на сетчатке, а радужка меняет зрачок."
CZECH = "Čočka v oku láme světlo a soustředí ho na sítnici, zatímco duhovka mění zornici."
JAPANESE = "目の水晶体は光を曲げて、網膜の上に像を結ぶはたらきをしています。"


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_the_way_a_file_is_saved_does_not_matter(read, name, way):
    [clean] = read(name, SAMPLES[name])
    assert clean.text.endswith(TEXT)
    assert read(name, SAVED[way](SAMPLES[name])) == [clean]


def test_the_locale_does_not_matter(tmp_path):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / f"é {encoding}.txt").write_text(TEXT, encoding)
    code = "from lsi.sources import *; print(ascii([d.text for d in read_sources(['.'])]))"
    environment = {**os.environ, "LANG": "C", "LC_ALL": "C"}
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert shown.decode().strip() == ascii([TEXT] * 4)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("£5 at 20°C – “cheap”", "cp1252"),
        ("Größe und Maße für Müller", "cp1252"),
        ("crème brûlée, señor, São Paulo, Zürich", "cp1252"),
        ("Ça a été l’œuvre de l’ÉTÉ", "cp1252"),
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "koi8_r"),
        (CZECH * 4, "cp1250"),
        (JAPANESE, "cp932"),
        (JAPANESE, "euc_jp"),
    ],
    ids=lambda value: ascii(value[:8]),
)
def test_a_code_page_that_is_plainly_right_is_used_and_told(read_all, text, encoding):
    document, notice = read_all("a.txt", text.encode(encoding))
    assert document.text == text
    assert f"read as {encoding}" in notice.text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("глаз", "cp1251"),
        (CZECH, "cp1250"),
        ("źródło światła", "cp1250"),
        ("ışık kırılması", "cp1254"),
        ("the café’s lens", "mac_roman"),
        ("Größe für Müller", "cp850"),
        ("水晶体", "cp932"),
    ],
    ids=lambda value: ascii(value[:8]),
)
def test_an_unclear_code_page_waits_for_the_flag(read, text, encoding):
    [skipped] = read("a.txt", text.encode(encoding))
    assert "--encoding" in skipped.reason
    assert read("a.txt", text.encode(encoding), encoding=encoding)[0].text == text


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-16"])
def test_the_flag_leaves_unicode_files_alone(read, saved_as):
    assert read("a.txt", RUSSIAN.encode(saved_as), encoding="cp1251")[0].text == RUSSIAN


@pytest.mark.parametrize("encoding", ["iso2022_jp", "utf-16-le"])
def test_the_flag_settles_an_encoding_that_leaves_no_sign(read, encoding):
    assert read("a.txt", JAPANESE.encode(encoding), encoding=encoding)[0].text == JAPANESE


@pytest.mark.parametrize("encoding", ["klingon", "hex", ""])
def test_an_unknown_encoding_is_refused(encoding):
    with pytest.raises(InputError, match="unknown encoding"):
        ReadOptions(encoding=encoding)


def test_a_page_is_read_as_it_declares(read):
    markup = '<meta http-equiv="Content-Type" content="text/html; charset=koi8-r"><p>глаз'
    assert read("a.html", markup.encode("koi8_r"))[0].text == "глаз"


def test_the_first_accent_may_come_late(read):
    text = "plain words\n" * 200_000 + TEXT
    assert read("a.txt", text.encode("cp1252"))[0].text == text


def test_a_stray_byte_costs_one_record(read):
    bad, good = read("a.jsonl", b'{"text": "caf\xe9"}\n' + '{"id": "b", "text": "thé"}'.encode())
    assert bad.reason.startswith("line 1: bytes that do not fit")
    assert good == Document("b", "thé")


def test_a_stray_byte_in_a_text_is_located(read):
    [skipped] = read("a.txt", f"{TEXT}\n".encode() + b"\xff")
    assert skipped.reason.startswith("line 2: bytes that do not fit")


def test_a_padding_nul_does_not_make_a_file_binary(read):
    assert read("a.txt", "the lens\0" + " of the eye" * 9)[0].text.startswith("the lens of")


def test_a_gzipped_file_is_known_by_its_inner_name(read):
    assert read("a.md.gz", gzip.compress(b"# Eyes\nlens"))[0].title == "Eyes"
    assert read("notes.txt.gz", gzip.compress(b"lens"))[0].title == "notes"


def test_joined_gzip_files_are_read_to_the_end(read):
    assert read("a.gz", gzip.compress(b"lens ") + gzip.compress(b"iris"))[0].text == "lens iris"


def test_a_cut_off_gzip_file_keeps_its_first_records(read):
    data = gzip.compress(b"".join(b'{"id": %d, "text": "lens"}\n' % n for n in range(30_000)))
    first, *_, last = read("a.jsonl.gz", data[:-100])
    assert first == Document("0", "lens")
    assert "cut off" in last.reason


def test_lines_longer_than_the_head_stay_whole(read):
    documents = read("export", '{"text": "%s"}\n' % ("lens " * 50_000) * 2)
    assert [document.text for document in documents] == ["lens " * 50_000] * 2
