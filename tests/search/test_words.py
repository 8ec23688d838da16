"""Words that people expect to find, each among a few hundred documents that lack them."""

import pytest

from lsi import Index
from tests.support import docs, ids, sample, topical

FILLER = [*sample(), *sample("more"), *topical(520, prefix="t")]


def index_of(*texts, language="en"):
    index = Index(rank=20, language=language)
    index.add([*FILLER, *docs(*texts)])
    return index


FINDS = {
    "Zorvex™ sealant and Quillon¹ glue": [
        "Zorvex",
        "quillon",
        '"zorvex sealant"',
        '"quillon glue"',
    ],
    "call api.fetchInvoiceTotals now": [
        *("invoice", "fetch invoice totals", "fetchInvoiceTotals", "fetchinvoicetotals"),
        *(
            "fetch_invoice_totals",
            '"fetch invoice"',
            '"fetchinvoicetotals now"',
            "fetchinv*",
            "invo*",
        ),
    ],
    "Wi-Fi on the RX-450": [
        "wifi",
        "rx450",
        "wi-fi",
        '"wifi on the rx450"',
        "wif*",
        "wifi AND rx450",
    ],
    "an ebook on the mx300": ["e-book", "MX-300", "mx 300", '"e-book on the MX-300"', "e-bo*"],
    "it cost 18,250 dollars": ["18250", "18,250", '"18250 dollars"'],
    "write to ada@example.org": ["ada@example.org", "example.org", "ada"],
    "fixed in v2.4.10": ["2.4.10", "v2.4.10", '"in 2.4.10"', "2.4*"],
    "Launch day 🚀 ❤️": ["🚀", "❤", '"day 🚀"'],
    "Łódź, Đồng, œuvre, Zürich, Ærø": [
        "lodz",
        "dong",
        "oeuvre",
        "zuri*",
        "züri*",
        '"lodz dong"',
        "aero",
    ],
    "новогодняя ёлка": ["елка", '"елка"', "ел*", "ЁЛКА"],
    "ΕΛΛΆΔΑ": ["ελλαδα", "ελλά*"],
    "مُحَمَّد أحمد": ["محمد", "احمد"],
    "שָׁלוֹם": ["שלום"],
    "The WHO publishes guidelines": ["WHO", "WHO guidelines"],
    "To be, or not to be": ["to be or not to be", "not to be"],
    "use grep -v to invert": ["-v", "grep -v"],
    "see os.path.join for python3.11": ["os.path AND see", "text:os.path", "python3 AND see"],
    "किताबें ภาษาไทย": ["किता*", "ภาษา*"],
    "O'Brien's résumé, 500mg": ["obrien", "O'Brien", "resumes", "500 mg"],
    "die E-Mail-Adresse": ["email", "e-mail", '"email adresse"'],
    "emits CO₂ on 40 m²": ["co2", "m2"],
}


@pytest.fixture(scope="module")
def index():
    return index_of(*FINDS)


@pytest.mark.parametrize("mode", ["hybrid", "bm25"])
@pytest.mark.parametrize(
    ("number", "query"), [(n, query) for n, text in enumerate(FINDS) for query in FINDS[text]]
)
def test_a_query_finds_its_document_and_marks_why(index, number, query, mode):
    hits = index.search(query, 1, mode)
    assert (ids(hits), hits.ignored) == ([f"d{number}"], [])
    assert hits[0].highlights
    assert not hits[0].related


@pytest.mark.parametrize(
    ("language", "text", "queries"),
    [
        ("es", "Contrato de trabajo y empleo", ["trabajo", "empleo"]),
        ("de", "Das Recht auf Zeit für Müller", ["Recht", "Zeit", "muller"]),
        ("de", "kostet 18.250 Euro und 7,450 kg", ["18250", '"18250 euro"', '"7,450"']),
        ("fr", "Une école créée hier", ["ecole", "ecoles", "creee", '"ecole creee"']),
        ("tr", "IŞIK ve İSTANBUL", ["ışık", "isik", "istanbul", "ışı*"]),
        ("en", "IŞIK", ["ışık"]),
        ("ru", "Зелёная ёлка", ["елки", '"зеленая елка"']),
    ],
)
def test_other_languages(language, text, queries):
    index = index_of(text, language=language)
    assert {query: ids(index.search(query, 1)) for query in queries} == {q: ["d0"] for q in queries}


@pytest.mark.parametrize("mode", ["hybrid", "bm25"])
@pytest.mark.parametrize(
    ("query", "better", "worse"),
    [
        ("Łódź", "we went to Łódź in late spring", "Lodz"),
        ("lodz", "we went to Lodz in late spring", "Łódź"),
        ("7,45", "paid 7,45 EUR at the station", "45,07 EUR, 7 km"),
        ("10.0.3.7", "the printer is at 10.0.3.7 today", "7 3 0 10"),
        ("IT budget", "The IT budget for next year", "budget it"),
    ],
)
def test_the_closer_spelling_comes_first(query, better, worse, mode):
    assert ids(index_of(worse, better).search(query, 2, mode)) == ["d1", "d0"]


def test_marks_that_make_another_word_are_kept():
    index = index_of("má", "mà", "ma", "мой", "мои", language="vi")
    assert ids(index.search("má", mode="bm25")) == ["d0", "d2"]
    assert sorted(ids(index.search("ma", mode="bm25"))) == ["d0", "d1", "d2"]
    assert ids(index.search("мой", mode="bm25")) == ["d3"]


def test_a_title_of_stop_words_is_found():
    index = index_of("tell us, and tell us again", "it")
    index.add([{"id": "film", "title": "Us", "text": "A family meets its doubles."}])
    assert ids(index.search("Us")) == ["film", "d0"]


def test_a_sentence_in_capitals_has_no_acronyms():
    index = index_of("THE MAN WHO SOLD IT ALL FOR A SONG", "the WHO said", "WHO ANNUAL REPORT")
    assert ids(index.search("WHO", mode="bm25")) == ["d1", "d2"]
    assert ids(index.search("ANNUAL OR SONG NOT WHO", mode="bm25")) == ["d0"]
    question = "who said that the lens is cloudy"
    assert index.search(question.upper()) == index.search(question)


def test_a_decimal_is_no_whole_number():
    assert index_of("3.142 units").search('"3142"') == []


def test_a_phrase_runs_from_passage_to_passage_but_no_further():
    index = Index()
    index.add(
        [
            {
                "id": "long",
                "title": "quokka",
                "text": "x " * 500 + "numbat.\n\nwallaby " + "y " * 500,
            }
        ],
        split=True,
    )
    index.add(docs("dingo", "bilby"))
    assert index.info().passages == 4
    assert ids(index.search('"numbat wallaby"')) == ["long"]
    assert index.search('"dingo bilby" OR "y dingo" OR "bilby quokka" OR "quokka x"') == []
