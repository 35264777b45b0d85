"""Reading models and nets."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from . import _native
from ._documents import Svg
from ._errors import ModelWarning
from ._results import Place, Repeat, Transition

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
        file_bytes: The file or text that it was read from.
    """

    def __init__(
        self, text: bytes, format: str, source: str, limits: Limits, final: str | None = None
    ) -> None:
        self.file_bytes = text
        self._format = format
        self._name = source
        self._final = final
        self._limits = limits
        self._subject = _native.Subject(text, format, source, limits, final)
        self.counters: tuple[str, ...] = tuple(self._subject.counters())
        self.states: tuple[str, ...] = tuple(self._subject.states())
        self.target: str | None = self._subject.target()

    @property
    def sha256(self) -> str:
        """The hash that certificates name it by. Comments and layout do not change it."""
        return self._subject.sha256()

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """Those of a net's file, in the order of `counters`. A native model has none."""
        return self._subject.places()

    @cached_property
    def transitions(self) -> tuple[Transition, ...]:
        """Those of a net, in the order of its file. A native model has none."""
        return self._subject.transitions()

    def by_name(
        self, firing_sequence: Iterable[str | Repeat] | None, *, silent: bool = True
    ) -> tuple[str | Repeat, ...]:
        """A firing sequence, with the name of each transition in place of its id.

        Args:
            firing_sequence: That of a result. `None`, where a result has none, gives no steps.
            silent: Whether to keep the silent transitions.

        Raises:
            KeyError: An id is of no transition of this net.
        """
        steps: list[str | Repeat] = []
        for step in firing_sequence or ():
            if isinstance(step, Repeat):
                if body := self.by_name(step.body, silent=silent):
                    steps.append(Repeat(body, step.times))
            elif silent or not self._transitions_by_id[step].silent:
                steps.append(self._transitions_by_id[step].name)
        return tuple(steps)

    @cached_property
    def _transitions_by_id(self) -> dict[str, Transition]:
        return {transition.id: transition for transition in self.transitions}

    def draw(self) -> Svg:
        """A picture of it, as `bvass draw --svg` makes."""
        return Svg(self._subject.svg())

    def __str__(self) -> str:
        return self._subject.text()

    def __repr__(self) -> str:
        size = f"counters: {len(self.counters)}, states: {len(self.states)}"
        return f"<bvass.Model from {self._name}, {size}>"

    def __reduce__(self) -> tuple[type["Model"], tuple[bytes, str, str, Limits, str | None]]:
        return Model, (self.file_bytes, self._format, self._name, self._limits, self._final)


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
    return warn_about(Model(text, format or _native.format_of(path), shown(path), limits, final))


def parse(
    text: str | bytes,
    *,
    format: Format = "bvass",
    limits: Limits | None = None,
    final: str | None = None,
) -> Model:
    """Reads a model or a net from its text, or from the bytes of its file. See `load`."""
    return warn_about(Model(as_bytes(text), format, "text", limits or Limits(), final))


def as_bytes(text: str | bytes) -> bytes:
    """The bytes of a file that has this text."""
    if isinstance(text, str):
        # The byte-order mark overrules an encoding that the XML declares.
        return text.removeprefix("\ufeff").encode("utf-8-sig")
    return text


def shown(path: str) -> str:
    """A path as a message can have it."""
    return os.fsencode(path).decode(errors="replace")


def warn_about(model: Model) -> Model:
    """Warns of what is odd about a model, at the line that has asked for it."""
    for warning in model._subject.warnings():
        warnings.warn(f"{model._name}: {warning}", ModelWarning, stacklevel=3)
    return model
