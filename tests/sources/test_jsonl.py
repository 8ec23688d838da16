import json

import pytest

from lsi.records import Document


@pytest.mark.parametrize(
    ("record", "document"),
    [
        ({"id": "007", "text": "a", "year": 1999}, Document("007", "a", "", {"year": 1999})),
        ({"_id": 0, "title": "t", "text": "a", "metadata": {}}, Document("0", "a", "t")),
        ({"id": 7.0, "text": "a", "metadata": {"k": 1}}, Document("7", "a", "", {"k": 1})),
        ({"Doc ID": "x", "Subject": "t", " BODY": "a"}, Document("x", "a", "t")),
        ({"id": "x", "body": "b", "abstract": "a"}, Document("x", "a\n\nb")),
        ({"id": "x", "text": ["a", "b"], "title": None}, Document("x", "a\nb")),
        ({"_id": "x", "_source": {"body": "a"}}, Document("x", "a")),
        ({"key": "A-1", "fields": {"summary": "t", "description": "a"}}, Document("A-1", "a", "t")),
        ({"id": "x", "q": "目の水晶体は光を曲げる"}, Document("x", "目の水晶体は光を曲げる")),
        ({"id": "x", "title": "t"}, Document("x", "", "t")),
        ({"id": "x", "q": "a b", "n": "c"}, Document("x", "a b", "", {"q": "a b", "n": "c"})),
        ({"id": "x", "text": "a", "n": float("nan")}, Document("x", "a", "", {"n": None})),
    ],
)
def test_fields_are_found_without_flags(read, record, document):
    assert read("a.jsonl", json.dumps(record)) == [document]


def test_a_record_without_an_id_is_known_by_its_line(read, tmp_path):
    documents = read("a.jsonl", '{"text": "a"}\n\n{"id": null, "text": "b"}\n')
    assert [d.id for d in documents] == [f"{tmp_path}/a.jsonl:1", f"{tmp_path}/a.jsonl:3"]


def test_the_choice_is_told_once(notices):
    lines = '{"ID": 1, "subject": "t", "body": "a"}\n{"body": "b", "ID": 2, "subject": "u", "n": 1}'
    assert notices("a.jsonl", lines) == ["id from 'ID', title from 'subject', text from 'body'"]


def test_the_text_field_is_chosen_for_the_file_and_not_for_each_record(read):
    reviews = ["a sharp lens for the price", "Fine"]
    records = [{"by": "Ann Lee", "at": "2020-01-01 10:00", "review": each} for each in reviews]
    documents = read("a.jsonl", "\n".join(map(json.dumps, records)))
    assert [document.text for document in documents] == reviews


def test_a_key_that_repeats_is_not_the_id(read):
    first, second = read("a.jsonl", '{"ticket_id": 1, "text": "a"}\n' * 2)
    assert first.id != second.id
    assert first.metadata == {"ticket_id": 1}


def test_a_named_title_wins(read):
    line = json.dumps({"id": 1, "title": "Dr", "label": "t", "text": "a"})
    assert read("a.jsonl", line, title_field="label") == [Document("1", "a", "t", {"title": "Dr"})]


def test_named_fields_win(read):
    line = json.dumps({"id": 1, "sku": "x", "text": "t", "pros": "a", "cons": "b"})
    assert read("a.jsonl", line, id_field="sku", text_fields=("cons", "pros")) == [
        Document("x", "b\n\na", "", {"id": 1, "text": "t"})
    ]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"id_field": "sku"}, "line 1: no 'sku' among the fields (id, text): check --id-field"),
        ({"title_field": "x"}, "line 1: no 'x' among the fields (id, text): check --title-field"),
        ({"text_fields": ("x",)}, "line 1: no 'x' among the fields (id, text): check --text-field"),
    ],
)
def test_a_named_field_that_is_missing_lists_those_present(read, options, reason):
    [skipped] = read("a.jsonl", '{"id": 1, "text": "a"}', **options)
    assert skipped.reason == reason


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('{"text": "cut', "not valid JSON"),
        ("[" * 5000, "not valid JSON"),
        ('{"text": "a", "n": %s}' % ("[" * 300 + "]" * 300), "nested over 100"),
        ("[1, 2]", "not a JSON object"),
        ('{"id": 3, "year": 1999}', "no text"),
        ('{"id": [3], "text": "a"}', "the id is not"),
        ('{"text": {"en": "a"}}', "'text' holds an object"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_is_skipped_with_its_number(read, line, reason):
    before, skipped, after = read("a.jsonl", f'{{"text": "a"}}\n{line}\n{{"text": "b"}}')
    assert (before.text, after.text) == ("a", "b")
    assert skipped.reason.startswith(f"line 2: {reason}")


@pytest.mark.parametrize("name", ["a.jsonl", "a.json", "-"])
def test_a_mongodb_id_and_half_an_emoji(read, name):
    line = r'{"_id": {"$oid": "ab"}, "text": "\ud83d\ude00 cut \ud83d", "\udc00": ["\ud83dx"]}'
    assert read(name, line) == [Document("ab", "😀 cut \ufffd", "", {"\ufffd": ["\ufffdx"]})]


def test_a_corpus_is_searched_by_its_title_and_text_alone(read):
    line = json.dumps({"_id": "d1", "title": "t", "text": "a", "metadata": {"by": "Ann"}})
    assert read("a.jsonl", line)[0].tags == ()


def test_the_other_fields_of_an_export_are_searched(read):
    owner = {"name": "Ann", "self": "https://example.org/1", "active": True}
    record = {"id": "A-1", "text": "a", "owner": owner, "vector": [0.5], "tags": [{"name": "bug"}]}
    [document] = read("a.jsonl", json.dumps(record))
    assert (document.text, document.tags) == ("a", ("A-1 · Ann · bug",))


@pytest.mark.parametrize(("name", "layout"), [("a.jsonl", "%s"), ("a.json", "[%s]")])
def test_a_long_integer_keeps_every_digit(read, name, layout):
    card, lowest = 89014103211118510720, -(2**63) - 1
    line = json.dumps({"id": card, "text": "a", "n": [{"m": lowest}, 2**64 - 1, 1e30]})
    metadata = {"n": [{"m": str(lowest)}, 2**64 - 1, 1e30]}
    assert read(name, layout % line) == [Document(str(card), "a", "", metadata)]


def test_ever_new_fields_are_not_announced_without_end(read, notices):
    lines = "\n".join(json.dumps({f"field {n}": "a lens"}) for n in range(300))
    assert len(read("a.jsonl", lines)) == 300
    assert len(notices("a.jsonl", lines)) == 20
