"""The client of each release goes on working, and its types go on checking."""

import subprocess
import sys
from pathlib import Path

import pytest

from support import PATIENCE, ROOT

CLIENTS = sorted((ROOT / "tests" / "released").glob("*/client.py"))


def test_some_release_has_a_client() -> None:
    assert CLIENTS


@pytest.mark.parametrize("client", CLIENTS, ids=lambda client: client.parent.name)
def test_the_client_of_a_release_passes(client: Path, tmp_path: Path) -> None:
    def output(*arguments: str | Path) -> str:
        command = [sys.executable, *arguments]
        done = subprocess.run(
            command, cwd=client.parent, capture_output=True, text=True, timeout=PATIENCE
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert output(client) == "passed\n"
    checked = output("-m", "mypy", "--strict", "--config-file=", "--cache-dir", tmp_path, client)
    assert checked.startswith("Success")
