"""What a disk may hold after a power cut, if it keeps only the promises that a sync makes.

Files and folders are nodes, known by number. A change to a file's bytes is safe once that file is
synced, and a change to a folder's names once that folder is. Until then each change is kept or
lost, whatever becomes of the others, which covers every order in which they could reach the disk.
A write may also be torn. Bytes that nothing wrote to are never harmed.
"""

import random
from typing import NamedTuple

SECTOR = 512
KEPT, LOST, TORN = "kept", "lost", "torn"
_GARBAGE = b"\xa5"
_RANDOM_FATES = 2  # For each cut.


class Write(NamedTuple):
    node: int
    offset: int
    data: bytes


class Truncate(NamedTuple):
    node: int
    size: int


class Link(NamedTuple):
    """In the folder ``node``, ``name`` now means ``target``. None deletes the name."""

    node: int
    name: str
    target: int | None


class Sync(NamedTuple):
    node: int


class Cut(NamedTuple):
    """The power fails after this many calls. ``fates`` has the unsynced ones, by position."""

    after: int
    fates: dict[int, str]


class Disk:
    """The folder ``root`` as it lies now, taken to be safe, and the calls that then change it."""

    def __init__(self, root):
        self.root = root
        self.calls = []
        self.paths = []  # Of each node.
        self._initial = []  # Of each node: a file's bytes, or a folder's nodes by name.
        self._load(root)

    def new_node(self, path, content):
        self.paths.append(path)
        self._initial.append(content)
        return len(self.paths) - 1

    def _load(self, path):
        if path.is_file():
            return self.new_node(path, path.read_bytes())
        names = {}
        node = self.new_node(path, names)
        names.update({child.name: self._load(child) for child in path.iterdir()})
        return node

    def cuts(self):
        """Before the first call and after each one, with several fates for what is unsynced."""
        rng = random.Random(0)
        unsynced = []
        yield Cut(0, {})
        for at, call in enumerate(self.calls):
            if isinstance(call, Sync):
                unsynced = [each for each in unsynced if self.calls[each].node != call.node]
            else:
                unsynced = [*unsynced, at]
            # Up to the next sync or the end, changes only pile up, so there is most to lose there.
            is_peak = at + 1 == len(self.calls) or isinstance(self.calls[at + 1], Sync)
            for fates in self._fates(unsynced, is_peak, rng):
                yield Cut(at + 1, fates)

    def _fates(self, unsynced, is_peak, rng):
        kept, lost = dict.fromkeys(unsynced, KEPT), dict.fromkeys(unsynced, LOST)
        yield lost
        yield kept
        for newest in unsynced[-1:]:
            yield kept | {newest: TORN}
            yield lost | {newest: KEPT}
        if is_peak:
            for at in unsynced:
                yield kept | {at: LOST}
            for _ in range(_RANDOM_FATES):
                yield {at: rng.choice([KEPT, LOST, TORN]) for at in unsynced}

    def after(self, cut):
        """The folder's contents, as ``contents`` gives them."""
        nodes = [dict(n) if isinstance(n, dict) else bytearray(n) for n in self._initial]
        for at, call in enumerate(self.calls[: cut.after]):
            fate, node = cut.fates.get(at, KEPT), nodes[call.node]
            if fate == LOST:
                continue
            match call:
                case Write(_, offset, data) if fate == TORN:
                    _tear(node, offset, data, random.Random(at))
                case Write(_, offset, data):
                    _grow(node, offset, b"\0")
                    node[offset : offset + len(data)] = data
                case Truncate(_, size):
                    _grow(node, size, b"\0")
                    del node[size:]
                case Link(_, name, None):
                    node.pop(name, None)
                case Link(_, name, target):
                    node[name] = target
        return _reachable(nodes, 0)

    def describe(self, cut):
        def call(at):
            kind, node = type(self.calls[at]).__name__, self.calls[at].node
            path = self.paths[node] / getattr(self.calls[at], "name", "")
            return f"{at} ({kind} {path.relative_to(self.root)})"

        harmed = [f"{call(at)} {fate}" for at, fate in cut.fates.items() if fate != KEPT]
        return f"a cut after {cut.after} of {len(self.calls)} calls, with {harmed}"


def _grow(file, size, filling):
    file += filling * (size - len(file))


def _tear(file, offset, data, rng):
    """The file grows, but only some sectors arrive. The others hold what they held, or garbage."""
    end = offset + len(data)
    _grow(file, end, _GARBAGE)
    for sector in range(offset - offset % SECTOR, end, SECTOR):
        if rng.random() < 0.5:
            start, stop = max(sector, offset), min(sector + SECTOR, end)
            file[start:stop] = data[start - offset : stop - offset]


def _reachable(nodes, number):
    node = nodes[number]
    if isinstance(node, dict):
        return tuple((name, _reachable(nodes, node[name])) for name in sorted(node))
    return bytes(node)


def contents(path):
    """A real file's bytes, or a real folder's pairs of a name and its contents."""
    if path.is_file():
        return path.read_bytes()
    return tuple((child.name, contents(child)) for child in sorted(path.iterdir()))


def lay_out(content, path):
    """The reverse of ``contents``."""
    if isinstance(content, bytes):
        path.write_bytes(content)
        return
    path.mkdir()
    for name, child in content:
        lay_out(child, path / name)
