import json

import pytest

from lsi.records import Document

RECORDS = [{"id": "007", "text": "lens"}, {"id": "8", "text": "iris"}]


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    "value",
    [
        RECORDS,
        {"count": 2, "tickets": RECORDS},
        {"name": "export", "description": "all tickets", "data": RECORDS},
        {"response": {"docs": RECORDS}},
        {"train": RECORDS[:1], "test": RECORDS[1:]},
        {"users": [{"id": 1}], "tickets": RECORDS},
        {"007": {"text": "lens"}, "8": {"text": "iris"}},
    ],
)
def test_records_are_found_wherever_they_are(read, value, indent):
    expected = [Document("007", "lens"), Document("8", "iris")]
    assert read("a.json", json.dumps(value, indent=indent)) == expected


def test_an_array_that_is_left_out_is_named(notices):
    content = json.dumps({"users": [{"id": 1}], "tickets": RECORDS})
    assert "the array 'users' is left out" in notices("a.json", content)


def test_a_record_with_a_list_of_its_own_is_one_document(read):
    record = {"id": "a", "text": "lens", "comments": RECORDS}
    assert read("a.json", json.dumps(record)) == [Document("a", "lens", "", {"comments": RECORDS})]


def test_an_array_under_the_wrong_suffix(read):
    assert [d.id for d in read("a.jsonl", json.dumps(RECORDS, indent=1))] == ["007", "8"]


def test_records_without_ids_are_numbered_within_their_array(read, tmp_path):
    documents = read("a.json", json.dumps({"a": [{"text": "x"}], "b": [{"text": "y"}]}))
    assert [d.id for d in documents] == [f"{tmp_path}/a.json:a:1", f"{tmp_path}/a.json:b:1"]


def test_a_bad_element_costs_only_itself(read):
    first, skipped, last = read("a.json", '["lens", 7, {"text": "iris", "n": NaN}]')
    assert (first.text, last.metadata) == ("lens", {"n": None})
    assert skipped.reason.startswith("record 2: not a JSON object")


def test_broken_json_is_located(read):
    [skipped] = read("a.json", '[\n {"text": "a"},\n {"text" "b"}\n]')
    assert skipped.reason.startswith("line 3: not valid JSON")


def test_an_array_that_reuses_ids_gets_its_name_before_them(read, notices):
    content = json.dumps({"posts": RECORDS, "comments": [{"id": 9, "text": "a"}, RECORDS[1]]})
    assert [d.id for d in read("a.json", content)] == ["007", "8", "comments:9", "comments:8"]
    assert any("'comments:'" in text for text in notices("a.json", content))
