import io
import sys

import pytest

from lsi.sources import Notice, ReadOptions, read_file, walk
from lsi.sources.formats.isolation import shared_parser_process


@pytest.fixture(scope="session", autouse=True)
def one_parser_process():
    """As in a write. Otherwise each PDF that a test reads would start its own."""
    with shared_parser_process():
        yield


@pytest.fixture
def read_all(tmp_path, monkeypatch):
    """Save text or bytes under a name, or pipe them to "-", and return all that is read."""

    def read_all(name, content, **options):
        data = content.encode() if isinstance(content, str) else content
        if name == "-":
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        else:
            (name := tmp_path / name).write_bytes(data)
        [file] = walk([name])
        return list(read_file(file, ReadOptions(**options)))

    return read_all


@pytest.fixture
def read(read_all):
    """The documents and the skips."""
    return lambda *file, **options: [
        item for item in read_all(*file, **options) if not isinstance(item, Notice)
    ]


@pytest.fixture
def notices(read_all):
    return lambda *file, **options: [
        item.text for item in read_all(*file, **options) if isinstance(item, Notice)
    ]
