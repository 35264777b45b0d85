"""Mines two workflow nets from one log with pm4py, and checks whether each is sound.

For each it leaves three files in the current folder: the net, the certificate and the report.
"""

from pathlib import Path

import pm4py

import bvass

TRACES = [
    "order,pay,pack,ship",
    "order,pack,pay,ship",
    "order,remind,remind,pay,pack,ship",
    "order,cancel",
]
MINERS = {
    "inductive": pm4py.discover_petri_net_inductive,
    "heuristics": pm4py.discover_petri_net_heuristics,
}


def main() -> None:
    """Prints the verdict on each net, and the activities of a run that goes wrong."""
    log = pm4py.utils.parse_event_log_string(TRACES)
    for name, discover in MINERS.items():
        net = bvass.from_pm4py(*discover(log), name=name)
        verdict = bvass.soundness(net)
        if verdict:
            print(f"{name}: sound")
        else:
            activities = net.by_name(verdict.firing_sequence, silent=False)
            print(f"{name}: {verdict.flaw} after", *activities)

        # Whoever has the net and the certificate can check the verdict, with `bvass report`.
        Path(f"{name}.pnml").write_bytes(net.file_bytes)
        Path(f"{name}.cert").write_bytes(verdict.certificate)
        page = bvass.report(net, verdict.certificate)
        Path(f"{name}.html").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
