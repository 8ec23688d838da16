"""Any input gives documents that can be stored, or reasons in our own words."""

import fnmatch
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi.indexing.intake import make_record
from lsi.records import Document
from lsi.sources import Notice
from lsi.sources.walking.globs import Globs
from tests.sources.grammars import GRAMMARS, HUGE, archive
from tests.sources.packages import PACKAGES, root, sheet

# There are many formats, so each gets a share of the usual number of examples.
each_format = settings(max_examples=settings().max_examples // 5)
# Whatever a reader raises is caught, and becomes a reason with one of these.
UNFORESEEN = ("could not be parsed", "free memory", "too deeply to be read", "cannot be read")


def assert_explained(items):
    assert items
    for item in items:
        if isinstance(item, Document):
            make_record(item)
        else:
            said = item.text if isinstance(item, Notice) else item.reason
            assert not any(words in said for words in UNFORESEEN), said


def runs(fragments):
    return st.lists(st.sampled_from(fragments), min_size=2, max_size=16).map("".join)


def test_a_reader_that_raises_is_noticed(read_all, monkeypatch):
    monkeypatch.setattr("lsi.sources.formats.rtf.parser.Parser.parse", lambda self: 1 / 0)
    with pytest.raises(AssertionError):
        assert_explained(read_all("a.rtf", "{\\rtf1 lens}"))


@pytest.mark.parametrize("kind", GRAMMARS)
@each_format
@given(data=st.data())
def test_fragments_in_any_order(read_all, kind, data):
    name, wrap, fragments = GRAMMARS[kind]
    assert_explained(read_all(name, wrap(data.draw(runs(fragments)))))


@pytest.mark.parametrize("name", PACKAGES)
@each_format
@given(data=st.data())
def test_elements_in_any_order(read_all, name, data):
    package = PACKAGES[name]
    assert_explained(read_all(name, package.file(data.draw(package.trees()))))


@pytest.mark.parametrize("name", PACKAGES)
def test_any_part_may_be_missing_or_broken(read_all, name):
    parts = PACKAGES[name].parts
    for part in parts:
        others = {key: value for key, value in parts.items() if key != part}
        for changed in (others, others | {part: ""}, others | {part: "<a"}):
            assert_explained(read_all(name, archive(changed | {"other": ""})("")))


@each_format
@given(st.sampled_from(list(PACKAGES)), st.data())
def test_any_byte_of_an_archive_may_be_wrong(read_all, name, data):
    content = bytearray(PACKAGES[name].file(""))
    # The archive's own records are at its end.
    places = st.integers(1, 200) | st.integers(1, len(content))
    for place, byte in data.draw(st.dictionaries(places, st.integers(0, 255), max_size=4)).items():
        content[-place] = byte
    assert_explained(read_all(name, bytes(content)))


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        ("yaml", '"\\UFFFFFFFF"'),
        ("xml", f"<&#{HUGE};"),
        ("trec", f"&#{HUGE};"),
        ("csv rows", f"<br>&#{HUGE};"),
        ("notebook", f"{HUGE},"),
        ("notebook", '{"cell_type":"heading","source":"a","level":89014103211118510720},'),
        ("mail headers", "=?utf-7?q?+2AA-?="),
        ("mail headers", "a@b\nContent-Type: text/plain; name*=a; name*0*=b"),
        ("mail headers", "a@b\nContent-Type: text/plain; charset*=%00''a"),
        ("mail headers", "a@b\nContent-Type: multipart/mixed; boundary*=undefined''a"),
        (
            "mail body",
            "Content-Type: multipart/mixed\n\n--b\\\\c\nContent-Type: text/plain\n\nlens",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_rare_fragments(read_all, kind, body):
    name, wrap, _ = GRAMMARS[kind]
    assert_explained(read_all(name, wrap(body)))


def test_a_row_or_a_string_may_have_any_number(read_all):
    parts = sheet(f'<row r="{HUGE}"><c t="s"><v>{HUGE}</v></c></row>')
    assert_explained(read_all("a.xlsx", archive(parts)("")))


def test_parts_that_are_too_deep_only_together(read):
    content = root("content", "<p>" * 200 + '<d:object href="a"/>' + "</p>" * 200)
    parts = {"a/" * level + "content.xml": content for level in range(10)}
    [skipped] = read("a.odt", archive(parts)(""))
    assert skipped.reason == "nested too deeply to be read: flatten it"


def matches(pattern, path):
    return bool(Globs([pattern], os.sep).match(os.sep + path, is_folder=False))


@given(runs([*"*?[]!^-\\/ #a.é", "**", "**/"]), st.text("a/.-]é\n", max_size=8))
def test_any_pattern_and_its_negation_match_alike(pattern, path):
    found = Globs([f"/{pattern}"], os.sep).match(os.sep + path, is_folder=True)
    negated = Globs([f"!/{pattern}"], os.sep).match(os.sep + path, is_folder=True)
    assert (found, negated) in ((True, False), (None, None))


def matches_by_trying_every_way(globs, names):
    if not globs or not names:
        return not globs and not names
    if globs[0] == "**":
        skips = range(len(names) + 1) if globs[1:] else [len(names)]
        return any(matches_by_trying_every_way(globs[1:], names[skip:]) for skip in skips)
    is_match = fnmatch.fnmatchcase(names[0], globs[0])
    return is_match and matches_by_trying_every_way(globs[1:], names[1:])


@given(
    st.lists(
        st.sampled_from(["**", "**", "*", "a", "*a", "a*", "*a*b", "?*a*"]), min_size=1, max_size=5
    ),
    st.lists(st.lists(st.sampled_from(["a", "b", "ab", "aab", "baa"]), min_size=1, max_size=5)),
)
def test_wildcards_lose_no_match(globs, paths):
    for names in paths:
        expected = matches_by_trying_every_way(globs, names)
        assert matches("/" + "/".join(globs), "/".join(names)) == expected
