import csv

import pytest

from lsi import Index
from lsi.records import Document
from tests.sources.samples import saved, workbook

CSV = 'id,title,text,zip\n007,Lens,"clear, curved",01234\n8,Iris,a ring,\n'
DOCUMENTS = [
    Document("007", "clear, curved", "Lens", {"zip": "01234"}),
    Document("8", "a ring", "Iris", {"zip": ""}),
]
SEMICOLONS = "id;title;text;zip\n007;Lens;clear, curved;01234\n8;Iris;a ring;\n"
SAVED = {
    "clean": CSV,
    "semicolons": SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "pipes": SEMICOLONS.replace(";", "|"),
    "declared": f"sep=;\n{SEMICOLONS}",
    "title": f"Tickets, as of May\n\n{CSV}",
    "padded title": f"Tickets;;;\nExported;2020-01-01;;\n;;;\n{SEMICOLONS}",
    "empty rows": CSV.replace("\n", "\n\n,,,\n"),
    "headers": CSV.replace("id,title,text", " ID , Title,TEXT "),
    "spaces": CSV.replace(",", ", ").replace(",  ", ", "),
    "empty columns": CSV.replace("\n", ",,\n"),
    "short row": CSV.replace("ring,", "ring"),
    "joined": CSV.replace("\n8", "\n\ufeffid,title,text,zip\n8"),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_table_is_saved_does_not_matter(read, way):
    assert read("a.csv", SAVED[way]) == DOCUMENTS


def test_a_table_saved_as_unicode_text(read):
    assert read("a.txt", SAVED["tabs"].encode("utf-16")) == DOCUMENTS


def test_rows_above_the_header_are_mentioned(notices):
    assert notices("a.csv", SAVED["title"])[0].startswith("the header is line 3")


def test_a_title_above_a_header_with_no_known_name(read):
    [document] = read("a.csv", "Survey\nwho,said\nAnn,the lens is sharp\n")
    assert (document.text, document.metadata["who"]) == ("the lens is sharp", "Ann")


def test_a_table_without_a_header_keeps_its_first_row(read):
    assert read("a.tsv", "d1\tthe lens\nd2\tthe iris\n") == [
        Document("d1", "the lens"),
        Document("d2", "the iris"),
    ]


def test_one_column_keeps_its_commas(read):
    documents = read("a.csv", "text\nclear, curved\nround, dark\n")
    assert [document.text for document in documents] == ["clear, curved", "round, dark"]


def test_a_very_long_cell(read):
    text = "lens\n" * 100_000 + "iris"
    assert read("a.csv", f'id,text\n1,"{text}"\n2,b') == [Document("1", text), Document("2", "b")]


def test_a_row_without_an_id_is_known_by_its_first_line(read, tmp_path):
    documents = read("a.csv", 'text\n"a\nb"\nc')
    assert [d.id for d in documents] == [f"{tmp_path}/a.csv:2", f"{tmp_path}/a.csv:4"]


def test_headings_that_repeat_lose_no_cell(read):
    [document] = read("a.csv", "id,text,tag,tag\n1,a,x,y")
    assert document.metadata == {"tag": "x", "tag 4": "y"}


@pytest.mark.parametrize(
    ("row", "reason"),
    [('2,"never closed', "a quote is never"), ("2,a,b", "3 cells under 2"), ("2;b", "1 cell")],
)
def test_a_broken_row_costs_only_itself(read, row, reason):
    first, skipped, *rest = read("a.csv", f'id,text\n1,a\n{row}\n3,c\n4,"d"\n')
    assert [first.id, *(document.id for document in rest)] == ["1", "3", "4"]
    assert skipped.reason.startswith(f"line 3: {reason}")


def test_quotes_in_a_tab_separated_file_may_be_text(read):
    documents = read("a.tsv", 'id\ttext\n1\t"Lens" he said\n2\t"iris\n3\tc')
    assert [document.text for document in documents] == ['"Lens" he said', '"iris', "c"]


def test_a_missing_column_is_reported_once(read):
    [skipped] = read("a.csv", CSV, text_fields=("body",))
    assert skipped.reason == "no 'body' among the fields (id, title, text, zip): check --text-field"


@pytest.mark.parametrize(
    "table",
    [
        "I loved this film\nIt was awful\nNot bad at all\n",
        "Apple,A sweet red fruit\nPear,A green juicy fruit\nFig,A small soft fruit\n",
        "I loved this film,5\nIt was awful,1\nNot bad at all,3\n",
    ],
)
def test_a_first_row_like_the_others_is_data(read, notices, table):
    assert len(read("a.csv", table)) == 3
    assert "--header" in notices("a.csv", table)[0]
    assert len(read("a.csv", table, header=True)) == 2


@pytest.mark.parametrize(
    "table",
    [
        "What did you like?\nThe long battery life\nIt is very light\n",
        "Tell us what you liked\nbattery life\nweight\n",
        "What you liked most,Stars\nThe long battery life,5\nIt is very light,4\n",
        "Customer,What they told us\nAnn,the lens is sharp\nBob,it is too heavy\n",
    ],
)
def test_a_wordy_header_is_still_a_header(read, notices, table):
    assert len(read("a.csv", table)) == 2
    assert "--no-header" in notices("a.csv", table)[0]


def test_no_header_keeps_every_row(read):
    words = ["text", "lens"]
    book = saved(workbook(a=[[word] for word in words]))
    for name, content in [("a.tsv", "text\nlens"), ("-", "text\nlens"), ("a.xlsx", book)]:
        assert [document.text for document in read(name, content, header=False)] == words


REPORTS = """Works in spring
id,kind,street,ward,zip,latitude
R-17,pothole,North Maple Grove Avenue,Riverside,08123,41.87811
R-18,graffiti,Old Riverside Mill Road,Uptown,60614,41.92345
R-19,flooding,South Canal Lock Street,Loop,60601,41.88532
"""


def test_every_cell_finds_its_row_and_stays_a_filter(tmp_path):
    (tmp_path / "a.csv").write_text(REPORTS)
    index = Index()
    index.add_files([tmp_path / "a.csv"])
    for query, id_ in {
        "pothole": "R-17",
        "60614": "R-18",
        "R-19": "R-19",
        "spring": "R-17",
    }.items():
        assert index.search(query)[0].id == id_
    [hit] = index.search("flooding", where={"street": "South Canal Lock Street", "ward": "Loop"})
    assert hit.metadata["zip"] == "60601"


def test_other_cells_leave_the_text_alone(read):
    document, *_ = read("a.csv", REPORTS)
    assert document.text == "North Maple Grove Avenue"
    assert document.tags == ("R-17 · pothole · Riverside · 08123", "Works in spring")


def test_a_named_text_field_is_all_that_is_searched(read):
    document, *_ = read("a.csv", REPORTS, text_fields=("kind",))
    assert (document.text, document.tags) == ("pothole", ())


def test_markup_and_base64_in_a_cell_are_not_words(read):
    picture = "iVBORw0KGgo+" * 20
    [document] = read("a.csv", f"text,note,picture\nlens,<p>R&amp;D</p>,{picture}")
    assert (document.tags, document.metadata["picture"]) == (("R&D",), picture)


@pytest.mark.parametrize(
    ("text", "read_as"),
    [
        ("lens " + "iVBORw0KGgo+" * 20 + " iris", "lens  iris"),
        ("lens\n" + ("iVBORw0KGgo+" * 6 + "\n") * 3 + "Cg==\niris", "lens\n\niris"),
        ("![lens](data:image/png;base64,iVBORw0KGgo=)", "![lens]()"),
        ("gene " + "GATTACA" * 30, "gene " + "GATTACA" * 30),
        ("sum " + "0f" * 64, "sum " + "0f" * 64),
    ],
    ids=["one line", "several lines", "address", "gene", "checksum"],
)
def test_base64_in_the_text_field_is_not_words(read, text, read_as):
    assert read("a.csv", f'id,text\n1,"{text}"')[0].text == read_as


def test_a_table_of_codes_has_them_as_its_text(read):
    documents = read("a.csv", "part,count\n150-031260,7\n1625593,3")
    assert [document.text for document in documents] == ["150-031260 · 7", "1625593 · 3"]


def test_a_single_row_is_data(read):
    [document] = read("a.csv", "1 May,the lens is sharp\n")
    assert (document.text, document.tags) == ("the lens is sharp", ("1 May",))


def test_an_export_without_records_is_empty_and_says_why(read, notices):
    assert [skipped.reason for skipped in read("a.csv", "id,text\n")] == ["empty"]
    assert "no rows below it" in notices("a.csv", "id,text\n")[0]


def test_a_guessed_header_is_still_found(read):
    [document] = read("a.csv", "Lorem,111\nipsum,two")
    assert "Lorem · 111" in document.tags


def test_a_first_row_that_repeats_is_data(read):
    assert len(read("a.csv", "lens\nlens\nlens")) == 3


def test_a_long_preface_is_a_document(read, tmp_path):
    preface, row = read("a.csv", "one\ntwo\nthree\nfour\nid,text\n1,lens")
    assert preface == Document(f"{tmp_path}/a.csv:1", "one\ntwo\nthree\nfour")
    assert row == Document("1", "lens")


def test_lines_with_open_quotes_are_not_parsed_again_and_again(read, monkeypatch):
    parsed = []
    reader = csv.reader

    def counting_reader(lines, **dialect):
        return reader((parsed.append(line) or line for line in lines), **dialect)

    monkeypatch.setattr(csv, "reader", counting_reader)
    assert len(read("a.csv", "id,size,text\n" + '1,5","lens\n' * 500)) == 500
    assert len(parsed) < 20 * 500
