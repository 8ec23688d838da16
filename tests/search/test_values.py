"""Dates and numbers as people type them."""

import pytest

from lsi import Index
from lsi.search.reader.values import dates, numbers


def filtered(values, where):
    """The values that pass, as hits show them, and the notes."""
    index = Index()
    index.add({"id": str(n), "text": "receipt", "x": value} for n, value in enumerate(values))
    hits = index.search("receipt", 100, where=where)
    return [hit.metadata["x"] for hit in sorted(hits, key=lambda hit: int(hit.id))], hits.notes


@pytest.mark.parametrize(
    ("typed", "iso"),
    [
        *(
            (typed, "2024-04-13")
            for typed in (
                *("04/13/2024", "13.04.2024", "2024/04/13", "2024-4-13", "13 Apr 2024", "4/13/24"),
                *("April 13th, 2024", "13-Apr-24", "13. April 2024", "13 de abril de 2024"),
                *("Saturday, April 13, 2024", "2024年4月13日", "2024. 4. 13.", "13 avr. 2024"),
            )
        ),
        ("1 März 2024", "2024-03-01"),
        ("4 juil. 2024", "2024-07-04"),
        ("Apr 2024", "2024-04"),
        ("04/2024", "2024-04"),
        ("4/13/2024 9:05 PM", "2024-04-13T21:05"),
        ("2024-04-13 12:05 am", "2024-04-13T00:05"),
        ("Sat, 13 Apr 2024 09:30:00 +0200", "2024-04-13T09:30:00"),
        ("Sat Apr 13 09:30:00 UTC 2024", "2024-04-13T09:30:00"),
        *((typed, None) for typed in ("31/31/2024", "1.2.10", "2024.5", "Mark 13 2024", "may")),
    ],
)
def test_a_date(typed, iso):
    assert list(dates.readings(typed).values()) == ([iso] if iso else [])


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        *((typed, 1250.5) for typed in ("1,250.50", "$1250.5", "1250,5", "1.250,50 €", "1'250.50")),
        *((typed, 1250) for typed in ("1 250", "1\u00a0250 kr", "$1,250", "EUR 1.250", "1250,-")),
        *((typed, -12.5) for typed in ("(12.50)", "-$12.50", "$-12.5", "−12,5", "12.5-")),
        ("1,25,000", 125_000),
        ("1.250.000", 1_250_000),
        ("0,250", 0.25),
        ("7 %", 7),
        ("1e3", 1000),
        *((typed, None) for typed in ("1.2.3", "12,34,5", "RX 450", ",", "$", "1-2")),
    ],
)
def test_a_number(typed, number):
    assert list(numbers.readings(typed).values()) == ([] if number is None else [number])


@pytest.mark.parametrize(
    ("values", "where", "passing"),
    [
        (["04/13/2024", "02/05/2024", "05/02/2024"], "x>=2024-03-01", [0, 2]),
        (["13/04/2024", "02/05/2024", "05/02/2024"], "x>=2024-03-01", [0, 1]),
        (["04/13/2024", "13.04.2024", "05.02.2024"], "x=2024-04", [0, 1]),
        (["13 Apr 2024", "1 Jan 2023"], "x>=13.03.2024", [0]),
        (["1,250.50", "$1250.5", "1250,5", "999.99"], "x>=1000", [0, 1, 2]),
        (["1.250", "12.000", "7,45"], "x>=1000", [0, 1]),
        (["1.250", "12.000", "0.5"], "x>=2", [1]),
        (["1,250.50", "1250.5", "1250.50", "12"], "x=1250.5", [0, 1, 2]),
        (["1.1", "1.10"], "x=1.1", [0]),
        (["900", "1,250.00"], "x=1,000..2,000", [1]),
    ],
)
def test_a_column_settles_its_values(values, where, passing):
    assert filtered(values, where) == ([values[place] for place in passing], [])


@pytest.mark.parametrize(
    ("values", "where", "passing", "note"),
    [
        (["02/05/2024", "01/02/2024"], "x>=2024-03-01", [0], "as 2024-02-01 and as 2024-01-02"),
        (["02.05.2024", "05.02.2024"], "x>=2024-03-01", [0], "day and month are ambiguous"),
        (["13/01/2024", "01/13/2024", "02/05/2024"], "x>=2024-03", [2], "'02/05/2024' counts"),
        (["1.250", "12.345", "950"], "x>=1000", [0, 1], "'1.250' counts as 1250: write"),
        (["1.459", "1.799"], "x>=1.5", [1], "'1.459' counts as 1.459"),
        (["1.250,5", "7,5"], "x<=1.300", [], "1.300 is 1.3: write thousands with no mark"),
        (["12 kg", "5"], "x>1", [1], "'12 kg' cannot be compared"),
    ],
)
def test_what_stays_unclear_brings_a_note(values, where, passing, note):
    found, [said] = filtered(values, where)
    assert found == [values[place] for place in passing]
    assert note in said


def test_each_file_has_its_own_conventions(tmp_path):
    (tmp_path / "us.csv").write_text("id,text,day\na,receipt,04/13/2024\nb,receipt,02/05/2024\n")
    (tmp_path / "uk.csv").write_text("id,text,day\nc,receipt,13/01/2024\nd,receipt,02/05/2024\n")
    index = Index()
    index.add_files(tmp_path)
    hits = index.search("receipt", where="day>=2024-03-01")
    assert ({hit.id for hit in hits}, hits.notes) == ({"a", "d"}, [])
