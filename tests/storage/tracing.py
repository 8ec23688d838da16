"""Recording a child process's system calls with strace, as changes to a ``Disk``."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.storage.disk import Cut, Link, Sync, Truncate, Write, contents
from tests.support import ROOT

# A question mark allows for processors that lack the call.
_CALLS = (
    "?open,openat,?mkdir,mkdirat,?unlink,unlinkat,?rmdir,"
    "lseek,write,pwrite64,ftruncate,fsync,fdatasync"
)
_STRACE = [
    *("strace", "-f", "--seccomp-bpf", f"--trace={_CALLS}"),
    "-z",  # Only calls that succeed, each on one line, in the order in which they return.
    *("-qq", "--signal=none"),  # News of a thread's end or a signal would split such a line.
    "-y",  # A descriptor comes with its path.
    *("-xx", "-s", str(1 << 24)),  # Strings are whole, and in hexadecimal.
]
_LINE = re.compile(r"\d+ +(?P<call>\w+)\((?P<arguments>.*)\) += (?P<result>\d+)")
_HEXADECIMAL = re.compile(r'["<]([\\x0-9a-f]*)[">]')


def record(command, disks, log):
    """Run ``command``, and give each disk the calls that changed its folder."""
    _require_strace(log)
    subprocess.run([*_STRACE, "-o", log, *command], cwd=ROOT, check=True, timeout=300)
    recorders = [_Recorder(disk) for disk in disks]
    for line in log.read_text().splitlines():
        found = _LINE.match(line)
        assert found, f"strace wrote a line that is no whole call: {line[:200]}"
        arguments = found["arguments"].split(", ")
        path = _path_of(found["call"], arguments)
        for recorder in recorders:
            if path.is_relative_to(recorder.disk.root):
                recorder.note(found["call"], path, arguments, int(found["result"]))
    for disk in disks:
        replayed = disk.after(Cut(len(disk.calls), {}))
        is_complete = replayed == contents(disk.root)
        assert is_complete, f"{disk.root} was changed by a call that is not recorded: add it here"


def _require_strace(log):
    if not shutil.which("strace"):
        pytest.skip("there is no strace on the PATH")
    trial = subprocess.run([*_STRACE, "-o", log, "true"], capture_output=True, text=True)
    if trial.returncode:
        pytest.skip(f"strace cannot trace a child here: {trial.stderr.strip()}")


def _decoded(argument):
    found = _HEXADECIMAL.search(argument)
    return bytes.fromhex(found[1].replace("\\x", "")) if found else b""


def _path_of(call, arguments):
    """Calls such as ``openat`` take a folder and a path from there. The others take one."""
    parts = arguments[:2] if call.endswith("at") else arguments[:1]
    return Path(*(os.fsdecode(_decoded(part)) for part in parts))


class _Recorder:
    """Follows which node each path means, and where each descriptor will write next."""

    def __init__(self, disk):
        self.disk = disk
        self.nodes = {path: node for node, path in enumerate(disk.paths)}
        self.positions = {}

    def note(self, call, path, arguments, result):
        calls, node = self.disk.calls, self.nodes.get(path)
        descriptor = arguments[0].partition("<")[0]
        match call:
            case "open" | "openat":
                self.positions[str(result)] = 0
                if node is None:
                    self._link(path, self.disk.new_node(path, b""))
                elif any("O_TRUNC" in argument for argument in arguments):
                    calls.append(Truncate(node, 0))
            case "mkdir" | "mkdirat":
                self._link(path, self.disk.new_node(path, {}))
            case _ if node is None:
                pass  # A file with no name, which no cut can leave behind.
            case "unlink" | "unlinkat" | "rmdir":
                self._link(path, None)
            case "lseek":
                self.positions[descriptor] = result
            case "write":
                data = _decoded(arguments[1])[:result]
                calls.append(Write(node, self.positions[descriptor], data))
                self.positions[descriptor] += result
            case "pwrite64":
                calls.append(Write(node, int(arguments[3]), _decoded(arguments[1])[:result]))
            case "ftruncate":
                calls.append(Truncate(node, int(arguments[1])))
            case "fsync" | "fdatasync":
                calls.append(Sync(node))

    def _link(self, path, target):
        self.disk.calls.append(Link(self.nodes[path.parent], path.name, target))
        self.nodes[path] = target
