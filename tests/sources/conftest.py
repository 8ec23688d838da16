import pytest

from lsi.sources import ReadOptions, read_sources


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and return all that is read from that file."""

    def read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_sources([path], ReadOptions(**options)))

    return read
