"""Requirements, properties and reports."""

import html
import pickle
from pathlib import Path

import pytest

import bvass
from support import EXAMPLES, TREES, installed, run

LOST = bvass.load(EXAMPLES / "claims-lost.net")
REQUIREMENTS = EXAMPLES / "claims-audit.require"
WORKERS = bvass.load(EXAMPLES / "workers.net")
PROPERTIES = EXAMPLES / "workers.xml"


def test_each_requirement_has_its_verdict_comment_and_run() -> None:
    audit = bvass.audit(LOST, require=REQUIREMENTS)
    assert not audit
    assert [(finding.line, finding.verdict, finding.answer) for finding in audit.findings] == [
        (4, "holds", "unreachable"),
        (6, "fails", "not-always-reachable"),
        (8, "fails", "reachable"),
    ]
    last = audit.findings[2]
    assert last.comment == "No claim is assessed without its policy at hand."
    assert set(LOST.by_name(last.firing_sequence)) == {"register", "assess", "archive"}
    assert pickle.loads(pickle.dumps(audit)) == audit
    assert bvass.audit(LOST, require=REQUIREMENTS.read_text()) == audit
    assert bvass.audit(LOST, require=REQUIREMENTS.read_text().splitlines()) == audit
    with pytest.raises(bvass.RejectedError, match="not proved, line 6"):
        bvass.verify(LOST, audit.certificate, require=REQUIREMENTS)


def test_properties_are_answered_and_verified() -> None:
    audit = bvass.audit(WORKERS, require="unbounded queue", properties=PROPERTIES)
    assert audit
    expected = [
        (None, "unbounded"),
        ("mutual-exclusion", "TRUE"),
        ("can-audit", "TRUE"),
        ("busy-workers", "2"),
    ]
    assert [(finding.id, finding.answer) for finding in audit.findings] == expected
    verified = bvass.verify(WORKERS, audit.certificate, properties=PROPERTIES)
    assert [(finding.id, finding.answer) for finding in verified.findings] == expected[1:]
    with pytest.raises(bvass.RejectedError, match="formula-1: the certificate does not answer"):
        bvass.verify(WORKERS, audit.certificate, properties="EF done = 7")


def test_what_cannot_be_asked_is_an_error(tmp_path: Path) -> None:
    formulas = "AG lock = 1 : EF typo = 1"
    with pytest.raises(bvass.UnansweredError, match="the net has no place `typo`") as raised:
        bvass.audit(WORKERS, properties=formulas)
    partial = pickle.loads(pickle.dumps(raised.value)).audit
    assert [finding.verdict for finding in partial.findings] == ["fails", "unknown"]
    for check in (bvass.verify, bvass.report):
        with pytest.raises(bvass.InconclusiveError, match="not every property is proved"):
            check(WORKERS, partial.certificate, properties=formulas)
    with pytest.raises(bvass.UnansweredError, match="the net has no place `typo`"):
        bvass.audit(WORKERS, properties="EF typo = 1")

    with pytest.raises(ValueError, match="nothing is asked"):
        bvass.audit(WORKERS)
    with pytest.raises(ValueError, match="properties are about a net"):
        bvass.audit(TREES, properties=PROPERTIES)
    file = tmp_path / "wrong.require"
    file.write_text("finite\nreachable lokc = 1", encoding="utf-16")
    with pytest.raises(bvass.ParseError, match=r"wrong\.require:2:11: unknown counter `lokc`"):
        bvass.audit(WORKERS, require=file)


def test_a_report_is_the_page_of_the_command(tmp_path: Path) -> None:
    certificate = bvass.audit(LOST, require=REQUIREMENTS).certificate
    with pytest.raises(bvass.RejectedError, match="not proved, line 6"):
        bvass.report(LOST, certificate, require=REQUIREMENTS)
    page = bvass.report(LOST, certificate, require=REQUIREMENTS, findings=True)
    assert "2 of 3 requirements fail" in page
    assert f'srcdoc="{html.escape(page)}"' in page._repr_html_()

    file = tmp_path / "claims-lost.cert"
    file.write_bytes(certificate)
    demands: list[str | Path] = ["--require", REQUIREMENTS, "--findings"]
    ended = run(installed("bvass"), "report", EXAMPLES / "claims-lost.net", file, *demands)
    assert (ended.returncode, ended.stdout) == (1, page)
    with pytest.raises(bvass.RejectedError, match="is for the model with hash"):
        bvass.report(WORKERS, certificate, findings=True)
