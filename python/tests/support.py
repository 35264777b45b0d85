"""Files and models that several tests use."""

import subprocess
import sys
from pathlib import Path

import bvass

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
GOLDEN = ROOT / "certificates" / "golden"

TREES = bvass.load(EXAMPLES / "binary-trees.bvass")
EXPONENTIAL = bvass.load(ROOT / "tests" / "corpus" / "exponential.bvass")
UNDECIDED = f"p: x = 99 and z > {10**36}"
"""A query about `EXPONENTIAL` whose answer takes an invariant that no Presburger formula says."""

PATIENCE = 120
"""Seconds. It measures no speed, and only keeps a fault from hanging the tests."""


def installed(command: str) -> Path:
    return Path(sys.executable).parent / command


def run(
    program: str | Path, *arguments: str | Path, env: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """Runs a program with only the environment variables in `env`."""
    done = subprocess.run(
        [program, *arguments], env=env or {}, capture_output=True, text=True, timeout=PATIENCE
    )
    assert "panicked at" not in done.stderr
    return done
