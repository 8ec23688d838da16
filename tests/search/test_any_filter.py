"""Any filter over any values gives hits or an error of ours, at a cost in step with its length."""

import json
from datetime import date
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi import Index, InputError
from lsi.search.query.filters import conditions, doubts, matching
from lsi.search.query.syntax import parse, wanted_leaves
from lsi.search.reader.metadata import Metadata
from lsi.text.words import Analyzer
from tests.sources.test_growth import assert_linear, lines_run
from tests.support import ids

CARD = 89014103211118510720
PIECES = [*"0123.,-+/:()' %$€eT²٣年", "2024", "000", "99", "May", "pm", "..", "9" * 30, "e999"]
typed = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
scalars = typed | st.integers() | st.floats() | st.booleans() | st.none() | st.dates()
keys = st.sampled_from(["a", "b", "", "$and", "$or", "$in", "$ne", "$gt", "$lte", 1, date.min])
flat = scalars | st.lists(scalars, max_size=2)
nested = flat | st.dictionaries(keys, flat, max_size=2)
dicts = st.dictionaries(keys, nested | st.lists(nested, max_size=2), max_size=2)
written = st.tuples(st.sampled_from(["a=", "a!=", "a<", "a>=", "a=>", "a", "="]), typed).map(
    "".join
)


def view_of(values):
    """As much of a view as filters use."""
    rows = [(key, json.dumps({"a": value}), "file") for key, value in enumerate(values)]
    metadata = Metadata(rows)
    return SimpleNamespace(metadata=metadata, field=metadata.field)


@given(st.lists(typed, max_size=6), written | dicts | flat)
def test_any_filter(values, where):
    view = view_of(values)
    try:
        parsed = conditions(where)
    except InputError as error:
        assert "filter" in str(error)
        return
    for condition in parsed:
        assert set(matching(view, condition)) <= set(range(len(values)))
        assert all(doubts(view, condition))


@given(st.lists(typed.map(str.strip), min_size=1, max_size=6))
def test_any_value_is_found_as_it_was_typed(values):
    view = view_of(values)
    for key, value in enumerate(values):
        [condition] = conditions({"a": value})
        assert key in matching(view, condition)


def test_a_filter_that_holds_itself():
    where = {}
    where["a"] = where
    with pytest.raises(InputError, match="nested too deeply"):
        conditions(where)


@pytest.mark.parametrize("value", ["code {}", "{}", "{}.5", "2{:03}-05-31"])
def test_a_value_is_looked_up(value):
    def cost(distinct):
        view = view_of(map(value.format, range(distinct)))
        [condition] = conditions({"a": [value.format(n) for n in range(10)]})
        assert set(matching(view, condition)) == set(range(10))
        return lines_run(matching, view, condition)

    assert cost(400) == cost(100)


def test_a_million_spaces_in_a_filter():
    """A cost that grew with their square would take hours."""
    spaces = " " * 1_000_000
    [condition] = conditions(f"{spaces}a{spaces}b{spaces}={spaces}c{spaces}d{spaces}")
    assert condition.values[0].text == f"c{spaces}d"
    with pytest.raises(InputError, match="cannot read the filter"):
        conditions(f"a{spaces}b")


@pytest.mark.parametrize("run", ["a AND ", "a AND b OR ", "NOT a ", "(a) ", "(", "a:", '"a" '])
def test_a_long_query(run):
    analyzer = Analyzer("en", ())
    assert_linear(lambda text: parse(text, bool, analyzer), lambda n: run * n + "b*", size=25)


def test_a_long_word_beyond_ascii_beside_syntax():
    """If the pattern of a prefix could backtrack, each letter would double its time."""
    clause = parse(f"lens AND {'水' * 60}", bool, Analyzer("en", ()))
    assert [leaf.kind for leaf in wanted_leaves(clause)] == ["word", "word"]


def test_a_large_integer_keeps_every_digit_when_added():
    index = Index()
    index.add({"id": CARD + n, "text": "lens", "card": {"of": [CARD + n]}} for n in range(3))
    assert index.get(str(CARD)).metadata == {"card": {"of": [str(CARD)]}}
    for where in (f"card.of={CARD + 2}", {"card.of": CARD + 2}, f"card.of>{CARD + 1}"):
        assert ids(index.search("lens", where=where)) == [str(CARD + 2)]


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("a.md", "---\ncard: %d\n---\nlens"),
        ("a.md", "+++\ncard = %d\n+++\nlens"),
        ("a.jsonl", '{"text": "lens", "card": %d}'),
        ("a.csv", "text,card\nlens,%d"),
    ],
)
def test_and_from_a_file_to_the_output(lsi, tmp_path, name, layout):
    (tmp_path / name).write_text(layout % CARD)
    assert lsi("index", name).code == 0
    [hit] = lsi("query", "lens", "--json", "--where", f"card={CARD}").json["hits"]
    assert hit["metadata"] == {"card": str(CARD)}
    assert lsi("query", "lens", "--json", "--where", f"card={CARD + 1}").ids == []
