import os
import random
import subprocess

import pytest

from lsi.errors import InputError
from lsi.records import Document, Skipped
from lsi.sources import ReadOptions, SourceFile, Unavailable, locate, read_sources, walk


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("some words")


def found(root, *sources, leave_out=None, **options):
    files = walk(sources or [root], ReadOptions(**options), leave_out)
    return [os.path.relpath(file.path, root) for file in files]


def test_a_folder_is_walked_in_order_without_hidden_files(tmp_path):
    touch(tmp_path, "b.txt", "a/z.md", "a/deep/y.txt", ".secret", ".git/config", "~$open.docx")
    assert found(tmp_path) == ["a/deep/y.txt", "a/z.md", "b.txt"]


def test_a_hidden_file_is_read_when_named(tmp_path):
    touch(tmp_path, ".plan")
    assert found(tmp_path, tmp_path / ".plan", exclude=("*",)) == [".plan"]


def test_a_file_comes_once_however_it_is_spelt(tmp_path, monkeypatch):
    touch(tmp_path, "notes/a.txt")
    monkeypatch.chdir(tmp_path / "notes")
    assert found(tmp_path, ".", "a.txt", "../notes/a.txt") == ["notes/a.txt"]
    assert locate("../notes/") == str(tmp_path / "notes")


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
    (tmp_path / "picture").write_bytes(bytes(range(256)))
    assert list(read_sources([tmp_path])) == [
        Skipped(f"{tmp_path}/caf\\xe9.txt", "its name is not UTF-8: rename it"),
        Unavailable(f"{tmp_path}/dangling", "a broken link"),
        Skipped(f"{tmp_path}/loop", "a link back to a folder above it"),
        Skipped(f"{tmp_path}/picture", "a binary file"),
        Skipped(f"{tmp_path}/pipe", "not a regular file"),
        Unavailable(f"{tmp_path}/self", "a broken link"),
        Document(f"{tmp_path}/🙂 [.md", "some words", "🙂 [", split=True, unit="line"),
    ]


def test_names_that_look_alike_are_distinct_and_open(tmp_path):
    touch(tmp_path, "a b.md", "a_b.md", "a-b.md")
    ids = {document.id for document in read_sources([tmp_path])}
    assert ids == set(map(str, tmp_path.iterdir()))
    assert len(ids) == 3


def test_a_file_comes_with_its_size_and_times(tmp_path):
    touch(tmp_path, "a.txt")
    status = (tmp_path / "a.txt").stat()
    assert list(walk([tmp_path])) == [
        SourceFile(
            f"{tmp_path}/a.txt",
            10,
            status.st_mtime_ns,
            status.st_ctime_ns,
            status.st_dev,
            in_folder=True,
        )
    ]


def test_a_linked_folder_is_followed_unless_it_is_walked_anyway(tmp_path):
    touch(tmp_path, "notes/v2/a.txt", "elsewhere/b.txt")
    (tmp_path / "notes/latest").symlink_to("v2")
    (tmp_path / "notes/more").symlink_to("../elsewhere")
    assert found(tmp_path / "notes") == ["more/b.txt", "v2/a.txt"]


def test_the_index_is_left_out_also_behind_a_link(tmp_path):
    touch(tmp_path, "notes/a.txt", "index/catalog")
    (tmp_path / "notes/link").symlink_to("../index")
    index = str(tmp_path / "index")
    assert found(tmp_path, leave_out=index) == ["notes/a.txt"]
    assert found(tmp_path / "notes", leave_out=index) == ["a.txt"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"include": ("*.md",)}, ["a.md", "drafts/c.md"]),
        ({"include": ("drafts",)}, ["drafts/c.md", "drafts/d.txt"]),
        ({"exclude": ("drafts/",)}, ["a.md", "b.txt"]),
        ({"include": ("**/*.md",), "exclude": ("drafts/*",)}, ["a.md"]),
    ],
)
def test_globs(tmp_path, options, expected):
    touch(tmp_path, "a.md", "b.txt", "drafts/c.md", "drafts/d.txt")
    assert found(tmp_path, **options) == expected


def test_ignore_files_above_count_up_to_the_repository(tmp_path):
    touch(tmp_path, "repo/.git/HEAD", "repo/docs/a.md", "repo/docs/b.log", "repo/build/c.md")
    (tmp_path / ".gitignore").write_text("*.md")
    (tmp_path / "repo/.gitignore").write_bytes(b"\xef\xbb\xbf*.log\r\n!\r\nbuild/\r\n")
    assert found(tmp_path / "repo/docs") == ["a.md"]
    assert found(tmp_path / "repo/build") == ["c.md"]
    assert found(tmp_path) == ["repo/docs/a.md"]


@pytest.mark.parametrize("seed", range(60))
def test_ignore_rules_agree_with_git(tmp_path, seed):
    choose = random.Random(seed)
    folders = ["", "a/", "b/", "a/b/", "a/b/a/"]
    touch(tmp_path, *(folder + name for folder in folders for name in ("x.md", "y.log")))
    patterns = [
        "*.log",
        "/x.md",
        "b/",
        "a",
        "a/b",
        "**/b/*.md",
        "a/**",
        "*",
        "*/",
        "[xy].md",
        "b/*",
    ]
    patterns += ["**", "a/**/x.md", "[!a-x].*", "?.md", "\\x.md ", "[z-a]", "[", "#a", "**/a/"]
    for folder in choose.sample(folders, 2):
        lines = [choose.choice(["", "", "!"]) + each for each in choose.sample(patterns, 4)]
        (tmp_path / folder / ".gitignore").write_text("\n".join(lines))
    git = ["git", "-C", tmp_path, "-c", f"core.excludesFile={os.devnull}"]
    subprocess.run([*git, "init", "-q"], check=True)
    listed = subprocess.check_output([*git, "ls-files", "-o", "--exclude-standard"], text=True)
    assert set(found(tmp_path)) == {name for name in listed.split() if ".gitignore" not in name}
