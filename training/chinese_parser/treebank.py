"""The Chinese treebank, with the faults of its conversion from UD version 1 mended."""

from __future__ import annotations

import gzip
from dataclasses import dataclass
from pathlib import Path

TAGS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905


@dataclass
class Word:
    form: str
    tag: str
    head: int
    """From 0; -1 for the root."""
    relation: str


Tree = list[Word]


def read(path: Path) -> list[Tree]:
    blocks = gzip.decompress(path.read_bytes()).decode().strip().split("\n\n")
    tables = ([line.split("\t") for line in block.split("\n")] for block in blocks)
    return [[Word(r[1], r[3], int(r[6]) - 1, r[7]) for r in rows if r[0].isdigit()] for rows in tables]


def mend(tree: Tree) -> None:
    if tree[-1].tag == "PUNCT" and tree[-1].form in "。！？" and tree[-1].head >= 0:
        tree[-1].head = next(n for n, word in enumerate(tree) if word.head < 0)
    for n in range(len(tree)):
        empty_preposition(tree, n)
        raise_unit(tree, n)


def empty_preposition(tree: Tree, n: int) -> None:
    """A preposition heads nothing in version 2: in 对环境的影响, its dependents go to its own head."""
    if tree[n].relation == "case" and tree[n].head > n:
        for word in tree[n + 1 :]:
            if word.head == n:
                word.head = tree[n].head


def raise_unit(tree: Tree, n: int) -> None:
    """A classifier hangs on its number only where they count a noun. In 于1996年出版, 年 is the head."""
    unit, number = tree[n], tree[n - 1]
    if unit.relation != "clf" or unit.head != n - 1 or number.relation != "nummod":
        return
    dependents = [word for word in tree if word.head == n - 1 and word is not unit]
    is_phrase = any(word.relation in ("case", "conj") or word.form == "，" for word in dependents)
    if is_phrase or tree[number.head].tag == "VERB":
        unit.head, unit.relation, number.head = number.head, "obl", n
        for word in dependents:
            word.head = n


def depth(tree: Tree, n: int) -> int:
    return 0 if n < 0 else 1 + depth(tree, tree[n].head)


def recut(tree: Tree, tokens: list[str]) -> Tree:
    """The tree over other tokens of the same text, by the rules of `models/syntax/train/treebank.rs`."""
    word_at = [n for n, word in enumerate(tree) for _ in word.form.replace(" ", "")]
    token_at = [n for n, token in enumerate(tokens) for _ in token]
    holders = dict(zip(word_at, token_at, strict=True)) | {-1: -1}
    words = dict(zip(token_at, word_at, strict=True))
    result = []
    for n, token in enumerate(tokens):
        if held := [word for word, holder in holders.items() if holder == n]:
            top = tree[min(held, key=lambda word: depth(tree, word))]
            result.append(Word(token, top.tag, holders[top.head], top.relation))
        else:
            tag = tree[words[n]].tag if token[0].isalnum() else "PUNCT"
            result.append(Word(token, tag, holders[words[n]], "compound"))
    return result
