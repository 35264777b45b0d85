"""Solving, asking and verifying. Each call releases the interpreter's lock, and heeds Ctrl-C."""

import os
from collections.abc import Iterable
from pathlib import PurePath
from typing import Literal, overload

from . import _native, _sources
from ._documents import Html
from ._errors import UnansweredError
from ._model import Limits, Model
from ._results import AlwaysAnswer, Answer, Audit, Bounds, Soundness, Verified
from ._solution import Solution
from ._sources import Properties, Require

_MEMORY_LIMIT = 2 << 30


def _newest(format_1: bool, newest_format: int | None) -> int:
    """The newest format that a certificate may have."""
    if newest_format is None:
        newest_format = _native.FORMAT_VERSION
    if not 1 <= newest_format <= _native.FORMAT_VERSION:
        raise ValueError(f"newest_format must be from 1 to {_native.FORMAT_VERSION}")
    return 1 if format_1 else newest_format


def solve(
    model: Model,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    format_1: bool = False,
    newest_format: int | None = None,
    form: Literal["list", "shortest"] = "list",
) -> Solution:
    """Computes the exact reachable set, with its certificate.

    Args:
        model: It may have any number of counters.
        timeout: Seconds. By default there is no limit.
        memory_limit: The bytes by which the process may grow, with those of z3.
        format_1: Write only a certificate that release 1.0 reads.
        newest_format: Write only a certificate that checkers of this format read.
        form: Whether to wait for a list, or to prefer the form with the shortest certificate.

    Raises:
        UnsupportedError: The search gave up, as it may with over two unbounded counters.
        LimitError: A limit was reached.
    """
    newest = _newest(format_1, newest_format)
    exact, certificate = _native.solve(model._subject, timeout, memory_limit, newest, form)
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
    newest_format: int | None = None,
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
    newest_format: int | None = None,
) -> tuple[Answer, ...]: ...
def query(
    model: Model,
    queries: str | Iterable[str] | None = None,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    solver_free: bool = False,
    format_1: bool = False,
    newest_format: int | None = None,
) -> Answer | tuple[Answer, ...]:
    """Answers whether a configuration is reachable that meets a query, such as `r: x > y`.

    Args:
        model: It may have any number of counters.
        queries: One query, or a list that gets a tuple of answers. By default, `model.target`.
        timeout: Seconds. By default 600 with over two counters, and otherwise no limit.
        memory_limit: The bytes by which the process may grow, with those of z3.
        solver_free: Accept only evidence that can be checked without z3.
        format_1: Write only a certificate that release 1.0 reads.
        newest_format: Write only a certificate that checkers of this format read.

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
    newest = _newest(format_1, newest_format)
    found, tried = _native.query(model._subject, texts, timeout, memory_limit, solver_free, newest)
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
    newest_format: int | None = None,
) -> Bounds:
    """Finds the maximum of each counter in each state, and whether the reachable set is finite.

    The arguments are those of `query`.

    Raises:
        UnansweredError: Not all of that was found. It has the bounds that were.
        LimitError: A search did not stop in time.
    """
    newest = _newest(format_1, newest_format)
    proved, tried = _native.bounds(model._subject, timeout, memory_limit, newest)
    if tried is not None:
        raise UnansweredError(tuple(tried), bounds=proved)
    return proved


def always_reachable(
    model: Model,
    query: str,
    *,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
) -> AlwaysAnswer:
    """Answers whether every reachable configuration leads to one that meets a query (AG EF).

    Of a net, `initial` asks whether the initial marking is a home state.

    Args:
        model: It may have any number of counters.
        query: As for `query`.
        timeout: Seconds. By default 600.
        memory_limit: The bytes by which the process may grow, with those of z3.

    Raises:
        ParseError: The query is not valid.
        UnansweredError: It got no answer.
        LimitError: It is past the model's limits, or a search did not stop in time.
    """
    answer, tried = _native.always_reachable(model._subject, query, timeout, memory_limit)
    if answer is None:
        raise UnansweredError(tuple(tried))
    return answer


def soundness(
    net: Model, *, timeout: float | None = None, memory_limit: int | None = _MEMORY_LIMIT
) -> Soundness:
    """Decides whether a workflow net is sound, and says why not.

    `verify(net, certificate, require="sound")` checks the certificate of a sound one.
    The limits are those of `always_reachable`.

    Raises:
        ValueError: It is no net, or has no final marking. `load` and `parse` take one.
        UnansweredError: There is no verdict.
        LimitError: A search did not stop in time.
    """
    verdict, tried = _native.soundness(net._subject, timeout, memory_limit)
    if verdict is None:
        raise UnansweredError(tuple(tried))
    return verdict


def audit(
    model: Model,
    *,
    require: Require = None,
    properties: Properties = None,
    timeout: float | None = None,
    memory_limit: int | None = _MEMORY_LIMIT,
    solver_free: bool = False,
    newest_format: int | None = None,
) -> Audit:
    """Decides each requirement and property, with one certificate for all.

    Args:
        model: It may have any number of counters.
        require: Requirements, such as `unreachable r: x > y`: their text, their lines, or the
            `Path` of their file.
        properties: Of a net, contest XML or LoLA formulas: their text, or the `Path` of their file.
        timeout: Seconds. By default 600 with over two counters or for what is always reachable.
        memory_limit: The bytes by which the process may grow, with those of z3.
        solver_free: Accept only evidence that can be checked without z3.
        newest_format: Write only a certificate that checkers of this format read.

    Raises:
        ValueError: Nothing is asked, or `properties` are asked of a native model.
        ParseError: A file is not valid.
        UnansweredError: A finding is unknown. It has the audit, with the others.
        LimitError: A file is past the model's limits, or a search did not stop in time.
    """
    if require is None and properties is None:
        raise ValueError("nothing is asked: give require= or properties=")
    sources = _sources.read(require, properties, model._limits)
    newest = _newest(False, newest_format)
    found, tried = _native.audit(
        model._subject, sources, timeout, memory_limit, solver_free, newest
    )
    if tried is not None:
        raise UnansweredError(tuple(tried), audit=found)
    return found


def verify(
    model: Model,
    certificate: bytes | bytearray | memoryview,
    *,
    require: Require = None,
    properties: Properties = None,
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
        require: Requirements that it must prove, as for `audit`.
        properties: Properties that it must settle. Read their verdicts in `findings`: one that
            is FALSE is settled too.
        closure: Whether invariants are checked by their witnesses, with z3, or both.
        timeout: Seconds.
        memory_limit: The bytes that z3 may take.
        limits: By default, those that the model was read with.

    Raises:
        RejectedError: It is no proof, does not prove a requirement, or leaves a property open.
        InconclusiveError: A limit was reached, z3 gave no answer, or a property cannot be asked.
        ParseError: A requirement is not valid, or `require` is empty.
    """
    limits = limits or model._limits
    demands: _native.Demands = {
        "sources": _sources.read(require, properties, limits),
        "closure": closure,
        "timeout": timeout,
        "memory_limit": memory_limit,
        "limits": limits,
    }
    return _native.verify(model._subject, memoryview(certificate).tobytes(), demands)


def report(
    model: Model,
    certificate: bytes | bytearray | memoryview,
    *,
    require: Require = None,
    properties: Properties = None,
    findings: bool = False,
    closure: Literal["both", "witness", "z3"] = "both",
    timeout: float = 600,
    memory_limit: int | None = _MEMORY_LIMIT,
) -> Html:
    """Checks a certificate, and returns the page that `bvass report` writes.

    The arguments and the errors are those of `verify`. With `findings`, a valid certificate gets
    its page even if it does not prove what is demanded, and the page says what fails.

    The page's commands name the certificate, and any text that came without a file, after the
    model: `claims.net` goes with `claims.cert`, `claims.require` and `claims.properties`.
    """
    demands: _native.Demands = {
        "sources": _sources.read(require, properties, model._limits),
        "closure": closure,
        "timeout": timeout,
        "memory_limit": memory_limit,
        "limits": model._limits,
    }
    stem = PurePath(model._name).stem

    def file(given: object, extension: str) -> str | None:
        if isinstance(given, os.PathLike):
            return os.fsdecode(given)
        return None if given is None else f"{stem}.{extension}"

    files: _native.Files = {
        "model": model._name,
        "certificate": f"{stem}.cert",
        "require": file(require, "require"),
        "properties": file(properties, "properties"),
        "input_format": None if _native.format_of(model._name) == model._format else model._format,
        "final_marking": model._final,
    }
    proof = memoryview(certificate).tobytes()
    return Html(_native.report(model._subject, proof, demands, files, findings))
