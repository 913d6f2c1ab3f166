"""Annotated sentences, in a treebank's words and in the tokens that the pipeline makes of their text."""

from __future__ import annotations

from typing import NamedTuple

import pipeline
from parser_languages import UNSPACED

TAGS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
RELATIONS = (  # noqa: SIM905
    "dep acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj det discourse expl fixed "
    "flat iobj mark nmod nsubj nummod obj obl parataxis punct root vocative xcomp"
).split()
UNKNOWN = -100
"""This stands for a tag, a head or a relation that teaches nothing."""


class Word(NamedTuple):
    form: str
    tag: int
    head: int
    """Counted from 0. The root is its own head."""
    relation: int


Tree = list[Word]


class Sentence(NamedTuple):
    tree: Tree
    written: list[tuple[str, range]]
    """Each written form with the words that it stands for, as `del` does for `de el`."""


def read_conllu(text: str) -> list[Sentence]:
    return [read_sentence(block) for block in text.strip().split("\n\n")]


def read_sentence(block: str) -> Sentence:
    tree: Tree = []
    written: list[tuple[str, range]] = []
    for line in block.split("\n"):
        number, form, _, tag, _, _, head, relation, *_ = line.split("\t")
        position = len(tree)
        if not written or position not in written[-1][1]:
            written.append((form, range(position, int(number.split("-")[-1]))))
        if number.isdigit():
            relation = relation.split(":")[0]
            relation_number = RELATIONS.index(relation) if relation in RELATIONS else 0
            head_position = position if head == "0" else int(head) - 1
            tree.append(Word(form, TAGS.index(tag), head_position, relation_number))
    return Sentence(tree, written)


def written_text(sentence: Sentence, lang: str) -> str:
    """The treebanks do not say where spaces stood, so this guesses where it matters to the tokeniser."""
    text = ""
    for form, _ in sentence.written:
        follows_elision = text[-2:-1].isalpha() and text[-1] in "'’"
        runs_on = lang in UNSPACED and not (text[-1:] + form[0]).isascii()
        text += form if follows_elision or runs_on or not text else " " + form
    return text


def depth(tree: Tree, position: int) -> int:
    head = tree[position].head
    return 0 if head == position else 1 + depth(tree, head)


def word_spans(sentence: Sentence) -> list[range]:
    """The characters of each word, without spaces. The words of a contraction share theirs, unless they
    spell it."""
    spans = []
    start = 0
    for form, positions in sentence.written:
        whole = "".join(form.split())
        parts = ["".join(sentence.tree[position].form.split()) for position in positions]
        if "".join(parts) == whole:
            for part in parts:
                spans.append(range(start, start + len(part)))
                start += len(part)
        else:
            spans += [range(start, start + len(whole))] * len(parts)
            start += len(whole)
    return spans


def recut(sentence: Sentence, tokens: list[str]) -> Tree:
    """Carries the tree over to other tokens, by the rules of the core's `syntax/train/treebank.rs`."""
    tree = sentence.tree
    spans = word_spans(sentence)
    token_of_character = [number for number, token in enumerate(tokens) for _ in token]
    # Cleaning changed the text.
    if len(token_of_character) != spans[-1].stop:
        return tree
    is_mark = [not any(map(str.isalnum, token)) for token in tokens]
    result = {}
    holders = []
    for word, span in zip(tree, spans, strict=True):
        pieces = {token_of_character[character] for character in span}
        holders.append(max(pieces, key=lambda piece: (not is_mark[piece], piece)))
        for piece in pieces:
            tag, relation = (TAGS.index("PUNCT"), "punct") if is_mark[piece] else (word.tag, "compound")
            result[piece] = Word(tokens[piece], tag, holders[-1], RELATIONS.index(relation))
    # Of the words in one token, the one nearest the root is written last.
    for position in sorted(range(len(tree)), key=lambda position: (-depth(tree, position), -position)):
        word = tree[position]
        result[holders[position]] = word._replace(form=tokens[holders[position]], head=holders[word.head])
    return [result[number] for number in range(len(tokens))]


def without_final_mark(tree: Tree) -> Tree:
    is_leaf = all(word.head != len(tree) - 1 for word in tree)
    return tree[:-1] if is_leaf and TAGS[tree[-1].tag] == "PUNCT" else tree


def both_cuts(sentences: list[Sentence], lang: str) -> list[tuple[Tree, Tree]]:
    """The second cut of every fifth sentence loses its full stop, as headings and list items do."""
    all_tokens = pipeline.tokenise(lang, [written_text(sentence, lang) for sentence in sentences])
    cuts = []
    for number, (sentence, tokens) in enumerate(zip(sentences, all_tokens, strict=True)):
        ours = recut(sentence, tokens)
        cuts.append((sentence.tree, without_final_mark(ours) if number % 5 == 0 else ours))
    return cuts
