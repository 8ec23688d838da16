"""Cut the power at each system call of a write: the index is then the old one or the new one."""

import copy
import random
import shutil
import sys

import pytest

from lsi import Index, StorageError
from tests.storage.disk import (
    KEPT,
    LOST,
    SECTOR,
    TORN,
    Cut,
    Disk,
    Link,
    Sync,
    Truncate,
    Write,
    lay_out,
)
from tests.storage.traced_writes import CASES
from tests.storage.tracing import record
from tests.support import docs

SAMPLED_CUTS = 2
NO_INDEX = "no index"


@pytest.fixture(scope="module")
def disks(tmp_path_factory):
    """Each case's write, as recorded in one child process."""
    root = tmp_path_factory.mktemp("power").resolve()
    for name, case in CASES.items():
        (root / name).mkdir()
        case.prepare(root / name / case.folder)
    disks = {name: Disk(root / name) for name in CASES}
    command = [sys.executable, "-m", "tests.storage.traced_writes", root]
    record(command, disks.values(), root / "strace.log")
    return disks


def observed(folder):
    try:
        index = Index.open(folder)
    except StorageError as error:
        if "there is no index" in str(error):
            return NO_INDEX
        raise
    with index:
        problems = index.check()
        assert not problems, problems
        return index.info(), list(index.documents()), index.rank(["lens of the eye", "lava"])


class Trial:
    """Lays out what cuts leave of a recorded write, and uses it as its owner would."""

    def __init__(self, disk, name, scratch):
        self.disk = disk
        self.root = scratch / "disk"
        self.folder = self.root / CASES[name].folder
        self.old = self.restart(disk.after(Cut(0, {})))
        self.new = self.restart(disk.after(Cut(len(disk.calls), {})))
        assert self.old != self.new

    def restart(self, content):
        shutil.rmtree(self.root, ignore_errors=True)
        lay_out(content, self.root)
        return observed(self.folder)

    def distinct_cuts(self):
        """One cut for each state. The latest come first, since they have most at stake."""
        seen = set()
        for cut in sorted(self.disk.cuts(), key=lambda cut: -cut.after):
            if (state := hash(self.disk.after(cut))) not in seen:
                seen.add(state)
                yield cut

    def has_returned(self, cut):
        return cut.after == len(self.disk.calls)

    def survive(self, cut):
        """Whether the cut leaves the new commit. If not, it must leave the old one."""
        found = self.restart(self.disk.after(cut))
        assert found in (self.old, self.new), "this is neither the old commit nor the new"
        assert found == self.new or not self.has_returned(cut), "a finished write was lost"
        return found == self.new

    def write_again(self, has_index):
        with (Index.open if has_index else Index.create)(self.folder) as index:
            before = index.ids()
            index.add(docs("one more", prefix="later"))
            assert index.ids() == [*before, "later0"]
            assert index.check() == []

    def run(self, cuts):
        outcomes = set()
        for cut in cuts:
            try:
                is_new = self.survive(cut)
                self.write_again(has_index=is_new or self.old != NO_INDEX)
            except Exception as error:
                error.add_note(self.disk.describe(cut))
                raise
            outcomes.add(is_new)
        return outcomes


@pytest.mark.parametrize("name", CASES)
def test_a_sample_of_cuts(disks, name, tmp_path):
    trial = Trial(disks[name], name, tmp_path)
    cuts = random.Random(name).sample(list(trial.disk.cuts()), SAMPLED_CUTS)
    on_return = next(filter(trial.has_returned, trial.disk.cuts()))  # All that is unsynced is lost.
    assert True in trial.run([*cuts, on_return])


@pytest.mark.long
@pytest.mark.parametrize("name", CASES)
def test_every_cut(disks, name, tmp_path, record_property):
    trial = Trial(disks[name], name, tmp_path)
    cuts = list(trial.distinct_cuts())
    record_property("states", len(cuts))
    assert trial.run(cuts) == {False, True}


@pytest.mark.parametrize(
    ("unsynced", "harm"),
    [
        ("arrays/*-segment.bin", "segment.bin is cut off"),
        ("arrays/*-space.bin", "space.bin is cut off"),
        ("arrays/*-vectors.bin", "vectors.bin is cut off"),
        ("arrays", "is missing"),
        ("index.sqlite", "a finished write was lost"),
        ("index.sqlite-journal", "corrupt|does not agree|not those of|neither"),
        # SQLite syncs the folder, since the journal's removal is the commit.
        ("index", "is missing|a finished write was lost"),
    ],
)
def test_a_missing_sync_is_caught(disks, unsynced, harm, tmp_path):
    """A sync changes nothing that its caller can see, so it can be taken out of the record."""
    disk = copy.copy(disks["add"])
    disk.calls = [
        call
        for call in disk.calls
        if not (isinstance(call, Sync) and disk.paths[call.node].match(unsynced))
    ]
    trial = Trial(disk, "add", tmp_path)
    with pytest.raises((AssertionError, StorageError), match=harm):
        for cut in trial.distinct_cuts():
            trial.survive(cut)


def test_an_index_can_be_made_where_a_cut_left_only_the_first_journal(disks, tmp_path):
    trial = Trial(disks["create"], "create", tmp_path)
    cuts = [
        cut
        for cut in trial.disk.cuts()
        for _, files in trial.disk.after(cut)
        if "index.sqlite-journal" in dict(files) and "index.sqlite" not in dict(files)
    ]
    assert trial.run(cuts[-1:]) == {False}


def test_records_were_staged_in_a_transaction_of_their_own(disks):
    def transactions(disk):
        return sum(path.name == "index.sqlite-journal" for path in disk.paths)

    assert transactions(disks["stage-early"]) > transactions(disks["repair"])


def test_the_disk_may_undo_only_what_is_not_synced(tmp_path):
    (tmp_path / "old").write_bytes(b"abc")
    disk = Disk(tmp_path)
    old, new = 1, disk.new_node(tmp_path / "new", b"")
    disk.calls = [Link(0, "new", new), Write(new, 0, b"xy"), Sync(new), Truncate(old, 1)]

    def in_the_end():
        return {disk.after(cut) for cut in disk.cuts() if cut.after == len(disk.calls)}

    assert in_the_end() == {
        (("old", b"abc"),),
        (("old", b"a"),),
        (("new", b"xy"), ("old", b"abc")),
        (("new", b"xy"), ("old", b"a")),
    }
    disk.calls += [Sync(0), Sync(old), Link(0, "old", None)]
    assert in_the_end() == {(("new", b"xy"), ("old", b"a")), (("new", b"xy"),)}


def test_the_disk_tears_and_reorders_writes(tmp_path):
    size = 16 * SECTOR
    (tmp_path / "file").write_bytes(b"o" * size)
    disk = Disk(tmp_path)
    disk.calls = [Write(1, 0, b"n" * size), Write(1, size, b"end")]
    [(_, reordered)] = disk.after(Cut(2, {0: LOST, 1: KEPT}))
    assert reordered == b"o" * size + b"end"
    [(_, torn)] = disk.after(Cut(1, {0: TORN}))
    assert {torn[at : at + SECTOR] for at in range(0, size, SECTOR)} == {
        b"o" * SECTOR,
        b"n" * SECTOR,
    }
