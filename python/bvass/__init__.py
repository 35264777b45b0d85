r"""Exact, certified reachability for branching vector addition systems and Petri nets.

>>> import bvass
>>> trees = bvass.parse("counters leaves, inner\n-> t (1, 0)\nt, t -> t (0, 1)")
>>> answer = bvass.query(trees, "t: leaves = inner")
>>> answer.reachable
False
>>> print(*bvass.verify(trees, answer.certificate).claims)
`t: leaves = inner` is unreachable
"""

from . import _native, _z3
from ._calls import always_reachable, audit, bounds, query, report, solve, soundness, verify
from ._documents import Html, Svg
from ._errors import (
    Error,
    InconclusiveError,
    InternalError,
    LimitError,
    ModelWarning,
    ParseError,
    RejectedError,
    UnansweredError,
    UnsupportedError,
)
from ._model import Limits, Model, load, parse
from ._pm4py import from_pm4py
from ._results import (
    AlwaysAnswer,
    AlwaysReachable,
    Answer,
    Audit,
    Bounds,
    Claim,
    Configuration,
    Constraint,
    ExactPieces,
    ExactSet,
    Family,
    Finding,
    Finite,
    Infinite,
    LinearSet,
    Maximum,
    NotAlwaysReachable,
    Piece,
    Place,
    Reachable,
    Repeat,
    Soundness,
    Transition,
    Unbounded,
    Unreachable,
    Verified,
)
from ._solution import Solution

__all__ = [
    "AlwaysAnswer",
    "AlwaysReachable",
    "Answer",
    "Audit",
    "Bounds",
    "Claim",
    "Configuration",
    "Constraint",
    "Error",
    "ExactPieces",
    "ExactSet",
    "Family",
    "Finding",
    "Finite",
    "Html",
    "InconclusiveError",
    "Infinite",
    "InternalError",
    "LimitError",
    "Limits",
    "LinearSet",
    "Maximum",
    "Model",
    "ModelWarning",
    "NotAlwaysReachable",
    "ParseError",
    "Piece",
    "Place",
    "Reachable",
    "RejectedError",
    "Repeat",
    "Solution",
    "Soundness",
    "Svg",
    "Transition",
    "UnansweredError",
    "Unbounded",
    "Unreachable",
    "UnsupportedError",
    "Verified",
    "always_reachable",
    "audit",
    "bounds",
    "from_pm4py",
    "load",
    "parse",
    "query",
    "report",
    "solve",
    "soundness",
    "verify",
]
__version__: str = _native.VERSION

_z3.set_up()
