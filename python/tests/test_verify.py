"""`verify` returns only on a proof."""

from pathlib import Path

import pytest

import bvass
from support import EXAMPLES, GOLDEN, TREES

PAPER = bvass.load(GOLDEN / "v1" / "paper.bvass")
UNREACHABLE = (GOLDEN / "v1" / "paper.unreachable.cert").read_bytes()


# Some of the models have an initial rule that never applies, on purpose.
@pytest.mark.filterwarnings("ignore::bvass.ModelWarning")
@pytest.mark.parametrize("path", sorted(GOLDEN.glob("*/*.cert")), ids=lambda path: path.stem)
def test_a_golden_certificate_proves_its_recorded_claims(path: Path) -> None:
    model = bvass.load(path.with_name(path.name.split(".")[0] + ".bvass"))
    verified = bvass.verify(model, path.read_bytes())
    claims = "".join(f"{claim}\n" for claim in verified.claims)
    assert claims == path.with_suffix(".claims").read_text()
    assert verified.model_sha256 == model.sha256


def test_z3_is_that_of_the_package_and_runs_unless_witnesses_are_to_do() -> None:
    import z3

    both = bvass.verify(PAPER, bytearray(UNREACHABLE))
    assert (both.obligations, both.by_witness, both.by_z3) == (2, 2, 2)
    assert z3.get_version_string() in str(both.z3_version)
    alone = bvass.verify(PAPER, UNREACHABLE, closure="witness")
    assert (alone.by_z3, alone.z3_version) == (0, None)
    with pytest.raises(ValueError, match="closure must be one of"):
        bvass.verify(PAPER, UNREACHABLE, closure="none")  # type: ignore[arg-type]


def test_a_wrong_certificate_is_rejected_with_its_reason() -> None:
    with pytest.raises(bvass.RejectedError, match="not for this one"):
        bvass.verify(TREES, UNREACHABLE)
    with pytest.raises(bvass.RejectedError, match="checksum"):
        bvass.verify(PAPER, UNREACHABLE[:-1])


def test_each_requirement_must_be_proved() -> None:
    assert bvass.verify(PAPER, UNREACHABLE, require=["unreachable r: x > y"]).claims
    with pytest.raises(bvass.RejectedError, match="not proved, line 2: finite"):
        bvass.verify(PAPER, UNREACHABLE, require=["unreachable r: x > y", "finite"])
    for nothing in ["", [], ["# none"]]:
        with pytest.raises(bvass.ParseError, match=r"require:1:1: nothing is required"):
            bvass.verify(PAPER, UNREACHABLE, require=nothing)


def test_a_claim_about_a_helper_state_proves_nothing_about_a_net() -> None:
    net = bvass.load(EXAMPLES / "workers.net")
    translation = bvass.parse(str(net))
    helper = next(state for state in translation.states if state != "net")
    certificate = bvass.query(translation, f'"{helper}": true').certificate
    assert bvass.verify(translation, certificate).claims
    with pytest.raises(bvass.RejectedError, match="helper state"):
        bvass.verify(net, certificate)


def test_a_limit_is_no_verdict() -> None:
    with pytest.raises(bvass.LimitError, match=r"Limits\.work"):
        bvass.verify(PAPER, UNREACHABLE, limits=bvass.Limits(work=1))
    with pytest.raises(bvass.LimitError, match=r"certificate: it is larger than 10 bytes"):
        bvass.verify(PAPER, UNREACHABLE, limits=bvass.Limits(file_bytes=10))
    with pytest.raises(bvass.LimitError, match=r"\(timeout\)"):
        bvass.verify(PAPER, UNREACHABLE, timeout=0)
    formulas = (GOLDEN / "v1" / "binary-trees.formulas.cert").read_bytes()
    with pytest.raises(bvass.InconclusiveError, match="only z3 can check it"):
        bvass.verify(bvass.load(GOLDEN / "v1" / "binary-trees.bvass"), formulas, closure="witness")


def test_without_libz3_the_error_says_what_to_install(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("BVASS_LIBZ3", "/absent/libz3.so")
    with pytest.raises(bvass.InconclusiveError, match="pip install z3-solver"):
        bvass.verify(PAPER, UNREACHABLE)
    assert bvass.verify(TREES, bvass.solve(TREES).certificate, closure="witness").claims
