"""The exact reachable set, and its picture."""

from collections.abc import Sequence
from functools import cached_property

from . import _native
from ._documents import Svg
from ._model import Model
from ._results import Family, Piece

_STATES_IN_A_NOTEBOOK = 12


class Solution:
    """The exact reachable set. It has passed the checker.

    It is either a list, in `states`, or sets with linear constraints, in `pieces`. `str` gives it
    as `bvass solve` prints it, and a notebook shows the plot of its first 12 states.

    It pickles as its model and certificate. The copy checks that again when its set is first used.

    Attributes:
        model: The model that it is the set of.
        certificate: The proof.
    """

    def __init__(self, model: Model, exact: _native.ExactSet, certificate: bytes) -> None:
        self._exact = exact
        self.model = model
        self.certificate = certificate

    def __getstate__(self) -> dict[str, object]:
        return {"model": self.model, "certificate": self.certificate}

    @cached_property
    def _exact(self) -> _native.ExactSet:
        # A pickle has only the certificate. It is not checked while it is loaded, since a pool
        # loads all its results in one thread.
        return _native.exact_set(self.model._subject, self.certificate)

    @cached_property
    def states(self) -> dict[str, tuple[Family, ...]] | None:
        """For each state, the families whose union is reachable in it. `None` for pieces."""
        return self._exact.states()

    @cached_property
    def pieces(self) -> tuple[Piece, ...] | None:
        """The pieces whose union is reachable. `None` for a list."""
        return self._exact.pieces()

    def plot(
        self,
        *,
        states: Sequence[str] | None = None,
        counters: Sequence[str] | None = None,
        window: int | tuple[int, int] | None = None,
    ) -> Svg:
        """Plots the set, as `bvass plot` does.

        Args:
            states: Those that get a panel. By default all do.
            counters: The one across, and the one upwards. By default those that vary most.
            window: How many values each axis shows, from 0.
        """
        sides = (window, window) if isinstance(window, int) else window
        return Svg(self._exact.svg(states or self.model.states, counters or (), sides))

    def _repr_svg_(self) -> str:
        return str(self.plot(states=self.model.states[:_STATES_IN_A_NOTEBOOK]))

    def __str__(self) -> str:
        return self._exact.text()

    def __repr__(self) -> str:
        return f"<bvass.Solution of {self.model!r}>"
