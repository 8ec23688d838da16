"""Downloading the file that a document came from."""

import asyncio
import os

import pytest

from lsi import Index
from lsi.server.page_api import PageApi
from tests.server.support import serving

CONTENT = b"<p>A zeppelin</p><script>alert(1)</script>"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    files = tmp_path_factory.mktemp("originals").resolve() / "files"
    (files / "moved").mkdir(parents=True)
    for name in ('a "ü";\n', "edited", "gone", "pipe", "link", "moved/in", "put", "shut", "mode"):
        (files / f"{name}.html").write_bytes(CONTENT)
    for path in (files / "touched.html", files / "forged.html", files.parent / "target.html"):
        path.write_bytes(CONTENT)
    (files / "linked.html").symlink_to(files.parent / "target.html")
    (files / "rows.csv").write_text("id,text\nr1,a public row\nr2,a private row\n")
    return files


@pytest.fixture(scope="module")
def index(files):
    index = Index()
    index.add_files(files)
    return index


@pytest.fixture(scope="module")
def client(index):
    with serving(index) as client:
        yield client


def lookalike(file, path):
    """Other content, of the same size and age."""
    path.write_bytes(b"s" * len(CONTENT))
    os.utime(path, ns=(0, file.stat().st_mtime_ns))
    return path


def assert_refused(client, id, status):
    assert client.get("/page/original", id=id).status == status
    offer = client.get("/page/document", id=id).json["original"]
    assert offer is None if status == 404 else not offer["unchanged"]


def test_a_download_can_only_be_saved(client, files):
    reply = client.get("/page/original", id=files / 'a "ü";\n.html')
    assert reply.body == CONTENT
    name = "a%20%22%C3%BC%22%3B%0A.html"
    assert reply.headers["Content-Disposition"] == f"attachment; filename*=UTF-8''{name}"
    assert reply.headers["Content-Type"] == "application/octet-stream"
    assert reply.headers["X-Content-Type-Options"] == "nosniff"
    assert "sandbox" in reply.headers["Content-Security-Policy"]


def test_an_indexed_link_and_a_file_with_a_new_mode_are_unchanged(client, files):
    (files / "mode.html").chmod(0o600)
    for name in ("linked.html", "mode.html"):
        assert client.get("/page/original", id=files / name).body == CONTENT


def test_new_times_do_not_matter_but_new_bytes_do(client, files):
    os.utime(files / "touched.html", (0, 0))
    assert client.get("/page/original", id=files / "touched.html").body == CONTENT
    lookalike(files / "forged.html", files.parent / "forgery").replace(files / "forged.html")
    assert_refused(client, files / "forged.html", 409)


def test_a_file_that_has_changed_or_gone_is_refused(client, files):
    (files / "edited.html").write_bytes(CONTENT + b"more")
    (files / "gone.html").unlink()
    (files / "pipe.html").unlink()
    os.mkfifo(files / "pipe.html")
    for name in ("edited.html", "gone.html", "pipe.html"):
        assert_refused(client, files / name, 409)


def test_a_link_in_its_place_or_in_its_folder_s_is_refused(client, files, tmp_path):
    secret = lookalike(files / "link.html", tmp_path / "secret")
    (files / "link.html").unlink()
    (files / "link.html").symlink_to(secret)
    assert_refused(client, files / "link.html", 409)
    lookalike(files / "moved/in.html", tmp_path / "in.html")
    (files / "moved").rename(files / "away")
    (files / "moved").symlink_to(tmp_path)
    assert_refused(client, files / "moved/in.html", 409)


def test_an_id_that_only_looks_like_a_path_leads_to_no_file(client, index, files):
    ids = [str(files / "put.html"), str(files.parent / "target.html")]
    assert client.get("/page/original", id=ids[1]).status == 404
    index.add({"id": id, "text": "from no file"} for id in ids)
    for id in ids:
        assert_refused(client, id, 404)


def test_a_record_does_not_give_its_whole_file_away(client, index):
    index.remove(["r2"])
    assert_refused(client, "r1", 404)


def test_what_was_not_indexed_of_a_file_is_not_given_out(client, index, files):
    """Read again, it is skipped, and the document from before stays in the index."""
    (files / "shut.html").write_bytes(bytes(range(256)) * 4)
    assert index.add_files([files / "shut.html", files / "mode.html"]).skipped
    assert_refused(client, files / "shut.html", 404)


def test_a_write_breaks_a_download_off(tmp_path):
    file = tmp_path.resolve() / "note.html"
    file.write_bytes(CONTENT)
    os.utime(file, (0, 0))
    index = Index()
    index.add_files(file)
    download = PageApi(index).original(str(file))
    file.write_bytes(b"s" * len(CONTENT))
    sent = []

    async def send(message):
        sent.append(message.get("body", b""))

    with pytest.raises(RuntimeError, match="changed while"):
        asyncio.run(download({"type": "http", "asgi": {"spec_version": "2.4"}}, None, send))
    assert not any(sent)
