import pytest

from lsi.errors import InputError
from lsi.evaluation.judgments import read_judgments
from lsi.evaluation.queries import read_queries
from lsi.evaluation.topics import read_topics

QUERIES = {
    "tabs": '1\tthe lens\n\n2\t"blood" cells\n',
    "spreadsheet": 'Query ID\tText\t\r\n1\tthe lens\t\r\n\t\r\n"2"\t"""blood"" cells"\r\n',
    "reordered": 'text\tnote\tid\nthe lens\t\t1\n"blood" cells\tnew\t2\n',
    "lines": 'the lens\n\n"blood" cells',
    "smart": '.I 1\n.W\n the\nlens\n.I 2\n.T\n"blood"\n.A\nHarvey\n.W\ncells\n',
    "trec": "<top>\n<num> Number: 1\n<title> Topic: the lens\n<desc> More\n</top>\n"
    "<top><num>2</num><title>&quot;blood&quot; cells</title></top>",
    "beir": '{"_id": "1", "text": "the lens", "metadata": {"answer": "a b"}}\n'
    '{"qid": 2, "query": "\\"blood\\" cells"}\n',
}
JUDGMENTS = {
    "trec": "1 0 a 1\n1 Q0 b 1\n\n2 0 a 1\n",
    "beir": "query-id\tcorpus-id\tscore\r\n1\ta\t1\r\n1\tb\t1\r\n2\ta\t1\r\n",
    "cisi": "   1   a\t0\t0.000000\n   1   b\t0\t0.000000\n   2   a\t0\t0.000000\n",
    "cranfield": "1 a 1 \n1 b 1 \n2 a 1 ",
    "reordered": "doc_id\tnote\tscore\tquery_id\na\tx\t1\t1\nb\t\t1\t1\na\t\t1\t2\n",
    "pairs": "1 a\n1 b\n2 a\n1 a\n",
    "csv": "qid,docno,grade\n1,a,1.0\n1,b,1\n2,a,1\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", QUERIES)
def test_queries_in_every_layout(save, layout, encoding):
    path = save("queries", QUERIES[layout], encoding)
    assert read_queries(path) == {"1": "the lens", "2": '"blood" cells'}


@pytest.mark.parametrize("layout", JUDGMENTS)
def test_judgments_in_every_layout(save, layout):
    assert read_judgments(save("qrels", JUDGMENTS[layout])) == {
        "1": {"a": 1, "b": 1},
        "2": {"a": 1},
    }


@pytest.mark.parametrize("content", ['id,text\n1,"rods, cones"', "1;rods, cones"])
def test_queries_in_a_csv_file(save, content):
    assert read_queries(save("queries.csv", content)) == {"1": "rods, cones"}


def test_a_json_array_is_not_taken_for_plain_lines(save):
    with pytest.raises(InputError, match="line 1: not valid JSON"):
        read_queries(save("queries.jsonl", '[\n{"text": "lens"}\n]'))


def test_grades_are_kept_and_tabs_let_ids_hold_spaces(save):
    path = save("qrels", "1\tmy notes.md\t2\n1\tb c.md\t0\n1\td e.md\t-1\n")
    assert read_judgments(path) == {"1": {"my notes.md": 2, "b c.md": 0, "d e.md": -1}}


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_queries, "\n", "holds no queries"),
        (read_queries, "1\ta\n1\tb", "two queries have the id '1'"),
        (read_queries, "1\ta\n2 b", "line 2 is not an id and a text"),
        (read_queries, "A title\t\n1\ta", "line 1 is not an id and a text"),
        (read_queries, '{"id": 1}', "line 1: write a query as"),
        (read_queries, '{"text": "a"}\n{"te', "line 2: not valid JSON"),
        (read_queries, "<top><title>a</top>", "needs both <num> and <title>"),
        (read_queries, "1\tcafé", "save the file as UTF-8"),
        (read_judgments, "", "holds no judgments"),
        (read_judgments, "1 0 a 1\n1 b 1", "line 2 has the wrong number of columns"),
        (read_judgments, "1 Q0 a 1 0.9 run", "line 1 has the wrong number of columns"),
        (read_judgments, "1 a 1\n1 b 0.5", "line 2 needs two ids and a whole-number grade"),
        (read_judgments, "1 a 1\n1 a 2", "line 2 grades 'a' a second way"),
    ],
)
def test_a_fault_names_its_file_and_cause(save, read, content, message):
    path = save("file", content, "cp1252")
    with pytest.raises(InputError, match=message) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}: ")


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_queries(tmp_path / "gone")


def test_unjudged_and_missing_queries_are_counted(save):
    topics = read_topics(save("q", "051\ta\n052\tb\n053\tc"), save("r", "51 d\n60 d"))
    assert (topics.queries, topics.unjudged, topics.missing) == ({"51": "a"}, 2, 1)


@pytest.mark.parametrize(
    ("queries", "by_position"), [("001\ta\n004\tb", True), ("2\tb\n1\ta", False)]
)
def test_positions_count_only_when_ids_do_not_fit(save, queries, by_position):
    topics = read_topics(save("q", queries), save("r", "1 d\n2 d"))
    assert (topics.queries, topics.by_position) == ({"1": "a", "2": "b"}, by_position)


def test_files_that_share_no_query_are_refused(save):
    with pytest.raises(InputError, match="use the same ids in both"):
        read_topics(save("q", "q1\ta"), save("r", "1 d"))
