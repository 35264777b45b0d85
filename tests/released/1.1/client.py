"""A client of release 1.1, which uses each of its public names. It runs from this folder."""

import math
import pickle
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import bvass

Raised = TypeVar("Raised", bound=Exception)

TREES = bvass.load("examples/binary-trees.bvass")
FORK_JOIN = bvass.load(Path("examples/fork-join.bvass"), format="bvass", limits=bvass.Limits())


def raised(kind: type[Raised], call: Callable[[], object]) -> Raised:
    """The exception of this kind that the call raises."""
    try:
        call()
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__}")


def stored(name: str) -> bytes:
    """A certificate that release 1.1 wrote."""
    return Path("certificates", name).read_bytes()


def models() -> None:
    """Reading models, and what they tell of themselves."""
    assert bvass.__version__.startswith("1.")
    assert isinstance(TREES, bvass.Model)
    assert (TREES.counters, TREES.states, TREES.target) == (("leaves", "inner"), ("t",), None)
    assert TREES.sha256 == "41ce74ddecb674e3faba683c181243ca3435c842df26d916304f16ead1269040"
    assert bvass.parse(str(TREES).encode()).sha256 == TREES.sha256
    assert pickle.loads(pickle.dumps(TREES)).sha256 == TREES.sha256
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bvass.parse("-> p (0)\ntypo -> p (1)")
    assert [warning.category for warning in caught] == [bvass.ModelWarning]


def sets() -> None:
    """Exact sets, as a list and as pieces."""
    solution = bvass.solve(TREES, timeout=60, memory_limit=None, format_1=True)
    assert isinstance(solution, bvass.Solution)
    assert solution.model is TREES
    assert solution.states == {"t": (bvass.Family(((1, 0),), ((1, 1),)),)}
    assert solution.pieces is None
    assert "(1, 0) + {(1, 1)}*" in str(solution)
    picture = solution.plot(states=["t"], counters=["inner", "leaves"], window=(5, 6))
    assert isinstance(picture, bvass.Svg)
    assert "<svg" in picture
    listed = bvass.ExactSet((bvass.LinearSet("t", (1, 0), ((1, 1),)),))
    assert bvass.verify(TREES, solution.certificate).claims == (listed,)

    buffer = bvass.load("examples/buffer.bvass")
    assert bvass.solve(buffer).states is None
    (claim,) = bvass.verify(buffer, stored("buffer.cert")).claims
    assert isinstance(claim, bvass.ExactPieces)
    piece = claim.pieces[0]
    assert piece == bvass.Piece("p", piece.base, piece.generators, piece.constraints)
    first = piece.constraints[0]
    assert first == bvass.Constraint(first.constant, first.coefficients)


def answers() -> None:
    """Queries and bounds, of a model and of a net."""
    found, refuted = bvass.query(FORK_JOIN, ["job(4, 3)", "job: buffers = 0"], solver_free=True)
    assert isinstance(found, bvass.Answer)
    assert (found.query, found.reachable, found.technique) == ("job(4, 3)", True, "exploration")
    assert found.configuration == bvass.Configuration("job", (4, 3))
    assert "by compute" in (found.derivation or "")
    assert not refuted
    assert not refuted.needs_solver
    assert refuted.certificate == found.certificate

    net = bvass.parse("pl raw (500)\ntr cut raw -> part*2\ntr pack part*1000 -> box", format="tina")
    packed = bvass.query(net, "box = 1", timeout=60, memory_limit=1 << 30, format_1=True)
    assert packed.initial_marking == (500, 0, 0)
    assert packed.firing_sequence == (bvass.Repeat(("cut",), 500), "pack")
    assert bvass.query(bvass.load("nets/mined.pnml")).reachable

    bounds = bvass.bounds(TREES, timeout=60, memory_limit=None, format_1=False)
    maxima: dict[str, dict[str, float]] = {"t": {"leaves": math.inf, "inner": math.inf}}
    assert bounds == bvass.Bounds(maxima, (), False, bounds.certificate)
    assert bvass.Infinite() in bvass.verify(TREES, bounds.certificate).claims


def checks() -> None:
    """Certificates that release 1.1 wrote."""
    required = Path("examples/fork-join.require").read_text()
    verified = bvass.verify(FORK_JOIN, stored("gate.cert"), require=required, closure="witness")
    assert isinstance(verified, bvass.Verified)
    assert verified.claims == (
        bvass.Reachable("job(4, 3)", bvass.Configuration("job", (4, 3))),
        bvass.Unreachable("job: buffers = 0"),
        bvass.Unbounded("job: results"),
    )
    assert isinstance(verified.claims[1], bvass.Claim)
    assert verified.claims[1].text == "`job: buffers = 0` is unreachable"
    assert verified.model_sha256 == FORK_JOIN.sha256
    assert len(verified.certificate_sha256) == 64
    assert verified.by_witness == verified.obligations > 0
    assert (verified.by_z3, verified.z3_version) == (0, None)

    stock = bvass.load("examples/stock.bvass")
    lines = ["finite", "maximum sale: stock = 3"]
    verified = bvass.verify(stock, stored("stock.cert"), require=lines, timeout=60)
    assert {bvass.Finite(), bvass.Maximum("sale: stock", 3)} <= set(verified.claims)
    assert verified.by_z3 == verified.obligations


def errors() -> None:
    """Each exception, with its attributes and its base."""
    unparsed = raised(bvass.ParseError, lambda: bvass.parse("-> p (0)\np -> q (1"))
    assert (unparsed.source, unparsed.line, unparsed.column) == ("text", 2, 10)
    assert unparsed.cause in str(unparsed)
    assert isinstance(unparsed, ValueError)
    raised(OSError, lambda: bvass.load("absent.bvass"))
    raised(bvass.RejectedError, lambda: bvass.verify(TREES, stored("gate.cert")))
    little = bvass.Limits(work=1)
    raised(bvass.LimitError, lambda: bvass.verify(FORK_JOIN, stored("gate.cert"), limits=little))

    exponential = bvass.load("certificates/exponential.bvass")
    raised(bvass.UnsupportedError, lambda: bvass.solve(exponential))
    asked = ["p: true", f"p: x = 99 and z > {10**36}"]
    unanswered = raised(bvass.UnansweredError, lambda: bvass.query(exponential, asked, timeout=3))
    assert [answer is None for answer in unanswered.answers] == [False, True]
    assert unanswered.tried
    assert unanswered.bounds is None

    for kind in (bvass.LimitError, bvass.UnsupportedError, bvass.UnansweredError):
        assert issubclass(kind, bvass.InconclusiveError)
    for other in (bvass.RejectedError, bvass.InconclusiveError, bvass.InternalError):
        assert issubclass(other, bvass.Error)


if __name__ == "__main__":
    models()
    sets()
    answers()
    checks()
    errors()
    print("passed")
