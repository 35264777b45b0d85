"""A net of pm4py as a model. pm4py itself is not imported."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ._model import Limits, Model, warn_about

_NET_TYPE = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel"
_LAYOUT = "layout_information_petri"
_NOT_PLAIN = {
    "guard": "a guard",
    "readVariable": "data",
    "writeVariable": "data",
    "stochastic_distribution": "time or a priority",
}
"""The properties of a transition that may change when it fires."""


def from_pm4py(
    net: Any,
    initial: Mapping[Any, int],
    final: Mapping[Any, int] | None = None,
    *,
    name: str = "net",
    limits: Limits | None = None,
) -> Model:
    """Takes a `PetriNet` of pm4py with its markings, as its discovery algorithms return them.

    The id of a place or transition is its `name`, with `'` added if that is taken. A transition's
    `label` is its name, and without one it is silent.

    Whoever verifies a certificate needs this very net, with its nodes in the same order. So hand
    over `Model.file_bytes`, which is PNML, and not what `pm4py.write_pnml` writes. A report
    takes that file to be `name` with `.pnml` after it.

    Raises:
        ValueError: It is no plain Petri net, or a marking has a place of another net.
        ParseError: It has no places, or a count is not a natural number.
    """
    root = Element("pnml")
    whole = SubElement(root, "net", id="net", type=_NET_TYPE)
    page = SubElement(whole, "page", id="page")
    places = sorted(net.places, key=lambda place: str(place.name))
    transitions = sorted(net.transitions, key=lambda each: (str(each.name), str(each.label)))
    ids = _ids(places + transitions)
    for place in [*initial, *(final or ())]:
        if place not in net.places:
            raise ValueError(f"a marking has the place {place!r}, which is not one of this net")

    for place in places:
        element = _add_node(page, "place", place, ids)
        if initial.get(place):
            _add_label(element, "initialMarking", initial[place])
    for transition in transitions:
        _describe(_add_node(page, "transition", transition, ids), transition)
    for arc in sorted(net.arcs, key=lambda arc: (ids[arc.source], ids[arc.target], arc.weight)):
        _add_arc(page, arc, ids)
    if final:
        marking = SubElement(SubElement(whole, "finalmarkings"), "marking")
        for place in filter(final.get, places):
            _add_label(marking, "place", final[place]).set("idref", ids[place])
    text = tostring(root, encoding="utf-8", xml_declaration=True)
    return warn_about(Model(text, "pnml", f"{name}.pnml", limits or Limits()))


def _ids(nodes: list[Any]) -> dict[Any, str]:
    """An id for each node. pm4py lets nodes share a name, and PNML does not."""
    nodes_by_id: dict[str, Any] = {}
    for node in nodes:
        name = str(node.name)
        while name in nodes_by_id:
            name += "'"
        nodes_by_id[name] = node
    return {node: name for name, node in nodes_by_id.items()}


def _add_node(page: Element, kind: str, node: Any, ids: dict[Any, str]) -> Element:
    element = SubElement(page, kind, id=ids[node])
    if _LAYOUT in node.properties:
        (across, down), _size = node.properties[_LAYOUT]
        SubElement(SubElement(element, "graphics"), "position", x=str(across), y=str(down))
    return element


def _describe(element: Element, transition: Any) -> None:
    for key, feature in _NOT_PLAIN.items():
        if transition.properties.get(key):
            raise ValueError(_not_plain(f"the transition {transition.name!r} has {feature}"))
    if transition.label is None:
        SubElement(element, "toolspecific", tool="ProM", version="6.4", activity="$invisible$")
    else:
        _add_label(element, "name", transition.label)


def _add_arc(page: Element, arc: Any, ids: dict[Any, str]) -> None:
    source, target = ids[arc.source], ids[arc.target]
    # pm4py marks other kinds of arc by a property, by a class of their own, or by both.
    for kind in (arc.properties.get("arctype"), type(arc).__name__):
        if kind not in (None, "normal", "Arc"):
            raise ValueError(_not_plain(f"the arc from {source!r} to {target!r} is of type {kind}"))
    element = SubElement(page, "arc", id=f"arc {len(page)}", source=source, target=target)
    if arc.weight != 1:
        _add_label(element, "inscription", arc.weight)


def _add_label(owner: Element, kind: str, value: object) -> Element:
    label = SubElement(owner, kind)
    SubElement(label, "text").text = str(value)
    return label


def _not_plain(fact: str) -> str:
    return f"{fact}, which is not part of a plain Petri net"
