"""A net's places and transitions, and nets from pm4py."""

from typing import Any

import pytest
from pm4py.objects.petri_net.obj import InhibitorNet, Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

import bvass
from support import EXAMPLES, ROOT, TREES


def test_a_net_has_its_places_and_transitions() -> None:
    net = bvass.load(ROOT / "tests" / "nets" / "drawn.pnml")
    assert net.places[0] == bvass.Place("p1", "new", 1, None)
    assert net.transitions[:2] == (
        bvass.Transition("t1", "pack <b>two</b>", False, {"p1": 1}, {"p2": 2}, {}),
        bvass.Transition("t2", "skip_1", True, {"p2": 1}, {"p3": 1}, {}),
    )
    fired = bvass.query(net, "lost = 2").firing_sequence
    assert net.by_name(fired) == ("pack <b>two</b>", bvass.Repeat(("skip_1",), 2))
    assert net.by_name(fired, silent=False) == ("pack <b>two</b>",)
    assert "parcels" in net.draw()._repr_svg_()
    assert bvass.load(EXAMPLES / "workers.net").transitions[-1].reads == {"done": 3}
    assert (TREES.places, TREES.transitions) == ((), ())


def two_steps(net: Any) -> tuple[Any, Any, Any]:
    """Fills a net in which a place and a transition share a name, and returns its markings too."""
    start, middle, end = (PetriNet.Place(name) for name in ("start", "x", "end <&>"))
    split, join = PetriNet.Transition("x", "Prüfung"), PetriNet.Transition("join", None)
    net.places.update([start, middle, end])
    net.transitions.update([split, join])
    for source, target, weight in [(start, split, 1), (split, middle, 2), (middle, join, 2)]:
        add_arc_from_to(source, target, net, weight)
    add_arc_from_to(join, end, net)
    return net, Marking({start: 1}), Marking({end: 1})


def test_a_net_of_pm4py_needs_no_file() -> None:
    net = bvass.from_pm4py(*two_steps(PetriNet()))
    assert net.target == 'net("end <&>": 1)'
    assert net.transitions == (
        bvass.Transition("join", "join", True, {"x": 2}, {"end <&>": 1}, {}),
        bvass.Transition("x'", "Prüfung", False, {"start": 1}, {"x": 2}, {}),
    )
    certificate = bvass.soundness(net).certificate
    for same in (
        bvass.parse(net.file_bytes, format="pnml"),
        bvass.from_pm4py(*two_steps(PetriNet())),
    ):
        assert bvass.verify(same, certificate, require="sound").findings[0].verdict == "holds"


def test_what_changes_the_firing_rule_is_refused() -> None:
    net, initial, final = two_steps(InhibitorNet())
    with pytest.raises(ValueError, match="not one of this net"):
        bvass.from_pm4py(net, Marking({PetriNet.Place("start"): 1}), final)
    transition = next(iter(net.transitions))
    transition.properties["guard"] = "amount > 5"
    with pytest.raises(ValueError, match="has a guard"):
        bvass.from_pm4py(net, initial, final)
    del transition.properties["guard"]
    arc = add_arc_from_to(next(iter(final)), transition, net, type="inhibitor")
    with pytest.raises(ValueError, match="is of type inhibitor"):
        bvass.from_pm4py(net, initial, final)
    arc.properties.clear()
    with pytest.raises(ValueError, match="is of type InhibitorArc"):
        bvass.from_pm4py(net, initial, final)
