import os

import pytest

from lsi.errors import InputError
from lsi.records import Skipped
from lsi.sources import read_sources, walk


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("some words")


def test_a_folder_is_walked_in_order_without_hidden_files(tmp_path):
    touch(tmp_path, "b.txt", "a/z.md", "a/deep/y.txt", ".secret", ".git/config")
    assert list(walk([tmp_path])) == [tmp_path / n for n in ("a/deep/y.txt", "a/z.md", "b.txt")]


def test_a_hidden_file_is_read_when_named(tmp_path):
    touch(tmp_path, ".plan")
    assert list(walk([tmp_path / ".plan"])) == [tmp_path / ".plan"]


def test_a_file_comes_once_however_it_is_spelt(tmp_path, monkeypatch):
    touch(tmp_path, "notes/a.txt")
    monkeypatch.chdir(tmp_path / "notes")
    assert list(walk([".", "a.txt", "../notes/a.txt"])) == [tmp_path / "notes/a.txt"]


@pytest.mark.parametrize(("source", "message"), [("gone", "gone does not exist"), ("", "empty")])
def test_a_missing_source_fails_before_anything_is_read(tmp_path, source, message):
    touch(tmp_path, "a.txt")
    with pytest.raises(InputError, match=message):
        read_sources([tmp_path, source])


def test_odd_entries_are_skipped_with_their_reasons(tmp_path):
    touch(tmp_path, "🙂 [.md", os.fsdecode(b"caf\xe9.txt"))
    (tmp_path / "dangling").symlink_to("nowhere")
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "self").symlink_to("self")
    os.mkfifo(tmp_path / "pipe")
    assert list(walk([tmp_path])) == [
        Skipped(f"{tmp_path}/caf\\xe9.txt", "its name is not UTF-8: rename it"),
        Skipped(f"{tmp_path}/dangling", "a broken link"),
        Skipped(f"{tmp_path}/loop", "a link back to a folder above it"),
        Skipped(f"{tmp_path}/pipe", "not a regular file"),
        Skipped(f"{tmp_path}/self", "a broken link"),
        tmp_path / "🙂 [.md",
    ]
