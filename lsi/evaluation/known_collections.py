"""The test collections that are known by name."""

from dataclasses import dataclass

from lsi.errors import InputError


@dataclass(frozen=True, slots=True)
class Download:
    """Where an archive lies under the base address, and its checksum."""

    path: str
    sha256: str


@dataclass(frozen=True, slots=True)
class KnownCollection:
    """A collection's files, as named in its archive or folder. Each may also be gzipped.

    ``binary`` says that every grade above 0 counts as 1.
    """

    name: str
    documents: str
    queries: str
    judgments: str
    download: Download | None = None
    binary: bool = False


_KNOWN = (
    KnownCollection(
        "med",
        "MED.ALL",
        "MED.QRY",
        "MED.REL",
        Download(
            "medl/med.tar.gz", "07478afc5370ba3dfa66c8c1994ea56a2341cea8584af619a63eb51c31f26f1e"
        ),
    ),
    KnownCollection(
        "cisi",
        "CISI.ALL",
        "CISI.QRY",
        "CISI.REL",
        Download(
            "cisi/cisi.tar.gz", "bddb284e19369d153dad90770ae897e19221b0bc50e1329b5a702aa56f5e8483"
        ),
    ),
    KnownCollection(
        "cran",
        "cran.all.1400",
        "cran.qry",
        "cranqrel",
        Download(
            "cran/cran.tar.gz", "8c48a8412e4a7e6e0dd5af99c959f8d75fdf88135602adc1a56aa22770652d64"
        ),
        binary=True,  # Its grades run backwards, from 1 (best) to 4, so they are not gains.
    ),
    KnownCollection("npl", "doc-text.trec", "query-text.trec", "qrels"),
    KnownCollection("scifact", "corpus.jsonl", "queries.jsonl", "qrels/test.tsv"),
)
CATALOGUE = {known.name: known for known in _KNOWN}


def is_known(name: str) -> bool:
    return name.lower() in CATALOGUE


def look_up(name: str) -> KnownCollection:
    if not is_known(name):
        raise InputError(f"no collection is called {name!r}: choose from {', '.join(CATALOGUE)}")
    return CATALOGUE[name.lower()]
