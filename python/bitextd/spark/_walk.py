"""The random walk to its fixed point, by the steps and to the tolerance of the core's `weigh/graph/solve.rs`.

A sweep is the two rounds of MapReduce of the paper: sentence vertices vote for their phrase vertices, and
those send their messages back.
"""

import functools
from typing import NamedTuple

import numpy as np

from ._blocks import Blocks
from ._graph import Graph, GraphBlock, Sentences, build_graph
from ._lang_pairs import LangPairSums
from ._messages import JobError, counted, say
from ._scoring import Columns, ScoredBlock
from ._settings import core
from ._shared_keys import Array


class _Constants(NamedTuple):
    restarts: Array
    """What each sentence vertex gets besides its messages."""
    total_edge_factors: Array
    """For each phrase vertex Σ_i edge_factor, which equals C / rarity."""


class _State(NamedTuple):
    iterates: Array
    last_steps: Array
    ranks: Array
    """One plain sweep on from the last iterates but one. These are the values whose error is bounded."""
    votes: Array
    """For each phrase vertex, Σ_i edge_factor · iterate over the block."""
    largest_change: float


def find_priors(settings: str, block: ScoredBlock, refusals: Array, site_tallies: Array) -> Array:
    """Gives a prior for each record, as `graph.prior` asks."""
    pieces = block.pieces(refusals, site_tallies)
    priors = b"".join(core(settings).priors(records, *columns) for records, columns in pieces)
    return np.frombuffer(priors, np.float32)


def find_weights(
    columns: Blocks[Columns], is_kept: Blocks[Array], priors: Blocks[Array], settings: str
) -> Blocks[Array]:
    """Gives a weight for each record, which is 0 unless it is kept."""
    graph = build_graph(columns, is_kept, priors)
    say(f"the graph has {counted(sum(graph.prior_sums.counts.values()), 'pair')}")
    lang_pairs = graph.sentences.map(lambda own: own.lang_pairs)
    ranks = _solve(graph, settings)
    raw_weights = graph.sentences.map(lambda own, own_ranks: own_ranks * own.length_discounts, ranks)
    raw_sums = LangPairSums.of(lang_pairs, raw_weights)

    def weights_of_records(is_kept: Array, lang_pairs: Array, raw_weights: Array) -> Array:
        weights = np.zeros(len(is_kept), np.float32)
        weights[is_kept] = raw_weights / raw_sums.mean_for_each(lang_pairs)
        return weights

    return is_kept.map(weights_of_records, lang_pairs, raw_weights)


def _solve(graph: Graph, settings: str) -> Blocks[Array]:
    native = core(settings)
    state = graph.blocks.map(_first_state).store()
    # The first iterates are 1, so the first votes are the edge factors themselves.
    total_edge_factors = graph.phrases.totals(state.map(lambda own: own.votes))
    restarts = graph.sentences.map(functools.partial(_restarts, native.damping, graph.prior_sums))
    constants = restarts.map(_Constants, total_edge_factors).store(checkpoint=True)
    least_restart = min(constants.map(lambda own: own.restarts.min(initial=1)).collect())
    votes = constants.map(lambda own: own.total_edge_factors)
    for earlier_sweeps in range(native.MAX_SWEEPS):
        sweep = functools.partial(_sweep, native.damping, native.chebyshev_step(earlier_sweeps))
        before = state
        state = graph.blocks.map(sweep, constants, before, votes).store_round(earlier_sweeps + 1)
        largest_change = max(state.map(lambda own: own.largest_change).collect())
        say(f"weights, sweep {earlier_sweeps + 1}: the largest change is {largest_change:.2g}")
        before.release()
        if native.is_solved(largest_change, least_restart):
            return state.map(lambda own: own.ranks)
        votes = graph.phrases.totals(state.map(lambda own: own.votes))
    raise JobError(f"the walk has not settled after {native.MAX_SWEEPS} sweeps; lower graph.damping")


def _restarts(damping: float, prior_sums: LangPairSums, sentences: Sentences) -> Array:
    return (1 - damping) / prior_sums.mean_for_each(sentences.lang_pairs) * sentences.priors


def _first_state(block: GraphBlock) -> _State:
    ones = np.ones_like(block.edge_factors)
    return _State(ones, np.zeros_like(ones), ones, block.edges.to_phrases(block.edge_factors), 0.0)


def _sweep(
    damping: float,
    step: tuple[float, float],
    block: GraphBlock,
    constants: _Constants,
    before: _State,
    total_votes: Array,
) -> _State:
    messages = (
        1 - damping + damping * block.rarities.astype(float) * total_votes
    ) / constants.total_edge_factors
    ranks = constants.restarts + damping * block.edge_factors * block.edges.to_sentences(messages)
    changes = ranks - before.iterates
    step_size, inertia = step
    steps = step_size * changes + inertia * before.last_steps
    iterates = before.iterates + steps
    votes = block.edges.to_phrases(block.edge_factors * iterates)
    return _State(iterates, steps, ranks, votes, float(np.abs(changes).max(initial=0)))
