"""Builds each block's part of the graph: its kept pairs, and their edges.

The names are those of the core's `weigh/graph/`. A phrase vertex has a copy in every block that holds it, and
the copies add up their sums through `SharedKeys`.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from .._native import NativeJob
from ._blocks import Blocks
from ._lang_pairs import LangPairSums
from ._scoring import Columns
from ._shared_keys import Array, SharedKeys, distinct_keys


class Sentences(NamedTuple):
    """The kept pairs of a block."""

    lang_pairs: Array
    length_discounts: Array
    priors: Array


class Edges(NamedTuple):
    """There is an edge for each occurrence of a phrase pair. Those of a sentence vertex are side by side."""

    counts: Array
    phrase_indices: Array
    phrase_count: int

    def to_sentences(self, of_phrases: Array) -> Array:
        """Gives each sentence vertex the sum of a number of the phrase vertices, over its edges."""
        has_edges = self.counts > 0
        starts = np.cumsum(self.counts, dtype=np.int64) - self.counts
        sums = np.zeros(len(self.counts))
        sums[has_edges] = np.add.reduceat(
            of_phrases.take(self.phrase_indices), starts[has_edges], dtype=float
        )
        return sums

    def to_phrases(self, of_sentences: Array) -> Array:
        """Gives each phrase vertex the sum of a number of the sentence vertices, over its edges."""
        sums = np.bincount(self.phrase_indices, np.repeat(of_sentences, self.counts), self.phrase_count)
        return sums.astype(float, copy=False)


class GraphBlock(NamedTuple):
    edges: Edges
    rarities: Array
    edge_factors: Array
    """For each sentence vertex 1 / Σ_j a_ij, or 0 if it has no edges."""


class Graph(NamedTuple):
    sentences: Blocks[Sentences]
    prior_sums: LangPairSums
    blocks: Blocks[GraphBlock]
    phrases: SharedKeys


class _Occurrences(NamedTuple):
    """All phrase pairs of a block's kept pairs, of which most have no other holder."""

    keys: Array
    holders: Array
    """This counts the block's own pairs alone."""
    edges: Edges


def build_graph(columns: Blocks[Columns], is_kept: Blocks[Array], priors: Blocks[Array]) -> Graph:
    sentences = columns.map(_sentences, is_kept, priors).store(checkpoint=True)
    prior_sums = LangPairSums.of(
        sentences.map(lambda own: own.lang_pairs), sentences.map(lambda own: own.priors)
    )
    occurrences = columns.map(_occurrences, is_kept).store()
    all_phrases = SharedKeys.of(occurrences.map(lambda own: own.keys))
    holders = all_phrases.totals(occurrences.map(lambda own: own.holders))
    blocks = occurrences.map(functools.partial(_graph_block, prior_sums), holders, sentences)
    graph = Graph(
        sentences, prior_sums, blocks.store(checkpoint=True), all_phrases.among(holders.map(_is_vertex))
    )
    graph.phrases.only_shared(graph.blocks.map(lambda own: own.rarities)).map(len).collect()
    occurrences.release()
    return graph


def _sentences(columns: Columns, is_kept: Array, priors: Array) -> Sentences:
    return Sentences(columns.lang_pairs[is_kept], columns.length_discounts[is_kept], priors[is_kept])


def _occurrences(columns: Columns, is_kept: Array) -> _Occurrences:
    counts = columns.phrase_counts[is_kept]
    keys, indices = distinct_keys(columns.phrases[np.repeat(is_kept, columns.phrase_counts)])
    sentence_indices = _sentence_of_each_edge(counts)
    is_first_in_sentence = np.ones(len(indices), bool)
    is_first_in_sentence[1:] = (indices[1:] != indices[:-1]) | (sentence_indices[1:] != sentence_indices[:-1])
    holders = np.bincount(indices[is_first_in_sentence]).astype(np.uint32)
    return _Occurrences(keys, holders, Edges(counts, indices, len(keys)))


def _is_vertex(holders: Array) -> Array:
    return holders > 1


def _graph_block(
    kept_pairs: LangPairSums, occurrences: _Occurrences, holders: Array, sentences: Sentences
) -> GraphBlock:
    is_vertex = _is_vertex(holders)
    all_indices = occurrences.edges.phrase_indices
    is_edge = is_vertex[all_indices]
    sentence_indices = _sentence_of_each_edge(occurrences.edges.counts)[is_edge]
    edges = Edges(
        counts=np.bincount(sentence_indices, minlength=len(sentences.lang_pairs)).astype(np.uint32),
        phrase_indices=np.cumsum(is_vertex, dtype=np.uint32)[all_indices[is_edge]] - 1,
        phrase_count=int(is_vertex.sum()),
    )
    # All holders of a phrase pair are in one language pair, so any of them tells N.
    live_pairs = np.zeros(edges.phrase_count, np.uint64)
    live_pairs[edges.phrase_indices] = kept_pairs.count_for_each(sentences.lang_pairs)[sentence_indices]
    rarities = np.frombuffer(
        NativeJob.rarities(live_pairs.tobytes(), holders[is_vertex].tobytes()), np.float32
    )
    total_rarities = edges.to_sentences(rarities)
    edge_factors = np.divide(1, total_rarities, out=np.zeros_like(total_rarities), where=total_rarities > 0)
    return GraphBlock(edges, rarities, edge_factors)


def _sentence_of_each_edge(counts: Array) -> Array:
    return np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
