#!/usr/bin/env python3
"""Distil one language's narrow network from its wide one: shrink.py DATA LANG WIDE.parser OUT.parser

The narrow network keeps the rows that make a word's input, and learns only its layers: to give the wide one's
probabilities on variants of the treebank's sentences and of parallel text.
"""

from __future__ import annotations

import gzip
import random
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import parser_file
import pipeline
import torch
from annotated import Tree, both_cuts, read_conllu
from parser_languages import WITH_TREEBANK
from parser_network import INPUT, Layers
from projection import SOURCES
from spelling_clues import stored_keys
from torch import Tensor, nn
from variants import endless_variants

STATE = 32
WORDS = 1_200_000
EPOCHS = 5
BATCH_WORDS = 1200
RATE = 8e-3
LONGEST_SENTENCE = 70
SENTENCES_OF_EACH_SOURCE = 3000
# Softened probabilities say more about the heads and tags that lose.
TEMPERATURE = 2


def treebank_trees(data: Path, lang: str) -> list[list[Tree]]:
    """The trees in the treebank's words, and in the pipeline's tokens."""
    if lang not in WITH_TREEBANK:
        return []
    conllu = gzip.decompress((data / "treebanks" / lang / "train.conllu.gz").read_bytes()).decode()
    return [list(trees) for trees in zip(*both_cuts(read_conllu(conllu), lang), strict=True)]


def parsed_text(data: Path, lang: str, wide: Path) -> list[Tree]:
    sentences = []
    for source in [*SOURCES, "massive", "godot-editor", "django-docs"]:
        if (path := data / "parallel" / f"{lang}-en" / f"{source}.tsv.gz").exists():
            lines = gzip.decompress(path.read_bytes()).decode().strip().split("\n")
            sentences += [
                line.split("\t")[0]
                for line in random.sample(lines, min(len(lines), SENTENCES_OF_EACH_SOURCE))
            ]
    tokenised = list(filter(None, pipeline.tokenise(lang, sentences)))
    return [sentence.tree for sentence in read_conllu(pipeline.parse(tokenised, f"--model={wide}"))]


def sentences_to_learn_from(parts: list[list[Tree]]) -> Iterator[list[str]]:
    """Each part gives the same number of words."""
    for trees in parts:
        variants = endless_variants(trees, parts[-1])
        wanted = WORDS / len(parts)
        while wanted > 0:
            if len(words := next(variants)) <= LONGEST_SENTENCE:
                wanted -= len(words)
                yield words


def batches_of_inputs(sentences: Iterator[list[str]], rows: dict[int, Tensor]) -> Iterator[Tensor]:
    """Nothing is padded, as the sentences of a batch have one length."""
    numbers: dict[str, int] = {}
    by_length = defaultdict(list)
    for words in sentences:
        by_length[len(words)].append([numbers.setdefault(word, len(numbers)) for word in words])
    sums = torch.stack(
        [sum((rows[key] for key in stored_keys(word, rows)), torch.zeros(INPUT)) for word in numbers]
    )
    for length, group in by_length.items():
        random.shuffle(group)
        for batch in torch.tensor(group).chunk(-(-len(group) * length // BATCH_WORDS)):
            yield sums[batch]


def softened_scores(layers: Layers, inputs: Tensor) -> list[Tensor]:
    """Those of heads and of tags, with a line for each word."""
    with torch.autocast("cpu"):
        heads, tags, _ = layers(inputs, 0)
    return [scores.flatten(0, 1) / TEMPERATURE for scores in (heads, tags)]


def distil(wide: Layers, batches: Iterator[Tensor]) -> Layers:
    """The rate rises briefly, and then falls to zero."""
    with torch.no_grad():
        lessons = [
            (inputs, [scores.softmax(-1) for scores in softened_scores(wide, inputs)]) for inputs in batches
        ]
    narrow = Layers(STATE)
    matrices = [weights for weights in narrow.parameters() if weights.dim() == 2]
    biases = [weights for weights in narrow.parameters() if weights.dim() == 1]
    optimisers = [
        torch.optim.Muon(matrices, RATE, 0.0, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(biases, RATE, fused=True),
    ]
    steps = [lesson for _ in range(EPOCHS) for lesson in random.sample(lessons, len(lessons))]
    for step, (inputs, wanted) in enumerate(steps):
        both = zip(softened_scores(narrow, inputs), wanted, strict=True)
        losses = [nn.functional.cross_entropy(found, right, reduction="sum") for found, right in both]
        narrow.zero_grad()
        torch.stack(losses).sum().backward()
        done = step / len(steps)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = RATE * min(50 * done, 1 - done)
            optimiser.step()
    return narrow


def main() -> None:
    data, lang, wide_file, out = Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), Path(sys.argv[4])
    random.seed(1)
    torch.manual_seed(1)
    first_sections, wide = parser_file.read_wide(wide_file)
    sentences = sentences_to_learn_from([*treebank_trees(data, lang), parsed_text(data, lang, wide_file)])
    narrow = distil(wide, batches_of_inputs(sentences, parser_file.rows_by_key(first_sections)))
    parser_file.write_with_layers(first_sections, narrow, out)


if __name__ == "__main__":
    main()
