"""Other threads run during a call, and Ctrl-C ends it with no thread or process left."""

import contextlib
import hashlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

import pytest

import bvass
from support import EXPONENTIAL, PATIENCE, TREES, UNDECIDED

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def threads() -> set[Path]:
    return set(Path("/proc/self/task").iterdir())


def has_child() -> bool:
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"PPid:\t{os.getpid()}\n" in status.read_text():
                return True
    return False


def until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def interrupt(call: Callable[[], object], is_under_way: Callable[[], bool]) -> None:
    """A Python thread sends the signal, so it comes only if `call` has released the lock."""
    before = threads()

    def press_ctrl_c() -> None:
        until(is_under_way)
        os.kill(os.getpid(), signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    signal.signal(signal.SIGINT, handler)
    until(lambda: threads() <= before and not has_child())
    assert bvass.query(TREES, "t(2, 1)")


def test_ctrl_c_ends_a_query_and_its_z3() -> None:
    interrupt(lambda: bvass.query(EXPONENTIAL, UNDECIDED, timeout=PATIENCE), has_child)


def test_ctrl_c_ends_a_search_for_the_exact_set() -> None:
    model = bvass.parse(f"-> p ({10**18}, 0)\np -> p (-1, 1)\np -> p (1, -1)")
    idle = len(threads())
    interrupt(
        lambda: bvass.solve(model, format_1=True, timeout=PATIENCE),
        lambda: len(threads()) > idle + 1,
    )


def unproved(model: bvass.Model, query: str) -> bytes:
    """A certificate that leaves it to z3 to show that the invariant `true` misses a long query."""
    claims = b"\x01\x02\xfb" + len(query).to_bytes(2, "little") + query.encode() + b"\0\0"
    invariants = b"\x01\x01\x01\x07p: true"
    body = bytes.fromhex(model.sha256) + claims + bytes(4) + invariants
    start = b"BVASSCRT\x01\0\0\0" + body
    return start + hashlib.sha256(start).digest()


def test_ctrl_c_ends_a_check_and_its_z3() -> None:
    # 31 pigeons do not fit 30 holes, which z3 takes far too long to see.
    model = bvass.parse(f"-> p ({', '.join('0' * 31)})")
    pigeons = model.counters
    housed = [f"{pigeon} < 30" for pigeon in pigeons]
    apart = [f"{one} != {other}" for one in pigeons for other in pigeons if one < other]
    certificate = unproved(model, "p: " + " and ".join(housed + apart))
    interrupt(lambda: bvass.verify(model, certificate, timeout=PATIENCE), has_child)
