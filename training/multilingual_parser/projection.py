"""Partial trees for a language with no treebank: English trees, carried over the word links."""

from __future__ import annotations

import gzip
import random
import tempfile
from collections import Counter
from pathlib import Path

import pipeline
from annotated import UNKNOWN, Tree, Word, depth, read_conllu

SOURCES = ["wmt24pp", "tico19", "tatoeba", "alt", "globalvoices", "indic-wikipedia", "mt-geneval", "xquad"]
PAIRS_OF_EACH_SOURCE = 2000
ENGLISH_WORDS = range(5, 40)
LEAST_ATTACHED_SHARE = 0.4


def read_pairs(folder: Path) -> list[tuple[str, str]]:
    """An even sample of the sources that are running text."""
    sample = []
    for path in filter(Path.exists, (folder / f"{source}.tsv.gz" for source in SOURCES)):
        rows = [line.split("\t") for line in gzip.decompress(path.read_bytes()).decode().strip().split("\n")]
        pairs = [(source, english) for source, english in rows if len(english.split()) in ENGLISH_WORDS]
        sample += random.Random(1).sample(pairs, min(len(pairs), PAIRS_OF_EACH_SOURCE))
    return sample


def project(tokens: list[str], english: Tree, links: list[list[int]]) -> Tree:
    """A token stands for the highest of its English words, unless another token does so too. It gets a
    head if some token stands for that word's head."""
    deepest_first = sorted(links, key=lambda link: -depth(english, link[1]))
    partners = {token: word for token, word in deepest_first}
    claims = Counter(partners.values())
    token_of_word = {word: token for token, word in partners.items() if claims[word] == 1}
    tree = [Word(form, UNKNOWN, UNKNOWN, UNKNOWN) for form in tokens]
    for word, token in token_of_word.items():
        head = token_of_word.get(english[word].head, UNKNOWN)
        tree[token] = Word(tokens[token], english[word].tag, head, UNKNOWN)
    return tree


def projected_trees(lang: str, folder: Path) -> list[Tree]:
    with tempfile.TemporaryDirectory() as models:
        texts = [path for path in sorted(folder.glob("*.tsv.gz")) if path.name != "wiktionary.tsv.gz"]
        options = [f"--src-lang={lang}", "--tgt-lang=en", f"--dictionary={folder}/wiktionary.tsv.gz"]
        pipeline.bitextd("train", "lexicon", *options, *texts, f"--output={models}/{lang}-en.lexicon")
        records = pipeline.explain(lang, read_pairs(folder), f"models.folder={models}")
    records = [record for record in records if record["verdict"] == "keep"]
    english = read_conllu(pipeline.parse([record["tgt_tokens"] for record in records], "--lang=en"))
    trees = [
        project(record["src_tokens"], sentence.tree, record["links"])
        for record, sentence in zip(records, english, strict=True)
    ]
    return [
        tree
        for tree in trees
        if sum(word.head != UNKNOWN for word in tree) >= LEAST_ATTACHED_SHARE * len(tree)
    ]
