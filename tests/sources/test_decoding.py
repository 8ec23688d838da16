import gzip
import os
import random
import subprocess
import sys

import pytest

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources import ReadOptions
from lsi.sources.encoding import seven_bit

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


@pytest.mark.parametrize("name", SAMPLES)
def test_a_stray_byte_costs_a_character(read_all, name):
    *_, document, notice = read_all(name, SAMPLES[name].encode().replace(b"lens", b"le\xffns"))
    line = SAMPLES[name].partition("lens")[0].count("\n") + 1
    assert document.text.endswith("le\ufffdns")
    assert notice.text.startswith(f"line {line}: a stray byte")


@pytest.mark.parametrize(
    ("data", "encoding", "text"),
    [
        (b"a\nlens \x81 iris", None, "a\nlens \ufffd iris"),
        ("é\nlens ’".encode()[:-1], None, "é\nlens \ufffd"),
        ("a\nlens".encode("utf-16")[:-1], None, "a\nlen\ufffd"),
        ("a\nle\ud83dns".encode("utf-16", "surrogatepass"), None, "a\nle\ufffdns"),
        (b"\xe9\nle\x81ns", "cp1252", "é\nle\ufffdns"),
        ("目\n水".encode("cp932") + b"\x81 a", "cp932", "目\n水\ufffd a"),
        ("目\n水".encode("iso2022_jp") + b"\xff", None, "目\n水\ufffd"),
    ],
)
def test_so_it_does_in_any_encoding(read_all, data, encoding, text):
    document, notice = read_all("a.txt", data, encoding=encoding)
    assert document.text == text
    assert notice.text.startswith("line 2: a stray byte")


def test_the_note_names_the_first_lines(notices):
    data = (f"{TEXT}\n".encode() * 5000 + b"\xff") * 7
    [note] = notices("a.txt", data)
    assert note.startswith("lines 5001, 10001, 15001, 20001, 25001 and later: 7 stray bytes")


@pytest.mark.parametrize(
    ("data", "encoding"),
    [
        (RUSSIAN.encode("cp1251"), "utf-8"),
        (b"\xff\xfe" + random.Random(0).randbytes(9000), None),
        ("é lens\n".encode() * 150_000 + b"\xff" * 200_000, None),
    ],
    ids=["wrong flag", "binary", "binary tail"],
)
def test_many_stray_bytes_cost_the_file(read, data, encoding):
    [skipped] = read("a.txt", data, encoding=encoding)
    assert "--encoding" in skipped.reason


@pytest.mark.parametrize("before", [0, 65_535, 65_533, 200_000])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (JAPANESE, "iso2022_jp"),
        ("目 ﾚﾝｽﾞ", "iso2022_jp_ext"),
        ("目 수정체", "iso2022_jp_2"),
        ("눈의 수정체", "iso2022_kr"),
    ],
    ids=lambda value: ascii(value[:14]),
)
def test_iso_2022_is_told_by_its_escapes(read, text, encoding, before):
    text = "\n" * before + text
    assert read("a.txt", text.encode(encoding))[0].text == text


def test_hz_is_told_by_its_chinese(read):
    text = "这是一个眼睛的晶状体，它在我们的眼中。"
    assert read("a.txt", text.encode("hz"))[0].text == text


@pytest.mark.parametrize(
    "text",
    ["\x1b[1mok\x1b(B\x1b[m \x1b(0lqk\x1b(B \x1b$B alone", '(format t "~{item~} ~{~a~^, ~}")'],
)
def test_terminal_escapes_and_lisp_are_neither(read, text):
    assert read("a.log", text)[0].text == text


@pytest.mark.parametrize(
    ("label", "encoding", "word"),
    [
        ("KOI8-R", "koi8_r", "глаз"),
        ("Windows-31J", "cp932", "水晶体"),
        ("ISO_8859-2:1987", "iso8859_2", "čočka"),
        ("IBM500", "cp500", "[café]"),
        ("UTF-16", "utf-16-be", "一言" * 200),
        ("HZ-GB-2312", "hz", "眼睛"),
        ("ISO-2022-JP", "utf-8", "水晶体"),
    ],
    ids=lambda value: ascii(value[:11]),
)
def test_an_xml_declaration_is_honoured_in_any_file(read, label, encoding, word):
    markup = f'<?xml version="1.0" encoding="{label}"?><a>{word}</a>'
    assert word in read("a.txt", markup.encode(encoding))[0].text


def test_a_padding_nul_does_not_make_a_file_binary(read):
    assert read("a.txt", "the lens\0 of the eye")[0].text == "the lens of the eye"


def test_a_gzipped_file_is_known_by_its_inner_name(read):
    assert read("a.md.gz", gzip.compress(b"# Eyes\nlens"))[0].title == "Eyes"
    assert read("notes.txt.gz", gzip.compress(b"lens"))[0].title == "notes"


def test_joined_gzip_files_are_read_to_the_end(read):
    assert read("a.gz", gzip.compress(b"lens ") + gzip.compress(b"iris"))[0].text == "lens iris"


@pytest.mark.parametrize("text", ["lens", "café"])
def test_a_cut_off_gzip_file_keeps_its_first_records(read, text):
    lines = (f'{{"id": {n}, "text": "{text}"}}\n' for n in range(30_000))
    data = gzip.compress("".join(lines).encode())
    first, *_, last = read("a.jsonl.gz", data[:-100])
    assert first == Document("0", text)
    assert "cut off" in last.reason


def test_lines_longer_than_the_head_stay_whole(read):
    documents = read("export", '{"text": "%s"}\n' % ("lens " * 50_000) * 2)
    assert [document.text for document in documents] == ["lens " * 50_000] * 2


def test_the_chunk_before_a_fault_is_kept_though_an_escape_may_begin_in_it():
    def chunks():
        yield b"lens \x1b"
        raise InputError("cut off")

    joined = seven_bit.joined_at_escapes(chunks())
    assert next(joined) == b"lens \x1b"
    with pytest.raises(InputError, match="cut off"):
        next(joined)
