"""Programs written against a release keep working: its surface may grow, but nothing may go."""

from dataclasses import field, make_dataclass
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, TypedDict, Unpack

import pytest
import typer

import lsi
from tests.released import commands, library, record, routes
from tests.released.surface import breaks, json_keys, read

RECORDS = sorted(Path(__file__).parent.glob("*.txt"))
FIRST = read(Path(__file__).with_name("a1c4a5b.txt"))


@pytest.fixture(scope="module")
def present():
    return record.observe()


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_nothing_released_has_gone(path, present):
    found = breaks(read(path), present)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_a_record_has_the_keys_of_every_json_command(path):
    released = read(path)
    names = [subject.split()[2] for subject in released if subject.endswith(" --json")]
    assert names
    for name in names:
        assert released[f"JSON of lsi {name}"]


def index_breaks():
    released = {name: facts for name, facts in FIRST.items() if name.startswith("lsi.Index.")}
    return breaks(released, library.describe("lsi.Index", lsi.Index))


def test_a_method_may_come_but_not_go(monkeypatch):
    monkeypatch.setattr(lsi.Index, "novelty", lambda self, needed: None, raising=False)
    assert index_breaks() == []
    monkeypatch.delattr(lsi.Index, "similar")
    assert index_breaks() == ["lsi.Index.similar() has gone"]


def test_a_route_may_not_lose_a_parameter_or_go(monkeypatch):
    real_get = routes.get

    def get(app, path, query):
        if path == "/api/terms" or "offset" in query:
            return routes.Reply(400, {"error": "refused"})
        return real_get(app, path, query)

    monkeypatch.setattr(routes, "get", get)
    released = {name: facts for name, facts in FIRST.items() if name.startswith("GET")}
    found = breaks(released, routes.observe())
    assert "GET /api/terms has gone" in found
    assert "GET /api/search has lost: takes offset=1" in found


def changes(old, new):
    return breaks(library.describe("x", old), library.describe("x", new))


@pytest.mark.parametrize(
    ("new", "found"),
    [
        (lambda text, limit=10, sort=None, *, plain=False, under=None: None, []),
        (lambda text="", limit=10, plain=False: None, []),
        (lambda text, limit=10: None, ["has lost: plain", "has lost: plain=False"]),
        (lambda text, sort=None, limit=10, *, plain=False: None, ["has lost: limit@1"]),
        (lambda text, *, limit=10, plain=False: None, ["has lost: limit@1"]),
        (lambda text, /, limit=10, *, plain=False: None, ["has lost: text"]),
        (lambda text, limit=20, *, plain=False: None, ["has lost: limit=10"]),
        (lambda text, limit=10, *, plain=False, sort: None, ["now requires sort"]),
    ],
)
def test_changes_to_parameters(new, found):
    def old(text, limit=10, *, plain=False): ...

    assert changes(old, new) == [f"x() {change}" for change in found]


def test_options_and_choices_may_come_but_not_go():
    class Few(TypedDict, total=False):
        method: Literal["rr"] | None

    class Many(TypedDict, total=False):
        method: Literal["berry", "rr"] | None
        seed: int

    def few(**options: Unpack[Few]): ...

    def many(**options: Unpack[Many]): ...

    assert changes(few, many) == []
    assert changes(many, few) == ["x() has lost: method:berry", "x() has lost: seed"]


def test_a_field_may_be_added_only_at_the_end_of_a_dataclass():
    def hit(*names):
        return make_dataclass("Hit", [(name, int, field(default=0)) for name in names])

    assert changes(hit("id", "line"), hit("id", "line", "span")) == []
    assert changes(hit("id", "line"), hit("id", "span", "line")) == ["x() has lost: line@1"]
    assert "x has lost: .line" in changes(hit("id", "line"), hit("id"))


def test_a_tuple_keeps_its_length():
    class Pair(NamedTuple):
        word: str
        score: float

    class Triple(NamedTuple):
        word: str
        score: float
        uses: int = 0

    assert changes(Pair, Triple) == ["x has lost: unpacks into 2"]


def test_an_error_keeps_its_bases():
    narrow = type("Error", (KeyError,), {})
    wide = type("Error", (KeyError, ValueError), {})
    assert changes(narrow, wide) == []
    assert changes(wide, narrow) == ["x has lost: is a ValueError"]


def test_flags_may_come_and_arguments_become_optional():
    def surface(function):
        app = typer.Typer(add_completion=False)
        app.command()(function)
        return commands.describe("x", typer.main.get_command(app))

    def old(source: str, limit: Annotated[int, typer.Option("--limit")] = 10): ...

    def new(
        source: Annotated[str, typer.Argument()] = "",
        limit: Annotated[int, typer.Option("--limit", "-n", envvar="LIMIT")] = 10,
        sort: str = "",
    ): ...

    assert breaks(surface(old), surface(new)) == []
    assert breaks(surface(new), surface(old)) == [
        "$ x now requires argument 0",
        "$ x --limit has lost: also -n",
        "$ x --limit has lost: $LIMIT",
        "$ x --sort has gone",
    ]


def test_json_keys_may_come_but_not_go():
    few = {"x": json_keys({"hits": [{"id": "a"}]})}
    many = {"x": json_keys({"hits": [{"span": [0, 1], "id": "a"}]})}
    assert breaks(few, many) == []
    assert breaks(many, few) == ["x has lost: hits[].span"]
