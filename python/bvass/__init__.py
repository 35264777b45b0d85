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
from ._calls import always_reachable, bounds, query, solve, soundness, verify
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
from ._results import (
    AlwaysAnswer,
    AlwaysReachable,
    Answer,
    Bounds,
    Claim,
    Configuration,
    Constraint,
    ExactPieces,
    ExactSet,
    Family,
    Finite,
    Infinite,
    LinearSet,
    Maximum,
    NotAlwaysReachable,
    Piece,
    Reachable,
    Repeat,
    Soundness,
    Unbounded,
    Unreachable,
    Verified,
)
from ._solution import Solution, Svg

__all__ = [
    "AlwaysAnswer",
    "AlwaysReachable",
    "Answer",
    "Bounds",
    "Claim",
    "Configuration",
    "Constraint",
    "Error",
    "ExactPieces",
    "ExactSet",
    "Family",
    "Finite",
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
    "Reachable",
    "RejectedError",
    "Repeat",
    "Solution",
    "Soundness",
    "Svg",
    "UnansweredError",
    "Unbounded",
    "Unreachable",
    "UnsupportedError",
    "Verified",
    "always_reachable",
    "bounds",
    "load",
    "parse",
    "query",
    "solve",
    "soundness",
    "verify",
]
__version__: str = _native.VERSION

_z3.set_up()
