"""The cheapest schedule where a trip has room for two stops at most, by Edmonds's weighted matching.

That is the usual case for vets, whose visits take half a day.
"""

import numpy as np
import rustworkx

from epiroute.arrays import Int64s
from epiroute.solver.problem import Problem, Trip

MAX_STOPS_TO_PAIR = 300
"""The matching cannot be interrupted, and its time grows with the cube of the stops."""
_TIE_BITS = 40


def has_only_pairs(problem: Problem) -> bool:
    """Whether the limits leave no room for three stops, however near they are."""
    load, service = (np.sort(each[1:])[:3].sum() for each in (problem.load, problem.service))
    return bool(load > problem.load_limit or service > problem.duration_limit)


def best_pairs(problem: Problem) -> list[Trip] | None:
    """Return the cheapest trips of one or two stops.

    A matching cannot tell which trips rule each other out. If its own do, the answer is None.
    """
    saving = _savings(problem)
    first, second = np.nonzero(np.triu(np.maximum(saving, saving.T), 1))
    best = np.maximum(saving[first, second], saving[second, first])
    # rustworkx does not say which of two equal matchings it returns. These low bits leave no two equal.
    ties = np.random.default_rng(0).integers(2**_TIE_BITS // problem.size, size=len(best))
    weights = [(high << _TIE_BITS) + low for high, low in zip(best.tolist(), ties.tolist(), strict=True)]
    graph: rustworkx.PyGraph[None, int] = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(zip(first.tolist(), second.tolist(), weights, strict=True))
    pairs = sorted(map(sorted, rustworkx.max_weight_matching(graph, weight_fn=int)))
    trips: list[Trip] = [(a, b) if saving[a, b] >= saving[b, a] else (b, a) for a, b in pairs]
    trips += [(stop,) for stop in sorted(set(range(1, problem.size + 1)).difference(*pairs))]

    ranks = problem.dense_rank[[(trip[0], trip[-1]) for trip in trips]]
    spans = problem.precedence.span(*ranks.T)
    return None if np.triu(problem.precedence.conflicts[np.ix_(spans, spans)], 1).any() else trips


def _savings(problem: Problem) -> Int64s:
    """Return by first and second stop what one trip saves over two; 0 if nothing, or if it is not allowed."""
    cost = problem.cost
    duration = problem.duration
    precedence = problem.precedence
    rank = problem.dense_rank
    to_first = duration[0] + problem.service
    from_second = problem.service + duration[:, 0]
    is_allowed = to_first[:, None] + duration + from_second <= problem.duration_limit
    is_allowed &= problem.load[:, None] + problem.load <= problem.load_limit
    is_allowed &= precedence.may_follow[np.ix_(rank, rank)]
    is_allowed &= ~precedence.encloses[precedence.span(rank[:, None], rank)].any(axis=2)
    is_allowed[0] = is_allowed[:, 0] = False
    return np.asarray(np.maximum(cost[:, :1] + cost[0] - cost, 0) * is_allowed)
