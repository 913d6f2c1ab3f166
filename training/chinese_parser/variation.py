"""New sentences of the treebank's kind, for the teacher to parse. No other text of that kind is at hand."""

from __future__ import annotations

import random
from collections import defaultdict

import torch
from treebank import Tree

NEIGHBOURS = 12
REPLACED_SHARE = 0.3
OPEN_TAGS = ("ADJ", "NOUN", "PROPN", "VERB")


def phrases(tree: Tree) -> list[tuple[tuple[str, str, bool], int, int]]:
    """The kind, start and end of each phrase below the root. Phrases of one kind can change places."""
    starts, ends = list(range(len(tree))), list(range(1, len(tree) + 1))
    for n in range(len(tree)):
        above = tree[n].head
        while above >= 0:
            starts[above], ends[above] = min(starts[above], n), max(ends[above], n + 1)
            above = tree[above].head

    def kind(n: int) -> tuple[str, str, bool]:
        edges = tree[starts[n]].form + tree[ends[n] - 1].form
        return (
            f"{tree[n].relation} {tree[n].head < n} {'，' in edges} {'、' in edges}",
            tree[n].tag,
            ends[n] > n + 1,
        )

    return [
        (kind(n), starts[n], ends[n]) for n, word in enumerate(tree) if word.head >= 0 and word.tag != "PUNCT"
    ]


def similar_words(
    trees: list[Tree], vectors: dict[str, torch.Tensor], parts: dict[str, str]
) -> dict[str, list[str]]:
    """For the treebank's content words, the nearest ones with the same part of speech."""
    wanted = {word.form for tree in trees for word in tree if word.tag in OPEN_TAGS and len(word.form) > 1}
    groups = defaultdict(list)
    for word in vectors:
        if word in parts and len(word) > 1:
            groups[parts[word], len(word) > 2 and parts[word][:2] not in ("nr", "ns")].append(word)
    similar = {}
    for group in groups.values():
        if (asked := [word for word in group if word in wanted]) and len(group) > NEIGHBOURS:
            cosines = torch.stack([vectors[w] for w in asked]) @ torch.stack([vectors[w] for w in group]).T
            for word, nearest in zip(asked, cosines.topk(NEIGHBOURS).indices.tolist(), strict=True):
                similar[word] = [group[n] for n in nearest]
    return similar


def variants(trees: list[Tree], similar: dict[str, list[str]], count: int) -> list[list[str]]:
    """Each has some phrases of other sentences in place of its own, and some similar words."""
    spans = [phrases(tree) for tree in trees]
    stock = defaultdict(list)
    for tree, its_spans in zip(trees, spans, strict=True):
        for kind, start, end in its_spans:
            stock[kind].append(tree[start:end])
    sentences = []
    for n in range(count):
        words, choices = list(trees[n % len(trees)]), spans[n % len(trees)]
        chosen = random.choices(choices, [end - start for _, start, end in choices], k=4) if choices else []
        untouched = len(words)
        for kind, start, end in sorted(chosen, key=lambda span: -span[1]):
            if end <= untouched:
                words[start:end], untouched = random.choice(stock[kind]), start
        sentences.append(
            [
                random.choice(similar[word.form])
                if word.tag in OPEN_TAGS and word.form in similar and random.random() < REPLACED_SHARE
                else word.form
                for word in words
            ]
        )
    return sentences
