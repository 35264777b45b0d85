"""`solve`, `query` and `bounds`."""

import math
import pickle
from xml.etree import ElementTree

import pytest

import bvass
from support import EXAMPLES, EXPONENTIAL, ROOT, TREES, UNDECIDED, installed, run


def test_a_solution_is_listed_and_its_certificate_proves_it() -> None:
    solution = bvass.solve(TREES)
    assert solution.states == {"t": (bvass.Family(bases=((1, 0),), periods=((1, 1),)),)}
    assert solution.pieces is None
    assert str(solution) == "counters leaves, inner\nt:\n  (1, 0) + {(1, 1)}*\n"
    exact = bvass.ExactSet((bvass.LinearSet("t", (1, 0), ((1, 1),)),))
    assert bvass.verify(TREES, solution.certificate).claims == (exact,)


def test_a_set_too_large_to_list_comes_as_pieces() -> None:
    model = bvass.parse("-> p (1000000000, 5)\np -> p (-1, 0)")
    solution = bvass.solve(model)
    assert solution.states is None
    assert solution.pieces is not None
    (piece,) = solution.pieces
    assert (piece.state, piece.base, piece.generators) == ("p", (0, 5), ((1, 0),))
    assert piece.constraints == (bvass.Constraint(constant=10**9, coefficients=(-1,)),)
    assert bvass.verify(model, solution.certificate).claims == (bvass.ExactPieces((piece,)),)


@pytest.mark.parametrize("exponent", [18, 19, 20, 5000])
def test_integers_have_any_size(exponent: int) -> None:
    model = bvass.parse(f"-> p (1{'0' * exponent})")
    answer = bvass.query(model, "p: true")
    assert answer.configuration == bvass.Configuration("p", (10**exponent,))
    quantity = bvass.bounds(model).maxima["p"][model.counters[0]]
    assert quantity == 10**exponent


def test_three_growing_counters_have_a_set_if_one_is_found() -> None:
    free = bvass.parse("-> p (0, 0, 0)\np -> p (1, 0, 0)\np -> p (0, 1, 0)\np -> p (0, 0, 1)")
    assert str(bvass.solve(free)).endswith("p:\n  true\n")
    with pytest.raises(bvass.UnsupportedError, match="at most two essentially unbounded"):
        bvass.solve(EXPONENTIAL)


def test_the_shortest_form_is_not_a_long_list() -> None:
    model = bvass.parse("-> p (2000, 0)\np -> p (-1, 1)")
    listed = bvass.solve(model)
    shortest = bvass.solve(model, form="shortest")
    assert listed.states is not None
    assert shortest.pieces is not None
    assert len(shortest.certificate) * 10 < len(listed.certificate)
    with pytest.raises(ValueError, match="form must be"):
        bvass.solve(model, form="short")  # type: ignore[arg-type]


def test_a_set_over_rule_counts_is_printed_plotted_and_pickled() -> None:
    rules = [
        "-> f (590000000, 1, 0)",
        "-> f (0, 360000000, 1)",
        "f, f -> f (1, -9, 0)",
        "f, f, f -> f (-1, 0, 0)",
        "f -> f (7, 7, 5)",
    ]
    model = bvass.parse("\n".join(rules))
    solution = bvass.solve(model, form="shortest")
    assert solution.pieces is not None
    assert solution.pieces[0].generators[:2] == ((590000000, 1, 0), (0, 360000000, 1))
    assert "# n3 counts the rule f, f -> f (1, -9, 0)\n" in str(solution)
    assert "not drawn" not in solution.plot()
    assert pickle.loads(pickle.dumps(solution)).pieces == solution.pieces


def test_a_notebook_gets_the_plot_of_the_command() -> None:
    path = EXAMPLES / "paper.bvass"
    solution = bvass.solve(bvass.load(path))
    assert solution._repr_svg_() == (ROOT / "docs" / "paper.svg").read_text()
    flags = ["--states", "r", "--counters", "y,x", "--window", "9,20"]
    picture = solution.plot(states=["r"], counters=["y", "x"], window=(9, 20))
    assert picture._repr_svg_() == run(installed("bvass"), "plot", path, *flags).stdout


def test_a_name_stays_text_in_a_plot() -> None:
    picture = bvass.solve(bvass.parse('-> "<script>&" (1, 1)')).plot()
    texts = [element.text for element in ElementTree.fromstring(picture).iter()]
    assert '"<script>&"' in texts


def test_a_plot_refuses_what_it_cannot_draw() -> None:
    solution = bvass.solve(TREES)
    with pytest.raises(ValueError, match="unknown state `u`"):
        solution.plot(states=["u"])
    with pytest.raises(ValueError, match="unknown counter `x`"):
        solution.plot(counters=["x"])
    with pytest.raises(ValueError, match="one or two counters"):
        solution.plot(counters=["inner"] * 3)
    with pytest.raises(ValueError, match="from 1 to 2048"):
        solution.plot(window=0)


def test_an_answer_is_true_just_if_the_query_is_reachable() -> None:
    found, absent = bvass.query(TREES, ["t(3, 2)", "t: leaves = inner"])
    assert (bool(found), bool(absent)) == (True, False)
    assert found.configuration == bvass.Configuration("t", (3, 2))
    assert found.derivation is not None
    assert found.derivation.startswith("t(3, 2)\n  1. t(1, 0)")
    assert (absent.configuration, absent.derivation) == (None, None)
    assert pickle.loads(pickle.dumps(found)) == found
    assert bvass.verify(TREES, absent.certificate).claims == (
        bvass.Reachable("t(3, 2)", found.configuration),
        bvass.Unreachable("t: leaves = inner"),
    )
    assert bvass.query(TREES, []) == ()


def test_a_net_is_answered_with_a_firing_sequence() -> None:
    net = bvass.parse("pl a (1000000)\ntr move a -> b\ntr stop b*1000000 -> c", format="tina")
    answer = bvass.query(net, "deadlock")
    assert answer.initial_marking == (1000000, 0, 0)
    assert answer.firing_sequence == (bvass.Repeat(("move",), 1000000), "stop")
    assert answer.configuration == bvass.Configuration("net", (0, 0, 1))


def test_a_faulty_query_is_named() -> None:
    with pytest.raises(bvass.ParseError, match=r"^queries\[1\]:1:4: .*`z`"):
        bvass.query(TREES, ["t(1, 0)", "t: z > 0"])
    with pytest.raises(bvass.ParseError, match=r"^query:1:1: .*`nowhere`"):
        bvass.query(bvass.load(EXAMPLES / "workers.net"), "nowhere > 0")
    with pytest.raises(ValueError, match="a query is needed"):
        bvass.query(TREES)
    with pytest.raises(ValueError, match="timeout must be at least 0"):
        bvass.query(TREES, "t(1, 0)", timeout=math.nan)
    assert bvass.query(TREES, "t(1, 0)", timeout=math.inf)


def test_an_unknown_answer_raises_and_keeps_the_others() -> None:
    with pytest.raises(bvass.UnansweredError, match=r"time limit .* \(timeout\)") as raised:
        bvass.query(EXPONENTIAL, ["p(0, 0, 1)", UNDECIDED], timeout=3)
    easy, hard = pickle.loads(pickle.dumps(raised.value)).answers
    assert hard is None
    bvass.verify(EXPONENTIAL, easy.certificate, require="reachable p(0, 0, 1)")


def test_bounds_are_integers_or_infinity() -> None:
    model = bvass.parse("-> p (3, 0)\np -> p (0, 1)\np -> q (-4, 0)")
    bounds = bvass.bounds(model)
    assert bounds.maxima == {"p": {"x": 3, "y": math.inf}}
    assert (bounds.unreachable, bounds.finite) == (("q",), False)
    claims = bvass.verify(model, bounds.certificate).claims
    assert {bvass.Maximum("p: x", 3), bvass.Unbounded("p: y"), bvass.Infinite()} <= set(claims)


def test_with_no_time_nothing_is_claimed() -> None:
    paper = bvass.load(EXAMPLES / "paper.bvass")
    with pytest.raises(bvass.LimitError, match="the time limit"):
        bvass.solve(paper, timeout=0)
    with pytest.raises(bvass.UnansweredError, match="the time limit") as raised:
        bvass.bounds(paper, timeout=0)
    assert raised.value.bounds == bvass.Bounds({state: {} for state in paper.states}, (), None, b"")
