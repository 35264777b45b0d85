"""The commands `bvass` and `bvass-check`."""

import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    """Runs `bvass`."""
    _native.run_bvass(sys.argv)


def check() -> NoReturn:
    """Runs `bvass-check`."""
    _native.run_check(sys.argv)
