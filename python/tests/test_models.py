"""Reading models and nets."""

import pickle
from pathlib import Path

import pytest

import bvass
from support import EXAMPLES, ROOT, TREES


def test_a_model_has_its_names_and_reads_back_from_its_text() -> None:
    assert (TREES.counters, TREES.states, TREES.target) == (("leaves", "inner"), ("t",), None)
    assert bvass.parse(str(TREES)).sha256 == TREES.sha256
    assert pickle.loads(pickle.dumps(TREES)).sha256 == TREES.sha256


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_in_another_way_reads_alike(tmp_path: Path, encoding: str) -> None:
    text = str(TREES).replace("\n", "\r\n\r\n").replace(" ", "\t")
    path = tmp_path / "δέντρα.bvass"
    path.write_bytes(text.encode(encoding))
    assert bvass.load(path).sha256 == TREES.sha256
    assert bvass.parse("\ufeff" + text).sha256 == TREES.sha256


def test_the_extension_or_the_argument_names_the_format(tmp_path: Path) -> None:
    net = bvass.load(EXAMPLES / "workers.net")
    assert net.states == ("net",)
    path = tmp_path / "workers.txt"
    path.write_bytes((EXAMPLES / "workers.net").read_bytes())
    assert bvass.load(path, format="tina").sha256 == net.sha256
    for name in ["workers.lola", "family.spec", "mined.pnml"]:
        assert bvass.load(ROOT / "tests" / "nets" / name).states == ("net",)
    with pytest.raises(ValueError, match="format must be one of bvass, pnml, lola, mist, tina"):
        bvass.load(path, format="net")  # type: ignore[arg-type]


def test_a_string_is_text_whatever_encoding_its_xml_declares() -> None:
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><pnml><net><place id="é"/></net></pnml>'
    assert bvass.parse(text, format="pnml").counters == ("é",)
    assert bvass.parse(text.encode("latin-1"), format="pnml").counters == ("é",)


def test_a_fault_has_its_file_line_column_and_cause(tmp_path: Path) -> None:
    path = tmp_path / "broken.bvass"
    path.write_text("-> p (0)\np -> p (1, 2)")
    with pytest.raises(bvass.ParseError) as raised:
        bvass.load(path)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.source, error.line, error.column) == (str(path), 2, 8)
    assert error.cause == "expected one value per counter (1), found 2"
    assert str(error) == f"{path}:2:8: {error.cause}"


def test_a_missing_file_is_pythons_own_error(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError) as raised:
        bvass.load(tmp_path / "absent.bvass")
    assert raised.value.filename == str(tmp_path / "absent.bvass")


def test_a_limit_is_named_as_python_spells_it() -> None:
    small = bvass.Limits(file_bytes=10)
    with pytest.raises(bvass.LimitError, match=r"larger than 10 bytes \(Limits.file_bytes\)"):
        bvass.load(EXAMPLES / "paper.bvass", limits=small)
    with pytest.raises(bvass.LimitError, match=r"Limits\.file_bytes"):
        bvass.parse(str(TREES), limits=small)
    with pytest.raises(bvass.LimitError, match=r"Limits\.rule_inputs"):
        bvass.parse(str(TREES), limits=bvass.Limits(rule_inputs=1))


def test_a_likely_typo_is_a_warning_at_the_callers_line() -> None:
    with pytest.warns(bvass.ModelWarning, match="no rule produces the state `q`") as warned:
        bvass.parse("-> p (0)\nq -> p (1)")
    assert warned[0].filename == __file__

    net = bvass.parse("pl {a-1} (2)\npl a", format="tina")
    with pytest.warns(bvass.ModelWarning, match="`a-1` is not read as the place") as warned:
        assert not bvass.query(net, "a-1 > 0")
    assert warned[0].filename == __file__


def test_what_cannot_be_asked_of_a_net_is_named_by_its_cause() -> None:
    net = bvass.parse("pl p (1)", format="tina")
    with pytest.raises(ValueError, match=r"no final marking.*deadlock"):
        bvass.query(net)
    nested = "(p = 0 xor " * 30 + "true" + ")" * 30
    with pytest.raises(bvass.LimitError, match="doubles a formula"):
        bvass.query(net, nested)
    with pytest.raises(bvass.ParseError, match="this is a GreatSPN file"):
        bvass.parse("|0|\n|\n", format="tina")
