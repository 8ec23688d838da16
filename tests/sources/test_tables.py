import datetime

import pytest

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
    assert (document.text, document.metadata) == ("the lens is sharp", {"who": "Ann"})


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


def test_cells_of_a_workbook_keep_their_meaning(read):
    noon = datetime.datetime(2020, 3, 4, 12)
    header = ["ID", "Text", "n", "x", "day", "at", "done", "phone"]
    book = workbook(a=[["Tickets"], [], header, [7, "lens", 3.0, 0.5, noon.date(), noon, True, 12]])
    book["a"]["A4"].number_format = "000"
    book["a"]["H4"].number_format = r"00\-00"
    dates = {"day": "2020-03-04", "at": "2020-03-04T12:00:00"}
    metadata = {"n": 3, "x": 0.5, **dates, "done": True, "phone": "00-12"}
    assert read("a.xlsx", saved(book)) == [Document("007", "lens", "", metadata)]


def test_each_visible_sheet_is_a_table_of_its_own(read, tmp_path):
    table = [["text"], ["lens"]]
    book = workbook(a=table, sums=[["n", "m"], [1, 2]], b=table, secret=table, blank=[])
    book["secret"].sheet_state = "hidden"
    first, skipped, second = read("a.xlsx", saved(book))
    assert (first.id, second.id) == (f"{tmp_path}/a.xlsx:a:2", f"{tmp_path}/a.xlsx:b:2")
    assert skipped.reason.startswith("sheet 'sums': no text")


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


def test_a_sheet_that_reuses_ids_gets_its_name_before_them(read):
    table = [["id", "text"], [1, "lens"]]
    book = workbook(a=table, b=[*table, [2, "iris"]], c=[table[0], [3, "rod"]])
    assert [document.id for document in read("a.xlsx", saved(book))] == ["1", "b:1", "b:2", "3"]
