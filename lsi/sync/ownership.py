"""Whose id is whose, when a file offers a record under an id that is already in use."""

from enum import Enum, auto
from typing import NamedTuple


class Claim(Enum):
    """How sure it is that the present holder of an id still has it."""

    CONFIRMED = auto()  # This run has read the id there, or found that file unchanged.
    UNCHECKED = auto()  # The holder is a file that exists, but not among this run's sources.
    LAPSED = auto()  # The holder has changed or gone, or is no file at all.


class Holder(NamedTuple):
    """The source that has an id, and the digest of the document that it has under it."""

    source: str
    digest: int
    claim: Claim


class Verdict(Enum):
    ADMIT = auto()  # The id is this file's.
    REPLACE = auto()  # It becomes this file's, and another source's document makes way.
    COPY = auto()  # The record is a copy of the holder's, and stays the holder's.
    REFUSE = auto()  # The holder keeps it, and the record is skipped.


def decide(source: str, digest: int, holder: Holder) -> Verdict:
    """What becomes of a record with this ``digest``, which the file ``source`` offers."""
    if holder.claim is Claim.CONFIRMED:
        return Verdict.REFUSE
    if holder.source == source:
        return Verdict.ADMIT
    if holder.digest != digest:
        return Verdict.REPLACE
    return Verdict.COPY if holder.claim is Claim.UNCHECKED else Verdict.ADMIT
