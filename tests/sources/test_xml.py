import base64
import random

import pytest

from lsi.errors import InputError
from lsi.sources.formats import xml_tree

NOISE = random.Random(0).randbytes(700)


@pytest.mark.parametrize(
    ("markup", "words"),
    [
        ("<r><a>alpha</a><b>beta</b></r>", "alpha beta"),
        ("<p>un<i>believ</i>able H<sub>2</sub>O</p>", "unbelievable H2O"),
        ("<p><r><rPr><b/></rPr><t>boi</t></r><r><t>ler</t></r></p>", "boiler"),
        ("<x><cap>T</cap>he walk<odd>in</odd>g man</x>", "The walking man"),
        ("<x>By <first>Ann</first><last>Lee</last></x>", "By Ann Lee"),
        ("<x>Ann<age>42</age>Leeds<sep/>north</x>", "Ann 42 Leeds north"),
        ("<p>pump<note>a remark</note>valve<br/>seal</p>", "pump a remark valve seal"),
        ("<x>boi<!-- no -->ler<?pi no?></x>", "boiler"),
        ("<x><![CDATA[a < b && c <!-- d]]> e</x>", "a < b && c <!-- d e"),
        ("<x>&lt;p class='no'&gt;one&lt;/p&gt;&lt;p&gt;caf&amp;eacute;&lt;/p&gt;</x>", "one café"),
        ("<x><![CDATA[<div>one<br>two<script>no()</script></div>]]></x>", "one two"),
        ("<x>List&lt;Item&gt; by M&uuml;ller</x>", "List<Item> by Müller"),
        ("<code>&lt;br&gt;</code>", "<br>"),
        ('<r><row id="7" town="Leeds"/><x unit="kg">pump</x></r>', "Leeds pump"),
        ('<r xmlns:a="urn:a"><x id="pump" a:is="leaky"/></r>', "pump leaky"),
        ('<x why="the seal was worn" class="no">pump</x>', "the seal was worn pump"),
        ('\n <?xml version="1.0" encoding="UTF-16"?><x>café</x>', "café"),
    ],
)
def test_text_is_read_without_tags(read_all, markup, words):
    [document] = read_all("a.xml", markup)
    assert document.text.split() == words.split()


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-2", "koi8-r", "shift_jis"])
def test_a_declared_encoding_is_applied_once(read, encoding):
    word = {"koi8-r": "котёл", "shift_jis": "日本語"}.get(encoding, "kůň")
    markup = f'<?xml version="1.0" encoding="{encoding}"?><x>{word}</x>'
    assert read("a.xml", markup.encode(encoding))[0].text == word


@pytest.mark.parametrize(
    "blob",
    [
        base64.b64encode(NOISE).decode(),
        base64.encodebytes(NOISE).decode(),
        "data:image/png;base64," + base64.b64encode(NOISE[:20]).decode(),
        NOISE.hex(),
        NOISE.hex(" "),
    ],
    ids=["base64", "wrapped", "uri", "hex", "spaced"],
)
def test_blobs_are_not_words(read, blob):
    [document] = read("a.xml", f'<r><a>pump</a><b>{blob}</b><c data="{blob}"/></r>')
    assert document.text == "pump"


def test_long_paths_and_checksums_are_not_blobs(read):
    text = (
        f"{NOISE[:32].hex()} and /srv/archive/Boilers/maintenance/reports/2020/Spring/pumps/seals"
    )
    assert read("a.xml", f"<x>{text}</x>")[0].text == text


@pytest.mark.parametrize(
    ("markup", "title"),
    [
        ("<rss><channel><title>News</title><item><title>A</title></item></channel></rss>", "News"),
        ("<shelf><book><title>A</title></book><book><title>B</title></book></shelf>", "a"),
        ("<x><title>Untitled</title></x>", "a"),
    ],
)
def test_the_title_is_that_of_the_whole(read, markup, title):
    assert read("a.xml", markup)[0].title == title


@pytest.mark.parametrize("end", ["</x>", ""])
def test_no_entity_is_expanded_or_fetched(read, tmp_path, end):
    (tmp_path / "other.txt").write_text("fetched")
    declarations = f'<!ENTITY a "expanded ]>"><!ENTITY b SYSTEM "{tmp_path.as_uri()}/other.txt">'
    [document] = read("a.xml", f'<!DOCTYPE x [{declarations}]><x name="&a;">pump&a;&b;seal{end}')
    assert document.text.split() == ["pump", "seal"]


def test_a_package_part_keeps_no_entity():
    root = xml_tree.parse(b'<!DOCTYPE x [<!ENTITY a "expanded">]><x>pump &a;seal</x>')
    assert (root.text, len(root)) == ("pump seal", 0)


def test_a_file_that_is_not_well_formed_is_read_with_a_note(read_all):
    notice, document = read_all("a.xml", '<r><a town="Leeds">salt & vinegar</b><c>x < y')
    assert "not well-formed" in notice.text
    assert document.text.split() == ["Leeds", "salt", "&", "vinegar", "x", "<", "y"]


@pytest.mark.parametrize("padding", [0, 100_000])
def test_nesting_is_limited(read, padding):
    def nested(depth):
        return "<a>" * depth + "pump" + " " * padding + "</a>" * depth

    assert read("a.xml", nested(xml_tree.NESTING))[0].text == "pump"
    assert "nested over" in read("a.xml", nested(xml_tree.NESTING + 2))[0].reason


def test_a_huge_text_node_is_read_unless_entities_are_declared():
    data = b"<x>" + b"pump " * 2_100_000 + b"</x>"
    assert len(xml_tree.parse(data).text) == 10_500_000
    with pytest.raises(InputError):
        xml_tree.parse(b'<!DOCTYPE x [<!ENTITY a "b">]>' + data)
