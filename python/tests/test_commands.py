"""The installed commands, the example, and the manual."""

import doctest
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import bvass
from support import EXAMPLES, PATIENCE, ROOT, installed, run

PAPER = EXAMPLES / "paper.bvass"


def test_the_commands_solve_and_verify_with_z3(tmp_path: Path) -> None:
    certificate = tmp_path / "paper.cert"
    assert run(installed("bvass"), "solve", PAPER, "--cert", certificate).returncode == 0
    checked = run(installed("bvass-check"), PAPER, certificate, "--json")
    assert (checked.returncode, json.loads(checked.stdout)["checked"]["by_z3"]) == (0, 1)
    assert certificate.read_bytes() == bvass.solve(bvass.load(PAPER)).certificate

    outcomes: list[tuple[list[str | Path], int, str]] = [
        (["--version"], 0, f"bvass-check {bvass.__version__}"),
        ([EXAMPLES / "grammar.bvass", certificate], 1, "not for this one"),
        ([tmp_path / "absent", certificate], 2, "No such file"),
        ([PAPER, certificate, "--max-work", "1"], 3, "--max-work"),
    ]
    for arguments, code, words in outcomes:
        ended = run(installed("bvass-check"), *arguments)
        assert ended.returncode == code
        assert words in ended.stdout + ended.stderr


def test_ctrl_c_gives_the_exit_code_of_no_verdict() -> None:
    command = [str(installed("bvass")), "query", "-", "p(1)"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as child:
        assert child.stdin is not None
        # This is more than a pipe holds, so it returns only once the command is reading.
        child.stdin.write(b"\n" * (4 << 20))
        child.send_signal(signal.SIGINT)
        assert child.wait(PATIENCE) == 3
        printed, errors = child.communicate()
    assert printed == b"unknown\n"
    assert b"Traceback" not in errors


def test_the_pm4py_example_checks_soundness(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    example = ROOT / "python" / "examples" / "workflow.py"
    ended = run(sys.executable, example, env={"HOME": str(tmp_path)})
    assert ended.returncode == 0, ended.stderr
    inductive, heuristics = ended.stdout.splitlines()[-2:]
    assert inductive == "inductive: sound"
    assert heuristics.startswith("heuristics: deadlock after order")
    for miner, headline in [("inductive", "is sound"), ("heuristics", "is not sound")]:
        page = (tmp_path / f"{miner}.html").read_text(encoding="utf-8")
        assert f"The process {headline}" in page
        assert run(installed("bvass"), "report", f"{miner}.pnml", f"{miner}.cert").stdout == page


def test_the_manual_prints_what_it_shows(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "python.md").read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, None)
    for result in [doctest.DocTestRunner().run(examples), doctest.testmod(bvass)]:
        assert result.attempted > 0
        assert result.failed == 0
