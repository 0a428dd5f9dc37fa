"""What the check reports."""

from enum import Enum
from typing import NamedTuple

SEAT_NAMES = ("-y", "-x", "+y", "+x")  # where modules 0..3 belong


class Verdict(Enum):
    """Only FAIL changes the exit status."""

    PASS = "ok"
    WARN = "warn"
    FAIL = "FAIL"
    SKIP = "skip"


class Finding(NamedTuple):
    """One line of the report."""

    verdict: Verdict
    subject: str
    detail: str  # what was measured, or the cause
    cure: str = ""


def passed(subject: str, detail: str) -> Finding:
    """All is well."""
    return Finding(Verdict.PASS, subject, detail)


def failed(subject: str, cause: str, cure: str) -> Finding:
    """Do not fly."""
    return Finding(Verdict.FAIL, subject, cause, cure)


def skipped(subject: str, why: str) -> Finding:
    """Not checked."""
    return Finding(Verdict.SKIP, subject, f"not checked: {why}")
