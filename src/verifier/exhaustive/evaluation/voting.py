"""The built-in voting rules, on whole arrays of profiles."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from mechanisms import voting
from verifier.exhaustive.batches import Batch, sure_rows
from verifier.exhaustive.evaluation.base import LOTTERY_BLOCK, SURE_BLOCK, Evaluator
from verifier.exhaustive.interning import batch_of
from verifier.exhaustive.kernels import kernel
from verifier.exhaustive.layout import Array, Fibres, Layout


def _totals(layout: Layout, points: Array) -> Callable[[Fibres], Array]:
    """A function that adds up `points`, which is [ranking, column], over the voters."""
    largest = max(1, int(abs(points).max())) * layout.n
    table = np.ascontiguousarray(points.T, np.min_scalar_type(-largest - 1))
    return lambda fibres: fibres.total([table] * layout.n)


def _highest(scores: Array, ties: voting.Ties) -> tuple[Array, Array]:
    """The winner and its score. Arithmetic in place of a masked write keeps this vectorised."""
    first, *rest = ties or range(len(scores))
    best = scores[first]
    winner = np.full(best.shape, first, np.uint8)
    for outcome in rest:
        winner ^= (winner ^ np.uint8(outcome)) * (scores[outcome] > best).view(np.uint8)
        best = np.maximum(best, scores[outcome])
    return winner, best


def _sure(layout: Layout, winners: Callable[[Fibres], Array]) -> Evaluator:
    return Evaluator(
        lambda fibres: Batch.of(winners(fibres)[None], sure_rows(layout.m)), SURE_BLOCK
    )


def _top_votes(layout: Layout) -> Callable[[Fibres], Array]:
    return _totals(layout, layout.positions[:, :-1] == 0)


def _margins(layout: Layout) -> Callable[[Fibres], Array]:
    """[a, b, report, fibre] → the margin of a over b."""
    places = layout.positions[:, :-1].astype(np.int8)
    signs = np.sign(places[:, None, :] - places[:, :, None])
    totals = _totals(layout, signs.reshape(len(places), -1))
    return lambda fibres: totals(fibres).reshape(layout.m, layout.m, *fibres.shape)


def dictator(layout: Layout, agent: int = 0) -> Evaluator:
    return _sure(layout, lambda f: np.broadcast_to(layout.orders[f.reported(agent), 0], f.shape))


def scoring(
    layout: Layout, weights: Sequence[Fraction | int], ties: voting.Ties = None
) -> Evaluator:
    scale = math.lcm(*(weight.denominator for weight in weights))
    points = np.array([int(weight * scale) for weight in weights], object)
    scores = _totals(layout, points[layout.positions[:, :-1]])
    return _sure(layout, lambda fibres: _highest(scores(fibres), ties)[0])


def plurality(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    return scoring(layout, [1] + [0] * (layout.m - 1), ties)


def borda(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    return scoring(layout, range(layout.m - 1, -1, -1), ties)


def veto(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    return scoring(layout, [0] * (layout.m - 1) + [-1], ties)


def copeland(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    margins = _margins(layout)

    def winners(fibres: Fibres) -> Array:
        wins = (margins(fibres) > 0).view(np.int8)
        return _highest(wins.sum(axis=1, dtype=np.int8) - wins.sum(axis=0, dtype=np.int8), ties)[0]

    return _sure(layout, winners)


def minimax(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    margins = _margins(layout)

    def winners(fibres: Fibres) -> Array:
        table = margins(fibres)
        for outcome in range(layout.m):
            table[outcome, outcome] = layout.n
        return _highest(table.min(axis=1), ties)[0]

    return _sure(layout, winners)


def median(layout: Layout) -> Evaluator:
    so_far = _totals(layout, layout.orders[:, :1] <= np.arange(layout.m))
    half = (layout.n + 1) // 2
    return _sure(layout, lambda fibres: (so_far(fibres) < half).sum(axis=0, dtype=np.uint8))


def instant_runoff(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    favoured = np.array(ties or range(layout.m), np.int64)
    return _sure(layout, lambda f: _runoff(f.stems, f.agent, f.reports, layout.orders, favoured))


@kernel
def _runoff(stems: Array, agent: int, reports: Array, orders: Array, favoured: Array) -> Array:
    n, m = len(stems), len(favoured)
    winners = np.empty((len(reports), stems.shape[1]), np.uint8)
    votes = np.empty(m, np.int64)
    for f in range(stems.shape[1]):
        for r in range(len(reports)):
            dropped = 0
            for _ in range(m - 1):
                for a in range(m):
                    votes[a] = 0
                for j in range(n):
                    ranking = reports[r] if j == agent else stems[j, f]
                    position = 0
                    while dropped >> orders[ranking, position] & 1:
                        position += 1
                    votes[orders[ranking, position]] += 1
                loser, fewest = 0, n
                for k in range(m):
                    if not dropped >> favoured[k] & 1 and votes[favoured[k]] <= fewest:
                        loser, fewest = favoured[k], votes[favoured[k]]
                dropped |= 1 << loser
            winner = 0
            while dropped >> winner & 1:
                winner += 1
            winners[r, f] = winner
    return winners


def random_dictator(layout: Layout) -> Evaluator:
    votes = _top_votes(layout)

    def evaluate(fibres: Fibres) -> Batch:
        return batch_of(np.moveaxis(votes(fibres), 0, -1)[None].astype(np.int64), layout.n)

    return Evaluator(evaluate, LOTTERY_BLOCK)


def rank_buckets(layout: Layout, ties: voting.Ties = None) -> Evaluator:
    m = layout.m
    within = layout.positions[:, None, :-1] <= np.arange(m)[:, None]
    histograms = _totals(layout, within.reshape(-1, m * m))
    # Each bucket is more than twice the last, so there are at most log2(n) + 1.
    scale = math.lcm(*range(1, layout.n.bit_length() + 1))

    def evaluate(fibres: Fibres) -> Batch:
        times = np.zeros((*fibres.shape, m), np.int64)
        bucket_size = np.zeros(fibres.shape, np.int64)
        for counts in histograms(fibres).reshape(m, m, *fibres.shape):
            leader, most = _highest(counts, ties)
            starts = most > 2 * bucket_size
            bucket_size = np.where(starts, most, bucket_size)
            times += starts[..., None] & (leader[..., None] == np.arange(m))
        return batch_of((times * (scale // times.sum(axis=-1, keepdims=True)))[None], scale)

    return Evaluator(evaluate, LOTTERY_BLOCK)
