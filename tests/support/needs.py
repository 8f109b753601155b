"""What some tests need from outside the project."""

import os
import shutil
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
SHARED = PROJECT.parent / "shared"
SAMPLES = SHARED / "samples"
SPECS = SHARED / "specs"
EVERYTHING = bool(os.environ.get("POLYCAT_TEST_ALL"))  # as in CI

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
slow = pytest.mark.skipif(not EVERYTHING, reason="it is slow, and POLYCAT_TEST_ALL is not set")


def missing(what):
    """Skip for want of a tool; but CI installs them all, so there it is a failure."""
    (pytest.fail if EVERYTHING else pytest.skip)(what)


def program(*names):
    """The path of the first of these programs that is installed."""
    path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or missing(f"{names[0]} is not installed")


def client_python(name):
    """The interpreter of a real client's own environment."""
    if not (PROJECT / ".clients" / name / ".done").exists():
        missing(f"{name} is not installed: run 'make clients'")
    return PROJECT / ".clients" / name / "bin" / "python"
