"""The tables of the order, against trying every way to drive the trips."""

from itertools import combinations_with_replacement, permutations

import numpy as np
import pytest

from epiroute.solver.precedence import driving_order, precedence_of

RANKS = 4
SPANS = list(combinations_with_replacement(range(RANKS), 2))
ACROSS = precedence_of(RANKS, across_trips=True)


def number(span):
    return int(ACROSS.span(*span))


def is_in_order(spans):
    ranks = [rank for span in spans for rank in span]
    return ranks == sorted(ranks)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_every_table_agrees_on_which_trips_make_a_schedule(count):
    for spans in combinations_with_replacement(SPANS, count):
        can_be_driven = any(map(is_in_order, permutations(spans)))
        numbers = [number(span) for span in spans]
        assert is_in_order(sorted(spans, key=lambda span: driving_order(*span))) == can_be_driven
        assert any(ACROSS.conflicts[pair] for pair in permutations(numbers, 2)) != can_be_driven

        trips = np.bincount(numbers, minlength=RANKS**2)
        has_pair = any(
            trips[one] and trips[other] > (one == other) for one, other in ACROSS.conflicting_pairs
        )
        assert has_pair != can_be_driven

        shares_border = ACROSS.crosses[:, numbers].sum(axis=1).max() > 1
        is_enclosed = any(
            ACROSS.encloses[number(one), list(other)].any() for one, other in permutations(spans, 2)
        )
        assert (shares_border or is_enclosed) != can_be_driven


def test_a_span_widens_to_hold_a_rank():
    for rank in range(RANKS):
        assert ACROSS.widened[RANKS**2, rank] == number((rank, rank))
        for span in SPANS:
            assert ACROSS.widened[number(span), rank] == number((min(*span, rank), max(*span, rank)))


def test_trips_never_conflict_if_the_order_holds_only_inside_them():
    inside = precedence_of(RANKS, across_trips=False)
    assert not inside.conflicts.any()
    assert not len(inside.crosses)
    assert (inside.may_follow == np.triu(np.ones((RANKS, RANKS)))).all()
