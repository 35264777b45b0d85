"""Reading models and nets."""

import os
import warnings
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._errors import ModelWarning

Format = Literal["bvass", "pnml", "lola", "mist", "tina"]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Caps on what an input may demand. `None` is the default of the flag `--max-...`."""

    file_bytes: int | None = None
    nesting: int | None = None
    integer_bits: int | None = None
    rule_inputs: int | None = None
    work: int | None = None
    fact_bytes: int | None = None


class Model:
    """A model or a Petri net, from `load` or `parse`. `str` gives it in the native format.

    Attributes:
        counters: Their names, in the order of every vector. Of a net, the ids of its places.
        states: Their names. A net has the one state `net`.
        target: The query that a net's file asks, such as its final marking.
    """

    def __init__(
        self, text: bytes, format: str, source: str, limits: Limits, final: str | None = None
    ) -> None:
        self._arguments = (text, format, source, limits, final)
        self._source = source
        self._limits = limits
        self._subject = _native.Subject(text, format, source, limits, final)
        self.counters: tuple[str, ...] = tuple(self._subject.counters())
        self.states: tuple[str, ...] = tuple(self._subject.states())
        self.target: str | None = self._subject.target()

    @property
    def sha256(self) -> str:
        """The hash that certificates name it by. Comments and layout do not change it."""
        return self._subject.sha256()

    def __str__(self) -> str:
        return self._subject.text()

    def __repr__(self) -> str:
        size = f"counters: {len(self.counters)}, states: {len(self.states)}"
        return f"<bvass.Model from {self._source}, {size}>"

    def __reduce__(self) -> tuple[type["Model"], tuple[bytes, str, str, Limits, str | None]]:
        return Model, self._arguments


def load(
    path: str | os.PathLike[str],
    *,
    format: Format | None = None,
    limits: Limits | None = None,
    final: str | None = None,
) -> Model:
    """Reads a model or a net from a file, in the format that its extension promises.

    `limits` hold for the model, and for all that is later asked or verified of it.
    `final` gives a net its final marking: a place, or a text such as `done: 1, clerk: 2`.

    Raises:
        ValueError: `final` is no marking of the net.
        OSError: The file cannot be read.
        ParseError: It is not valid, or is not a plain Petri net.
        LimitError: It is past the limits.
    """
    path = os.fspath(path)
    limits = limits or Limits()
    text = _native.read(path, limits)
    source = os.fsencode(path).decode(errors="replace")
    return _warn_about(Model(text, format or _native.format_of(path), source, limits, final))


def parse(
    text: str | bytes,
    *,
    format: Format = "bvass",
    limits: Limits | None = None,
    final: str | None = None,
) -> Model:
    """Reads a model or a net from its text, or from the bytes of its file. See `load`."""
    if isinstance(text, str):
        # The byte-order mark overrules an encoding that the XML declares.
        text = text.removeprefix("\ufeff").encode("utf-8-sig")
    return _warn_about(Model(text, format, "text", limits or Limits(), final))


def _warn_about(model: Model) -> Model:
    for warning in model._subject.warnings():
        warnings.warn(f"{model._source}: {warning}", ModelWarning, stacklevel=3)
    return model
