"""woflan.py SECONDS NET...: pm4py's Woflan on workflow nets in PNML or LoLA's format.

Prints a line for each: `sound`, `unsound` or `unknown`, and the seconds of the analysis alone.
"""

import re
import signal
import sys
import time
from pathlib import Path
from types import FrameType
from typing import Any

import pm4py
from pm4py.algo.analysis.woflan import algorithm as woflan
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

# Woflan's fastest setting: it stops at the first sign that the net is unsound.
SETTINGS = {
    woflan.Parameters.RETURN_ASAP_WHEN_NOT_SOUND: True,
    woflan.Parameters.PRINT_DIAGNOSTICS: False,
    woflan.Parameters.RETURN_DIAGNOSTICS: False,
}


class OutOfTime(BaseException):
    """The limit has struck. pm4py catches every `Exception` in places."""


def weighted(entries: str) -> list[tuple[str, int]]:
    """The places of a list such as `a, b: 2`, each with its number."""
    pairs = (entry.partition(":") for entry in entries.split(",") if entry.strip())
    return [(place.strip(), int(number or 1)) for place, _, number in pairs]


def read_lola(path: Path) -> tuple[Any, Any, Any]:
    """The net, its initial marking, and a token on its only place without a consumer."""
    declared, marked, *transitions = re.split(r"\b(?:MARKING|TRANSITION)\b", path.read_text())
    net = PetriNet()
    names = declared.removeprefix("PLACE").strip("; \n")
    places = {name: PetriNet.Place(name) for name, _ in weighted(names)}
    net.places.update(places.values())
    for text in transitions:
        name, consumed, produced = re.split(r"\b(?:CONSUME|PRODUCE)\b", text.replace(";", ""))
        transition = PetriNet.Transition(name.strip(), name.strip())
        net.transitions.add(transition)
        for place, weight in weighted(consumed):
            add_arc_from_to(places[place], transition, net, weight)
        for place, weight in weighted(produced):
            add_arc_from_to(transition, places[place], net, weight)
    marking = weighted(marked.replace(";", ""))
    initial = {places[place]: tokens for place, tokens in marking if tokens > 0}
    final = {place: 1 for place in net.places if not place.out_arcs}
    return net, Marking(initial), Marking(final)


def interrupt(_signal: int, _frame: FrameType | None) -> None:
    """Ends the analysis in hand."""
    raise OutOfTime


def main() -> None:
    """Analyses each net within the limit."""
    signal.signal(signal.SIGALRM, interrupt)
    for path in map(Path, sys.argv[2:]):
        marked_net = read_lola(path) if path.suffix == ".lola" else pm4py.read_pnml(str(path))
        started = time.perf_counter()
        signal.alarm(int(sys.argv[1]))
        try:
            verdict = "sound" if woflan.apply(*marked_net, parameters=SETTINGS) else "unsound"
        except OutOfTime:
            verdict = "unknown"
        signal.alarm(0)
        print(verdict, time.perf_counter() - started, flush=True)


if __name__ == "__main__":
    main()
