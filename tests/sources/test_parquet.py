import datetime
import gzip
import io
import sys
from decimal import Decimal
from email.message import EmailMessage

import pytest

from lsi.records import Document
from lsi.sources import Unavailable

pyarrow = pytest.importorskip("pyarrow")
parquet = pytest.importorskip("pyarrow.parquet")


def saved(**columns):
    data = io.BytesIO()
    parquet.write_table(pyarrow.table(columns), data)
    return data.getvalue()


@pytest.mark.parametrize("name", ["a.parquet", "a.parquet.gz", "-"])
def test_each_row_is_a_document(read, name):
    data = saved(id=range(1500), text=["lens"] * 1500, kind=["glass"] * 1500)
    documents = read(name, gzip.compress(data) if name.endswith(".gz") else data)
    assert len(documents) == 1500
    assert documents[-1] == Document("1499", "lens", "", {"kind": "glass"})
    assert documents[-1].tags == ("1499 · glass",)


@pytest.mark.parametrize(
    ("value", "kind", "stored"),
    [
        (datetime.date(2020, 3, 4), None, "2020-03-04"),
        (1_000_000_001, pyarrow.timestamp("ns"), "1970-01-01T00:00:01"),
        ([1], pyarrow.list_(pyarrow.timestamp("ns")), ["1970-01-01"]),
        (Decimal("1250.50"), None, "1250.50"),
        (0.1, pyarrow.float32(), 0.1),
        (float("nan"), None, None),
        ({"by": ["Ann"]}, None, {"by": ["Ann"]}),
        ([("by", "Ann")], pyarrow.map_(pyarrow.string(), pyarrow.string()), {"by": "Ann"}),
        (b"an unmarked string", None, "an unmarked string"),
    ],
)
def test_values_become_those_of_json(read, value, kind, stored):
    [document] = read("a.parquet", saved(text=["lens"], x=pyarrow.array([value], kind)))
    assert document.metadata == {"x": stored}


def test_binary_data_is_not_words(read, notices):
    data = saved(text=["lens"], image=[{"bytes": b"\x89PNG\0", "path": "eye.png"}])
    assert read("a.parquet", data)[0].tags == ("eye.png",)
    assert "binary data is left out of 'image'" in notices("a.parquet", data)


def test_an_attachment_is_not_looked_for_on_disk(read):
    mail = EmailMessage()
    mail["From"], mail["To"], mail["Subject"] = "ann@example.org", "bo@example.org", "Optics"
    mail.set_content("prism")
    mail.add_attachment(saved(text=["lens"]), "application", "octet-stream", filename="a.parquet")
    [document] = read("a.eml", mail.as_bytes())
    assert "lens" in document.text


def test_a_missing_field_is_reported_once(read):
    [skipped] = read("a.parquet", saved(text=["a", "b"]), id_field="sku")
    assert "--id-field" in skipped.reason


def test_a_file_that_is_cut_off(read):
    [skipped] = read("a.parquet", saved(text=["lens"])[:-20])
    assert skipped.reason.startswith("damaged")


def test_without_the_extra_the_file_is_tried_again(read, monkeypatch):
    data = saved(text=["lens"])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    [skipped] = read("a.parquet", data)
    assert isinstance(skipped, Unavailable)
    assert 'pip install ".[parquet]"' in skipped.reason
