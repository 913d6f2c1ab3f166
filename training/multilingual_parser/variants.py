"""New sentences from parsed ones, for a network to learn from another on."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator

from annotated import TAGS, Tree

OPEN_TAGS = {TAGS.index(tag) for tag in ("ADJ", "ADV", "NOUN", "NUM", "PROPN", "VERB")}
REPLACED_SHARE = 0.25
EXCHANGED_PHRASES = 3

Kind = tuple[int, int, int, bool, bool]
"""Phrases of one kind can change places."""


def phrases(tree: Tree) -> list[tuple[Kind, int, int]]:
    """The kind, start and end of each phrase below the root."""
    starts, ends = list(range(len(tree))), list(range(1, len(tree) + 1))
    for position in range(len(tree)):
        above = position
        while tree[above].head != above:
            above = tree[above].head
            starts[above], ends[above] = min(starts[above], position), max(ends[above], position + 1)
    return [
        ((word.relation, word.tag, tree[word.head].tag, word.head < n, end > start + 1), start, end)
        for n, (word, start, end) in enumerate(zip(tree, starts, ends, strict=True))
        if word.head != n and TAGS[word.tag] != "PUNCT"
    ]


def endless_variants(trees: list[Tree], more_words: list[Tree]) -> Iterator[list[str]]:
    """Each has some phrases of other sentences in place of its own, and some words of like tag and end."""
    all_phrases = [phrases(tree) for tree in trees]
    stock = defaultdict(list)
    for tree, its_phrases in zip(trees, all_phrases, strict=True):
        for kind, start, end in its_phrases:
            stock[kind].append(tree[start:end])
    like_words = defaultdict(list)
    for form, tag in sorted({(word.form, word.tag) for tree in trees + more_words for word in tree}):
        like_words[tag, form[-1], form[0].isupper()].append(form)
    while True:
        for tree, choices in zip(trees, all_phrases, strict=True):
            words, untouched = list(tree), len(tree)
            chosen = random.sample(choices, min(len(choices), EXCHANGED_PHRASES))
            for kind, start, end in sorted(chosen, key=lambda phrase: -phrase[1]):
                if end <= untouched:
                    words[start:end], untouched = random.choice(stock[kind]), start
            yield [
                random.choice(like_words[tag, form[-1], form[0].isupper()])
                if tag in OPEN_TAGS and random.random() < REPLACED_SHARE
                else form
                for form, tag, _, _ in words
            ]
