"""The `srgm` command in this process, which spares a test the start of Python."""

import runpy
import sys
from unittest.mock import patch

import pytest


def run_srgm(words):
    """Run `python -m srgm` with these words, and return its exit status."""
    with patch.object(sys, "argv", ["srgm", *map(str, words)]), pytest.raises(SystemExit) as ended:
        runpy.run_module("srgm", run_name="__main__")
    return ended.value.code
