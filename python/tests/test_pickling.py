"""Whatever a call returns or raises can cross to another process."""

import multiprocessing
import pickle
from typing import TypeVar

import pytest

import bvass
from support import EXAMPLES, PATIENCE, TREES

T = TypeVar("T")


def copied(value: T) -> T:
    copy: T = pickle.loads(pickle.dumps(value))
    return copy


def test_a_pool_solves_lists_pieces_and_nets() -> None:
    pieces = bvass.parse("-> p (1000000000, 0)\np -> p (-1, 1)")
    models = [TREES, pieces, bvass.load(EXAMPLES / "workers.net")]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        solutions = pool.map_async(bvass.solve, models).get(PATIENCE)
    for model, copy in zip(models, solutions, strict=True):
        original = bvass.solve(model)
        assert (copy.states, copy.pieces) == (original.states, original.pieces)
        assert (str(copy), copy.plot()) == (str(original), original.plot())
        assert copied(copy).certificate == original.certificate


def test_a_copy_shows_no_set_that_its_certificate_does_not_prove() -> None:
    solution = bvass.solve(TREES)
    solution.model = bvass.parse("-> t (0, 0)")
    with pytest.raises(bvass.Error, match="the certificate is for the model"):
        str(copied(solution))


def test_the_other_results_pickle() -> None:
    answer = bvass.query(TREES, "t(3, 2)")
    for result in [answer, bvass.bounds(TREES), bvass.verify(TREES, answer.certificate)]:
        assert copied(result) == result


def test_errors_pickle_with_what_they_hold() -> None:
    answer = bvass.query(TREES, "t(3, 2)")
    unanswered = copied(bvass.UnansweredError(("walks: interrupted",), answers=(answer, None)))
    assert (unanswered.tried, unanswered.answers) == (("walks: interrupted",), (answer, None))
    with pytest.raises(bvass.ParseError) as raised:
        bvass.parse("-> p (")
    assert str(copied(raised.value)) == str(raised.value)
