"""Sets, answers and claims, as plain values."""

from dataclasses import dataclass, field
from typing import Literal

Vector = tuple[int, ...]
"""A value for each of `Model.counters`."""


@dataclass(frozen=True)
class Configuration:
    """A state with its counters. Of a net, a marking."""

    state: str
    counters: Vector


@dataclass(frozen=True)
class Family:
    """Every one of the bases plus any sum of the periods."""

    bases: tuple[Vector, ...]
    periods: tuple[Vector, ...]


@dataclass(frozen=True)
class LinearSet:
    """In one state, the base plus any sum of the periods."""

    state: str
    base: Vector
    periods: tuple[Vector, ...]


@dataclass(frozen=True)
class Constraint:
    """The constant, plus each count of a piece times its coefficient, is at least 0."""

    constant: int
    coefficients: tuple[int, ...]


@dataclass(frozen=True)
class Piece:
    """In one state, the base plus an integer count times each generator.

    The counts are all that meet the constraints and leave no counter negative.
    """

    state: str
    base: Vector
    generators: tuple[Vector, ...]
    constraints: tuple[Constraint, ...]


@dataclass(frozen=True)
class Place:
    """A place of a net.

    Attributes:
        id: What results and certificates know it by.
        name: What people know it by. It is the id if the file gives none.
        tokens: How many it has at the start. With several initial markings, the least number.
        capacity: How many it may hold, if that is limited.
    """

    id: str
    name: str
    tokens: int
    capacity: int | None


@dataclass(frozen=True)
class Transition:
    """A transition of a net. Its arcs are weights, by the ids of their places.

    Attributes:
        id: What results and certificates know it by.
        name: What people know it by. It is the id if the file gives none.
        silent: Whether it stands for no activity, as in a mined net.
        takes: The tokens that it takes.
        gives: The tokens that it gives.
        reads: The tokens that must be there, whether or not it takes them.
    """

    id: str
    name: str
    silent: bool
    takes: dict[str, int] = field(hash=False)
    gives: dict[str, int] = field(hash=False)
    reads: dict[str, int] = field(hash=False)


@dataclass(frozen=True)
class Repeat:
    """A loop in a firing sequence: transitions and inner loops, fired in order so many times."""

    body: tuple["str | Repeat", ...]
    times: int


@dataclass(frozen=True)
class Answer:
    """The answer to a query. It has passed the checker, and is true just if `reachable` is.

    Attributes:
        query: The query as the certificate spells it.
        reachable: Whether a reachable configuration meets it.
        technique: The search that found the answer.
        certificate: The proof. Queries that are asked together share one.
        needs_solver: Whether checking it needs z3.
        configuration: One that meets the query, if it is reachable.
        derivation: How that is reached, as `bvass query` prints it.
        initial_marking: Of a net, where the firing sequence starts.
        firing_sequence: Of a net, the ids of the transitions that lead to the configuration.
    """

    query: str
    reachable: bool
    technique: str
    certificate: bytes = field(repr=False)
    needs_solver: bool
    configuration: Configuration | None = None
    derivation: str | None = field(default=None, repr=False)
    initial_marking: Vector | None = field(default=None, repr=False)
    firing_sequence: tuple[str | Repeat, ...] | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        return self.reachable


@dataclass(frozen=True)
class AlwaysAnswer:
    """Whether a query is always reachable. It has passed the checker, and is true just if it is.

    Attributes:
        query: The query as the certificate spells it.
        always: Whether every reachable configuration leads to one that meets it.
        technique: The search that found the answer.
        certificate: The proof. Checking it needs no solver.
        configuration: A reachable one that does not. The other attributes say how it is reached,
            as those of an `Answer` do.
    """

    query: str
    always: bool
    technique: str
    certificate: bytes = field(repr=False)
    configuration: Configuration | None = None
    derivation: str | None = field(default=None, repr=False)
    initial_marking: Vector | None = field(default=None, repr=False)
    firing_sequence: tuple[str | Repeat, ...] | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        return self.always


@dataclass(frozen=True)
class Soundness:
    """Whether a workflow net is sound. It has passed the checker, and is true just if it is.

    Attributes:
        sound: Whether it can always complete, completes properly, and has no dead transition.
        certificate: The proof. Checking it needs no solver.
        flaw: Of an unsound net: `deadlock`, `livelock`, `improper-completion`, `cannot-complete`
            or `dead-transitions`.
        reason: The same in sentences, as `bvass soundness` prints them.
        dead_transitions: The ids of those that never fire, if that is the flaw.
        configuration: For any other flaw, the marking that shows it. The other attributes say how
            it is reached, as those of an `Answer` do.
    """

    sound: bool
    certificate: bytes = field(repr=False)
    flaw: str | None = None
    reason: str = field(default="", repr=False)
    dead_transitions: tuple[str, ...] = field(default=(), repr=False)
    configuration: Configuration | None = field(default=None, repr=False)
    derivation: str | None = field(default=None, repr=False)
    initial_marking: Vector | None = field(default=None, repr=False)
    firing_sequence: tuple[str | Repeat, ...] | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        return self.sound


@dataclass(frozen=True)
class Finding:
    """What is proved of one requirement or property. It is true unless it fails or is unknown.

    Attributes:
        asked: The requirement or LoLA formula as written, or an XML property in words.
        verdict: A property holds if it is TRUE. A bound is `answered`.
        answer: Of a property, `TRUE`, `FALSE`, a number, `inf` or `CANNOT_COMPUTE`. Of a
            requirement, the answer to its question, such as `reachable` or a maximum.
        line: Of a requirement, its line in the file.
        id: Of a property, its id.
        comment: The comments of a requirement, or the description of a property.
        remark: The transitions or places that settle a property, or why it cannot be asked.
        configuration: From `audit`: the one that settles it, if one does. The other attributes
            say how it is reached, as those of an `Answer` do.
    """

    asked: str
    verdict: Literal["holds", "fails", "answered", "unknown"]
    answer: str
    line: int | None = field(repr=False)
    id: str | None = field(repr=False)
    comment: str = field(repr=False)
    remark: str | None = field(repr=False)
    configuration: Configuration | None = field(default=None, repr=False)
    derivation: str | None = field(default=None, repr=False)
    initial_marking: Vector | None = field(default=None, repr=False)
    firing_sequence: tuple[str | Repeat, ...] | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        return self.verdict in ("holds", "answered")


@dataclass(frozen=True)
class Audit:
    """The findings on requirements and properties. It is true just if each of them is.

    Attributes:
        findings: One for each requirement, and then for each property, in the order written.
        certificate: The proof of all that is known. It is empty if nothing is.
        needs_solver: Whether checking it needs z3.
    """

    findings: tuple[Finding, ...]
    certificate: bytes = field(repr=False)
    needs_solver: bool

    def __bool__(self) -> bool:
        return all(self.findings)


@dataclass(frozen=True)
class Bounds:
    """The largest value of each counter in each state. It has passed the checker.

    In an `UnansweredError`, what is not proved is left out, `finite` may be `None`, and
    the certificate is empty if nothing is proved.

    Attributes:
        maxima: By state and then by counter, an integer or `math.inf`.
        unreachable: The states that have no configuration, and so are not in `maxima`.
        finite: Whether only finitely many configurations are reachable.
        certificate: The proof.
    """

    maxima: dict[str, dict[str, int | float]]
    unreachable: tuple[str, ...]
    finite: bool | None
    certificate: bytes = field(repr=False)


@dataclass(frozen=True)
class Claim:
    """A true statement about a model. Later releases may add subclasses.

    Attributes:
        text: The statement as `bvass-check` prints it.
    """

    text: str = field(default="", repr=False, compare=False, kw_only=True)

    def __str__(self) -> str:
        return self.text or repr(self)


@dataclass(frozen=True)
class ExactSet(Claim):
    """The reachable configurations are exactly those of these sets."""

    sets: tuple[LinearSet, ...]


@dataclass(frozen=True)
class ExactPieces(Claim):
    """The reachable configurations are exactly those of these pieces."""

    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Reachable(Claim):
    """The configuration is reachable, and meets the query."""

    query: str
    configuration: Configuration


@dataclass(frozen=True)
class Unreachable(Claim):
    """No reachable configuration meets the query."""

    query: str


@dataclass(frozen=True)
class AlwaysReachable(Claim):
    """Every reachable configuration leads to one that meets the query."""

    query: str


@dataclass(frozen=True)
class NotAlwaysReachable(Claim):
    """The configuration is reachable, and leads to none that meets the query."""

    query: str
    configuration: Configuration


@dataclass(frozen=True)
class Maximum(Claim):
    """The largest value of the quantity among the reachable configurations is this."""

    quantity: str
    value: int


@dataclass(frozen=True)
class Unbounded(Claim):
    """The quantity has no largest value."""

    quantity: str


@dataclass(frozen=True)
class Finite(Claim):
    """Only finitely many configurations are reachable."""


@dataclass(frozen=True)
class Infinite(Claim):
    """Infinitely many configurations are reachable."""


@dataclass(frozen=True)
class Verified:
    """A successful check.

    Attributes:
        claims: What is proved. There is at least one claim.
        model_sha256: The hash of the model as it was read, which is `Model.sha256`.
        certificate_sha256: The hash of the certificate's bytes.
        obligations: How often an invariant had to be closed, or to miss a target.
        by_witness: How many of those the witnesses proved.
        by_z3: How many of those z3 proved.
        z3_version: That of z3, if it ran.
        findings: One for each requirement and property that was given.
    """

    claims: tuple[Claim, ...]
    model_sha256: str
    certificate_sha256: str
    obligations: int
    by_witness: int
    by_z3: int
    z3_version: str | None
    findings: tuple[Finding, ...] = field(default=(), repr=False, compare=False)
