import functools
import json
import os

import pytest

from lsi.evaluation.collections import load
from lsi.evaluation.fetching import find_local


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    """No test may reach the real host or the user's cache: this address is not even valid."""
    monkeypatch.setenv("LSI_CORPORA_URL", "offline")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def public():
    """Load a public collection by name, or skip the test."""

    @functools.cache
    def public(name):
        if not os.environ.get("LSI_CORPORA") or not find_local(name):
            pytest.skip(f"$LSI_CORPORA does not name a folder that holds {name}")
        return load(name)

    return public


@pytest.fixture
def beir_folder(tmp_path):
    folder = tmp_path / "homes"
    (folder / "qrels").mkdir(parents=True)
    corpus = [
        {"_id": "d1", "title": "Häuser", "text": "am Fluss", "tags": ["q1"], "metadata": {"a": 1}},
        {"_id": "d2", "text": "Garten am Fluss"},
        {"_id": "d3", "title": None, "text": "Garten im Winter"},
    ]
    (folder / "corpus.jsonl").write_text("\n".join(map(json.dumps, corpus)))
    (folder / "queries.jsonl").write_text('{"_id": "q1", "text": "Haus"}')
    (folder / "qrels/test.tsv").write_text("query-id\tcorpus-id\tscore\nq1\td1\t1\n")
    return folder


@pytest.fixture
def save(tmp_path):
    def save(name, content, encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return tmp_path / name

    return save
