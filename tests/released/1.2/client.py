"""A client of release 1.2, which uses each public name that it added. It runs from this folder."""

import pickle
from dataclasses import dataclass, field
from pathlib import Path

import bvass

CLAIMS = bvass.load("examples/claims.net")
LOST = bvass.load("examples/claims-lost.net")
REQUIRED = Path("examples/claims-audit.require")


def stored(name: str) -> bytes:
    """A certificate that release 1.2 wrote."""
    return Path("certificates", name).read_bytes()


def nets() -> None:
    """What a net tells of itself."""
    assert CLAIMS.places[0] == bvass.Place("received", "received", 1, None)
    takes, gives = {"to_assess": 1}, {"assessed": 1}
    assert CLAIMS.transitions[1] == bvass.Transition("assess", "assess", False, takes, gives, {})
    assert CLAIMS.by_name(["register"], silent=False) == ("register",)
    assert isinstance(CLAIMS.draw(), bvass.Svg)
    ended = bvass.parse(CLAIMS.file_bytes, format="tina", final="closed")
    assert bvass.query(ended, newest_format=2).reachable


@dataclass(eq=False)
class Node:
    """A place or transition, as pm4py has them."""

    name: str
    label: str | None = None
    properties: dict[str, object] = field(default_factory=dict)


@dataclass
class Arc:
    """An arc, as pm4py has them."""

    source: Node
    target: Node
    weight: int = 1
    properties: dict[str, object] = field(default_factory=dict)


@dataclass
class PetriNet:
    """A net, as pm4py has them."""

    places: list[Node]
    transitions: list[Node]
    arcs: list[Arc]


def mined() -> None:
    """A net from pm4py's objects."""
    start, task, end = Node("start"), Node("task", "Pay"), Node("end")
    objects = PetriNet([start, end], [task], [Arc(start, task), Arc(task, end)])
    net = bvass.from_pm4py(objects, {start: 1}, {end: 1}, name="mined", limits=bvass.Limits())
    assert net.by_name(bvass.query(net).firing_sequence) == ("Pay",)


def soundness() -> None:
    """A sound and an unsound workflow."""
    sound = bvass.soundness(CLAIMS, timeout=60, memory_limit=None)
    assert isinstance(sound, bvass.Soundness)
    assert (bool(sound), sound.sound, sound.flaw) == (True, True, None)
    claims = bvass.verify(CLAIMS, stored("sound.cert"), require="sound").claims
    assert bvass.AlwaysReachable("net(closed: 1)") in claims

    unsound = bvass.soundness(LOST)
    assert (bool(unsound), unsound.flaw, unsound.dead_transitions) == (False, "livelock", ())
    assert "archive" in (unsound.firing_sequence or ())
    assert unsound.reason
    assert unsound.configuration
    assert unsound.initial_marking
    assert bvass.verify(LOST, unsound.certificate).claims


def always() -> None:
    """What is always reachable, and what is not."""
    clients = bvass.load("examples/clients.bvass")
    freed = bvass.always_reachable(clients, "run: lock = 1", timeout=60, memory_limit=None)
    assert isinstance(freed, bvass.AlwaysAnswer)
    assert (bool(freed), freed.always, freed.query) == (True, True, "run: lock = 1")
    assert freed.technique

    taken = bvass.always_reachable(clients, "run: critical = 1")
    assert not taken
    assert taken.derivation
    assert taken.configuration
    refuted = bvass.NotAlwaysReachable("run: critical = 1", taken.configuration)
    assert refuted in bvass.verify(clients, taken.certificate).claims


def findings() -> None:
    """Requirements, properties and their report."""
    audit = bvass.audit(LOST, require=REQUIRED, timeout=60, solver_free=True, newest_format=3)
    assert isinstance(audit, bvass.Audit)
    assert (bool(audit), audit.needs_solver) == (False, False)
    assert [finding.verdict for finding in audit.findings] == ["holds", "fails", "fails"]
    first = audit.findings[0]
    assert isinstance(first, bvass.Finding)
    assert (first.asked, first.answer, first.line) == ("unreachable closed > 1", "unreachable", 4)
    assert (first.comment, first.remark) == ("A claim is closed only once.", None)
    page = bvass.report(LOST, stored("audit.cert"), require=REQUIRED, findings=True)
    assert isinstance(page, bvass.Html)

    workers = bvass.load("examples/workers.net")
    properties = Path("nets/liveness.xml")
    (live,) = bvass.verify(workers, stored("liveness.cert"), properties=properties).findings
    assert (live.id, bool(live)) == ("live", True)


def shortest() -> None:
    """An exact set in its shortest form, which pickles."""
    solution = bvass.solve(bvass.load("examples/buffer.bvass"), form="shortest", newest_format=3)
    assert "free + full <= 1000000" in str(pickle.loads(pickle.dumps(solution)))


if __name__ == "__main__":
    nets()
    mined()
    soundness()
    always()
    findings()
    shortest()
    print("passed")
