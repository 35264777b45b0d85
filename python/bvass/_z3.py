"""z3 runs in a second interpreter, which can be killed, with the libz3 of `z3-solver`."""

import importlib.util
import os
import sys

from . import _native


def library_folder() -> str:
    """Where `z3-solver` keeps libz3, or an empty string. Its Python code is not needed."""
    package = importlib.util.find_spec("z3")
    if package is None or package.origin is None:
        return ""
    return os.path.join(os.path.dirname(package.origin), "lib")


def set_up() -> None:
    """Tells the native module how to start that interpreter."""
    worker = os.path.join(os.path.dirname(__file__), "_worker.py")
    # It needs no installed package, and starts sooner without looking for them.
    _native.set_interpreter(sys.executable or "", ["-S", worker, library_folder()])
