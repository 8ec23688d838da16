"""Where a collection is: in ``$LSI_CORPORA``, else in the cache, else downloaded to the cache."""

import logging
import os
from collections.abc import Callable
from pathlib import Path

from lsi.errors import InputError, LsiError
from lsi.evaluation.known_collections import CATALOGUE, look_up

_BASE_URL = "https://ir.dcs.gla.ac.uk/resources/test_collections"
_TIMEOUT_SECONDS = 30


def find_local(name: str) -> Path | None:
    """The collection's archive or folder if it is on this machine. Never downloads.

    A local copy is not checksummed: it is the way out when the published file has changed.
    """
    name = look_up(name).name
    candidates = (
        folder / leaf for folder in _corpora_folders() for leaf in (f"{name}.tar.gz", name)
    )
    return next((path for path in candidates if path.exists()), None)


def find_folder(name: str) -> Path:
    """The folder of a collection that is not a known one, given its path or its name.

    Of several folders with that name, the first that has judgments is taken, so that a namesake
    in the working directory does not hide a collection.
    """
    candidates = [Path(name), *(folder / name for folder in _corpora_folders())]
    folders = [path for path in candidates if name and path.is_dir()]
    if not folders:
        raise InputError(
            f"no collection is called {name!r}: choose from {', '.join(CATALOGUE)}, "
            "or give a folder in BEIR's layout, by its path or by its name in $LSI_CORPORA"
        )
    return next((folder for folder in folders if (folder / "qrels").is_dir()), folders[0])


def fetch(name: str, progress: Callable[[str], None] = lambda _: None) -> Path:
    """The collection's archive or folder, downloaded if need be."""
    if local := find_local(name):
        return local
    known = look_up(name)
    if known.download is None:
        raise InputError(
            f"{known.name} is not on this machine and has no download: put {known.documents}, "
            f"{known.queries} and {known.judgments} in $LSI_CORPORA/{known.name}/"
        )
    base = os.environ.get("LSI_CORPORA_URL") or _BASE_URL
    url = f"{base.rstrip('/')}/{known.download.path}"
    target = _cache() / f"{known.name}.tar.gz"
    progress(f"Downloading {url}")
    try:
        _download(url, known.download.sha256, target)
    except (OSError, ValueError) as error:
        raise LsiError(
            f"cannot download {url} ({_cause(error)}): save a copy as {target}, "
            f"or set LSI_CORPORA to a folder that holds {target.name}"
        ) from error
    return target


def _corpora_folders() -> list[Path]:
    corpora = os.environ.get("LSI_CORPORA")
    return [Path(corpora).expanduser(), _cache()] if corpora else [_cache()]


def _cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lsi" / "corpora"


def _download(url: str, sha256: str, target: Path) -> None:
    """pooch gives the file its name only once the checksum holds, so the cache can be trusted."""
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    target.parent.mkdir(parents=True, exist_ok=True)
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    pooch.retrieve(url, f"sha256:{sha256}", target.name, target.parent, downloader=downloader)


def _cause(error: OSError | ValueError) -> str:
    """A few words in place of the paragraphs that requests and pooch write."""
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, requests.RequestException):
        return "the address is not valid" if isinstance(error, ValueError) else "connection failed"
    if isinstance(error, OSError):
        return f"the cache cannot be written: {error.strerror}"
    return "its checksum is not the expected one"
