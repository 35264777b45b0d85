from collections.abc import Sequence
from typing import NoReturn, TypedDict, final, type_check_only

from typing_extensions import Self

from ._model import Limits
from ._results import (
    AlwaysAnswer,
    Answer,
    Audit,
    Bounds,
    Family,
    Piece,
    Place,
    Soundness,
    Transition,
    Verified,
)
from ._sources import Sources

__all__ = [
    "FORMAT_VERSION",
    "VERSION",
    "ExactSet",
    "Subject",
    "always_reachable",
    "audit",
    "bounds",
    "exact_set",
    "format_of",
    "query",
    "read",
    "report",
    "run_bvass",
    "run_check",
    "serve",
    "set_interpreter",
    "solve",
    "soundness",
    "verify",
]

VERSION: str
FORMAT_VERSION: int

@final
class Subject:
    def __new__(
        cls, bytes: bytes, format: str, source: str, limits: Limits, final: str | None
    ) -> Self: ...
    def counters(self) -> list[str]: ...
    def states(self) -> list[str]: ...
    def places(self) -> tuple[Place, ...]: ...
    def transitions(self) -> tuple[Transition, ...]: ...
    def svg(self) -> str: ...
    def is_net(self) -> bool: ...
    def target(self) -> str | None: ...
    def sha256(self) -> str: ...
    def text(self) -> str: ...
    def warnings(self) -> list[str]: ...

@final
class ExactSet:
    def states(self) -> dict[str, tuple[Family, ...]] | None: ...
    def pieces(self) -> tuple[Piece, ...] | None: ...
    def text(self) -> str: ...
    def svg(
        self, states: Sequence[str], counters: Sequence[str], window: tuple[int, int] | None
    ) -> str: ...

@type_check_only
class Demands(TypedDict):
    sources: Sources
    closure: str
    timeout: float
    memory_limit: int | None
    limits: Limits

@type_check_only
class Files(TypedDict):
    model: str
    certificate: str
    require: str | None
    properties: str | None
    input_format: str | None
    final_marking: str | None

def format_of(path: str) -> str: ...
def read(path: str, limits: Limits) -> bytes: ...
def solve(
    subject: Subject, timeout: float | None, memory_limit: int | None, newest_format: int, form: str
) -> tuple[ExactSet, bytes]: ...
def exact_set(subject: Subject, certificate: bytes) -> ExactSet: ...
def query(
    subject: Subject,
    queries: Sequence[str],
    timeout: float | None,
    memory_limit: int | None,
    solver_free: bool,
    newest_format: int,
) -> tuple[list[Answer | None], list[str]]: ...
def bounds(
    subject: Subject, timeout: float | None, memory_limit: int | None, newest_format: int
) -> tuple[Bounds, list[str] | None]: ...
def always_reachable(
    subject: Subject, query: str, timeout: float | None, memory_limit: int | None
) -> tuple[AlwaysAnswer | None, list[str]]: ...
def soundness(
    subject: Subject, timeout: float | None, memory_limit: int | None
) -> tuple[Soundness | None, list[str]]: ...
def audit(
    subject: Subject,
    sources: Sources,
    timeout: float | None,
    memory_limit: int | None,
    solver_free: bool,
    newest_format: int,
) -> tuple[Audit, list[str] | None]: ...
def report(
    subject: Subject, certificate: bytes, demands: Demands, files: Files, keeps_findings: bool
) -> str: ...
def verify(subject: Subject, certificate: bytes, demands: Demands) -> Verified: ...
def set_interpreter(program: str, arguments: Sequence[str]) -> None: ...
def serve(arguments: Sequence[str], folder: str) -> NoReturn: ...
def run_bvass(arguments: Sequence[str]) -> NoReturn: ...
def run_check(arguments: Sequence[str]) -> NoReturn: ...
