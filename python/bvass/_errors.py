"""What is raised where a command would not exit with 0."""

from ._results import Answer, Audit, Bounds


class Error(Exception):
    """The base of every exception of this package."""


class ParseError(Error, ValueError):
    """A model, net, query or requirement does not parse.

    Attributes:
        source: The file, or the name of the argument.
        line: The line, from 1.
        column: The character in that line, from 1.
        cause: What is wrong.
    """

    def __init__(self, source: str, line: int, column: int, cause: str) -> None:
        super().__init__(source, line, column, cause)
        self.source = source
        self.line = line
        self.column = column
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.source}:{self.line}:{self.column}: {self.cause}"


class RejectedError(Error):
    """The certificate is no proof, or not of what was required. Its claims may still be true."""


class InconclusiveError(Error):
    """There is no verdict either way. This class itself is raised where z3 gives no answer."""


class LimitError(InconclusiveError):
    """A limit on time, memory or the size of an input was reached."""


class UnsupportedError(InconclusiveError):
    """The input is well formed, but beyond bvass, as an exact set of three growing counters is."""


class UnansweredError(InconclusiveError):
    """Not every question got an answer within the limits. What was proved is kept here.

    Attributes:
        tried: Each search, and how it ended.
        answers: From `query`: for each query, its answer or `None`.
        bounds: From `bounds`: those that are proved.
        audit: From `audit`: all findings, some of them unknown.
    """

    def __init__(
        self,
        tried: tuple[str, ...],
        answers: tuple[Answer | None, ...] = (),
        bounds: Bounds | None = None,
        audit: Audit | None = None,
    ) -> None:
        super().__init__(tried)
        self.tried = tried
        self.answers = answers
        self.bounds = bounds
        self.audit = audit

    def __str__(self) -> str:
        return "\n  ".join(["no answer within the limits; tried:", *self.tried])


class InternalError(Error):
    """A bug in bvass: a result failed its own check and is withheld, or the work broke off."""


class ModelWarning(UserWarning):
    """A model or query is valid, but may not mean what its author meant."""
