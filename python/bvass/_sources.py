"""Requirements and properties, from a file or from their text."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from . import _native
from ._model import Limits, as_bytes, shown

Require = str | Iterable[str] | os.PathLike[str] | None
Properties = str | bytes | os.PathLike[str] | None


@dataclass(frozen=True)
class Source:
    """The bytes of a file or of an argument, and what an error calls it."""

    name: str
    text: bytes


@dataclass(frozen=True)
class Sources:
    """The arguments `require` and `properties`, read."""

    require: Source | None
    properties: Source | None


def read(require: Require, properties: Properties, limits: Limits) -> Sources:
    """Reads the arguments that are paths, and takes the others as text."""
    if not isinstance(require, str | os.PathLike | None):
        require = "\n".join(require)
    return Sources(_source("require", require, limits), _source("properties", properties, limits))


def _source(argument: str, given: Properties, limits: Limits) -> Source | None:
    if given is None:
        return None
    if isinstance(given, os.PathLike):
        path = os.fspath(given)
        return Source(shown(path), _native.read(path, limits))
    return Source(argument, as_bytes(given))
