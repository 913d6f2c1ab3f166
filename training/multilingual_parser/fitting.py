"""Trains one network on the sentences of several languages."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from annotated import UNKNOWN
from corpus import ROW_COLUMNS, Corpus, Table
from parser_languages import FAMILIES
from parser_network import PIECE_COLUMNS, Network
from spelling_clues import Slot
from torch import Tensor, nn

RECUT_SHARE = 0.35
ROUND_WORDS = 400_000
"""So many words are drawn at a time, and sorted into batches."""
LOSS_WEIGHTS = [1, 0.4, 0.4]
"""These are for heads, tags and relations."""


class Schedule(NamedTuple):
    words: int
    batch_words: int
    rate: float
    own_row_rate: float
    dropout: float


class Source(NamedTuple):
    sentences: list[tuple[Table, Table]]
    weight: float
    """The source's share of the words that are drawn is in proportion to this."""


class JointRows:
    """Numbers the rows of all languages in one series. Related languages share their own rows, and all
    share those of marks."""

    def __init__(self, corpora: dict[str, Corpus]) -> None:
        self.first_row: dict[str, int] = {}
        numbers = {("", Slot.WORD, ""): 0}
        own_rows: list[int] = []
        for lang, corpus in corpora.items():
            self.first_row[lang] = len(own_rows)
            for slot, text in corpus.rows.clues:
                is_shared = not text or (slot == Slot.WORD and text.isascii() and not text.isalpha())
                family = "" if is_shared else FAMILIES.get(lang, lang)
                own_rows.append(numbers.setdefault((family, slot, text), len(numbers)))
        self.own_row_count = len(numbers)
        self.own_rows = torch.tensor(own_rows)
        self.vectors = torch.cat([corpus.rows.vectors for corpus in corpora.values()])

    def renumber(self, lang: str, sentences: list[tuple[Table, Table]]) -> list[tuple[Table, Table]]:
        shift = np.array([self.first_row[lang]] * ROW_COLUMNS + [0, 0, 0], np.int32)
        return [(given + shift, ours + shift) for given, ours in sentences]

    def inputs(self, network: Network, rows: Tensor) -> Tensor:
        vectors = nn.functional.embedding(rows[:, :PIECE_COLUMNS], self.vectors)
        with torch.autocast("cpu"):
            return network.sum_rows(self.own_rows[rows], vectors)


def same_length_batches(tables: list[Table], batch_words: int) -> list[Tensor]:
    """Nothing is padded, as the sentences of a batch have one length."""
    by_length = defaultdict(list)
    for table in tables:
        by_length[len(table)].append(table)
    batches = []
    for length, group in by_length.items():
        size = max(1, batch_words // length)
        batches += [np.stack(group[start : start + size]) for start in range(0, len(group), size)]
    return [torch.from_numpy(batch).long() for batch in random.sample(batches, len(batches))]


def endless_sentences(source: Source) -> Iterator[Table]:
    while True:
        for cuts in random.sample(source.sentences, len(source.sentences)):
            yield cuts[random.random() < RECUT_SHARE]


def endless_batches(sources: list[Source], round_words: int, batch_words: int) -> Iterator[Tensor]:
    streams = [endless_sentences(source) for source in sources]
    total_weight = sum(source.weight for source in sources)
    while True:
        tables = []
        for source, stream in zip(sources, streams, strict=True):
            wanted = round_words * source.weight / total_weight
            while wanted > 0:
                tables.append(next(stream))
                wanted -= len(tables[-1])
        yield from same_length_batches(random.sample(tables, len(tables)), batch_words)


def scores(network: Network, joint: JointRows, batch: Tensor, dropout: float) -> tuple[Tensor, ...]:
    inputs = joint.inputs(network, batch[..., :ROW_COLUMNS].flatten(0, 1))
    with torch.autocast("cpu"):
        return tuple(network.layers(inputs.unflatten(0, batch.shape[:2]), dropout))


def loss(network: Network, joint: JointRows, batch: Tensor, dropout: float) -> Tensor:
    wanted = batch[..., ROW_COLUMNS:].flatten(0, 1).T
    losses = [
        weight
        * nn.functional.cross_entropy(found.flatten(0, 1), right, ignore_index=UNKNOWN, reduction="sum")
        for weight, found, right in zip(
            LOSS_WEIGHTS, scores(network, joint, batch, dropout), wanted, strict=True
        )
    ]
    return torch.stack(losses).sum()


def accuracy(network: Network, joint: JointRows, sentences: list[tuple[Table, Table]]) -> str:
    """Each word takes its likeliest head, so the result need not be a tree."""
    network.eval()
    hits = []
    with torch.no_grad():
        for batch in same_length_batches([given for given, _ in sentences], 2000):
            found = torch.stack([part.argmax(-1) for part in scores(network, joint, batch, 0)], -1)
            hits.append((found == batch[..., ROW_COLUMNS:]).flatten(0, 1))
    heads, tags, _ = torch.cat(hits).float().mean(0)
    return f"UPOS {tags:.4f}, heads {heads:.4f}"


def fit(network: Network, joint: JointRows, sources: list[Source], schedule: Schedule) -> None:
    """The rates rise briefly, and then fall to zero."""
    dense = [weights for weights in network.parameters() if weights is not network.own_rows]
    matrices = [weights for weights in dense if weights.dim() == 2]
    biases = [weights for weights in dense if weights.dim() == 1]
    optimisers = [
        torch.optim.Muon(matrices, schedule.rate, 0.03, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(biases, schedule.rate, fused=True),
        torch.optim.Adagrad([network.own_rows], schedule.own_row_rate, initial_accumulator_value=0.3),
    ]
    batches = endless_batches(sources, min(ROUND_WORDS, schedule.words // 4), schedule.batch_words)
    network.train()
    words_seen = 0
    while words_seen < schedule.words:
        network.zero_grad()
        step_ends_at = words_seen + 0.8 * schedule.batch_words
        while words_seen < step_ends_at:
            batch = next(batches)
            loss(network, joint, batch, schedule.dropout).backward()
            words_seen += batch.shape[0] * batch.shape[1]
        nn.utils.clip_grad_norm_(dense, 1.0, foreach=True)
        done = min(words_seen / schedule.words, 1)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = optimiser.defaults["lr"] * min(50 * done, 1, 1.3 * (1 - done))
            optimiser.step()
