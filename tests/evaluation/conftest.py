import functools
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
def save(tmp_path):
    def save(name, content, encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return tmp_path / name

    return save
