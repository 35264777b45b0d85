"""Solving, asking and verifying. Each call releases the interpreter's lock, and heeds Ctrl-C."""

from collections.abc import Iterable
from typing import Literal, overload

from . import _native
from ._errors import UnansweredError
from ._model import Limits, Model
from ._results import Answer, Bounds, Verified
from ._solution import Solution

_MEMORY_LIMIT = 2 << 30


def solve(
    model: Model,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    format_1: bool = False,
    form: Literal["list", "shortest"] = "list",
) -> Solution:
    """Computes the exact reachable set, with its certificate.

    Args:
        model: It may have any number of counters.
        timeout: Seconds. By default there is no limit.
        memory_limit: The bytes by which the process may grow, with those of z3.
        format_1: Write only a certificate that release 1.0 reads.
        form: Whether to wait for a list, or to prefer the form with the shortest certificate.

    Raises:
        UnsupportedError: The search gave up, as it may with over two unbounded counters.
        LimitError: A limit was reached.
    """
    exact, certificate = _native.solve(model._subject, timeout, memory_limit, format_1, form)
    return Solution(model, exact, certificate)


@overload
def query(
    model: Model,
    queries: str | None = None,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    solver_free: bool = False,
    format_1: bool = False,
) -> Answer: ...
@overload
def query(
    model: Model,
    queries: list[str] | tuple[str, ...],
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    solver_free: bool = False,
    format_1: bool = False,
) -> tuple[Answer, ...]: ...
def query(
    model: Model,
    queries: str | Iterable[str] | None = None,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    solver_free: bool = False,
    format_1: bool = False,
) -> Answer | tuple[Answer, ...]:
    """Answers whether a configuration is reachable that meets a query, such as `r: x > y`.

    Args:
        model: It may have any number of counters.
        queries: One query, or a list that gets a tuple of answers. By default, `model.target`.
        timeout: Seconds. By default 600 with over two counters, and otherwise no limit.
        memory_limit: The bytes by which the process may grow, with those of z3.
        solver_free: Accept only evidence that can be checked without z3.
        format_1: Write only a certificate that release 1.0 reads.

    Raises:
        ParseError: A query is not valid.
        UnansweredError: A query got no answer. It has the answers of the others.
        LimitError: A query is past the model's limits, or a search did not stop in time.
    """
    asked = model.target if queries is None else queries
    if asked is None:
        if model._subject.is_net():
            raise ValueError(
                "this net has no final marking or target, so a query is needed, such as 'deadlock'"
            )
        raise ValueError("this model has no target, so a query is needed, such as '*: x > y'")
    texts = [asked] if isinstance(asked, str) else list(asked)
    if not texts:
        return ()
    found, tried = _native.query(
        model._subject, texts, timeout, memory_limit, solver_free, format_1
    )
    answers = tuple(answer for answer in found if answer is not None)
    if len(answers) < len(texts):
        raise UnansweredError(tuple(tried), answers=tuple(found))
    return answers[0] if isinstance(asked, str) else answers


def bounds(
    model: Model,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    format_1: bool = False,
) -> Bounds:
    """Finds the maximum of each counter in each state, and whether the reachable set is finite.

    The arguments are those of `query`.

    Raises:
        UnansweredError: Not all of that was found. It has the bounds that were.
        LimitError: A search did not stop in time.
    """
    proved, tried = _native.bounds(model._subject, timeout, memory_limit, format_1)
    if tried is not None:
        raise UnansweredError(tuple(tried), bounds=proved)
    return proved


def verify(
    model: Model,
    certificate: bytes | bytearray | memoryview,
    *,
    require: str | Iterable[str] | None = None,
    closure: Literal["both", "witness", "z3"] = "both",
    timeout: float = 600,
    memory_limit: int | None = _MEMORY_LIMIT,
    limits: Limits | None = None,
) -> Verified:
    """Checks a certificate against a model. It returns only if every claim is proved.

    A valid certificate may prove something other than what you were told. Read its claims, or
    `require` what you need.

    Args:
        model: Your own copy of the model.
        certificate: The bytes of a certificate file.
        require: The text of a requirements file or its lines, such as `unreachable r: x > y`.
        closure: Whether invariants are checked by their witnesses, with z3, or both.
        timeout: Seconds.
        memory_limit: The bytes that z3 may take.
        limits: By default, those that the model was read with.

    Raises:
        RejectedError: It is no proof, or does not prove a requirement.
        InconclusiveError: A limit was reached, or z3 gave no answer.
        ParseError: A requirement is not valid, or `require` is empty.
    """
    if require is not None and not isinstance(require, str):
        require = "\n".join(require)
    demands: _native.Demands = {
        "require": require,
        "closure": closure,
        "timeout": timeout,
        "memory_limit": memory_limit,
        "limits": limits or model._limits,
    }
    return _native.verify(model._subject, memoryview(certificate).tobytes(), demands)
