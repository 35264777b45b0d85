"""What holds for every test."""

from collections.abc import Iterator

import pytest


@pytest.fixture(autouse=True)
def no_search_panics(capfd: pytest.CaptureFixture[str]) -> Iterator[None]:
    """Another search may answer in place of one that panics, and only standard error shows it."""
    yield
    assert "panicked at" not in capfd.readouterr().err
