"""Mines a workflow net with pm4py, and certifies that it is sound."""

import tempfile
from pathlib import Path

import pm4py

import bvass

TRACES = [
    "order,pay,pack,ship",
    "order,pack,pay,ship",
    "order,remind,remind,pay,pack,ship",
    "order,cancel",
]


def main() -> None:
    """Prints the activities of one run, and what the checker says."""
    log = pm4py.utils.parse_event_log_string(TRACES)
    net, initial, final = pm4py.discover_petri_net_inductive(log)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orders.pnml")
        pm4py.write_pnml(net, initial, final, str(path))
        model = bvass.load(path)

    # The final marking is the net's target, which is what is asked by default.
    answer = bvass.query(model)
    activities = {transition.name: transition.label for transition in net.transitions}
    # Silent transitions have no label.
    print("run:", *filter(None, map(activities.get, answer.firing_sequence or ())))

    verdict = bvass.soundness(model)
    print("sound" if verdict else verdict.reason)

    # Whoever has the net and the certificate can do this part alone.
    verified = bvass.verify(model, verdict.certificate, require="sound")
    print("verified:", verified.claims[0])


if __name__ == "__main__":
    main()
