"""Which entries of a Maildir hold mail."""

import os
from collections.abc import Collection
from pathlib import Path

_SERVER_PREFIXES = ("courier", "cyrus.", "dovecot", "maildirfolder", "maildirsize", "subscriptions")


def is_maildir(folder: str, names: Collection[str]) -> bool:
    """Thunderbird's have no ``new``, and a copy may have lost its empty ``tmp``."""
    return "cur" in names and ("new" in names or "tmp" in names) and Path(folder, "cur").is_dir()


def holds_mail(entry: os.DirEntry[str]) -> bool:
    """``tmp`` has unfinished deliveries, and Maildir++ names its folders as ``.Sent``."""
    if entry.name.startswith("."):
        return os.path.isdir(Path(entry.path, "cur"))  # noqa: PTH112 - it never raises
    return entry.name != "tmp" and not entry.name.startswith(_SERVER_PREFIXES)
