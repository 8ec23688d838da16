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
        ({"id": "x", "title": "t"}, Document("x", "", "t")),
        ({"id": "x", "q": "why so", "tag": "b"}, Document("x", "why so", "", {"tag": "b"})),
        ({"id": "x", "text": "a", "n": float("nan")}, Document("x", "a", "", {"n": None})),
    ],
)
def test_fields_are_found_without_flags(read, record, document):
    assert read("a.jsonl", json.dumps(record)) == [document]


def test_a_record_without_an_id_is_known_by_its_line(read, tmp_path):
    documents = read("a.jsonl", '{"text": "a"}\n\n{"id": null, "text": "b"}\n')
    assert [d.id for d in documents] == [f"{tmp_path}/a.jsonl:1", f"{tmp_path}/a.jsonl:3"]


def test_named_fields_win(read):
    line = json.dumps({"id": 1, "sku": "x", "text": "t", "pros": "a", "cons": "b"})
    assert read("a.jsonl", line, id_field="sku", text_fields=("cons", "pros")) == [
        Document("x", "b\n\na", "", {"id": 1, "text": "t"})
    ]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"id_field": "sku"}, "line 1: no 'sku' among the fields (id, text): check --id-field"),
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
        ('{"text": "\\ud83d"}', "not valid JSON"),
        ("[" * 5000, "not valid JSON"),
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
