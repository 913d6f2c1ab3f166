"""What the teacher and the student share: the scores of a parse, batches, and the training loop."""

from __future__ import annotations

import random
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, one_hot
from treebank import TAGS, Tree

ARC = 64
"""The size of the two vectors whose product scores an edge."""
DISTANCES = [1, 2, 3, 4, 6, 9, 16]
"""Where the classes of distance begin, on either side."""
RELATIONS = (  # noqa: SIM905
    "other acl acl:relcl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj det flat:name "
    "mark mark:rel nmod nmod:tmod nsubj nummod obj obl parataxis punct root xcomp"
).split()
OUTPUTS = [ARC, ARC, 2 * len(DISTANCES) + 1, len(TAGS), len(RELATIONS)]


class Parse(NamedTuple):
    """Scores or probabilities for each word. The root is its own head. Relations only help learning."""

    heads: Tensor
    tags: Tensor
    relations: Tensor


class Lesson(NamedTuple):
    inputs: Tensor
    parse: Parse


def certain(tree: Tree) -> Parse:
    heads = [n if word.head < 0 else word.head for n, word in enumerate(tree)]
    tags = [TAGS.index(word.tag) for word in tree]
    relations = [RELATIONS.index(word.relation) if word.relation in RELATIONS else 0 for word in tree]
    columns = [(heads, len(tree)), (tags, len(TAGS)), (relations, len(RELATIONS))]
    return Parse(*(one_hot(torch.tensor(column), size).half() for column, size in columns))


def scores(outputs: Tensor) -> Parse:
    """Reads a network's outputs as `models/syntax/network` does."""
    dependent, head, by_distance, tags, relations = outputs.float().split(OUTPUTS, -1)
    places = torch.arange(outputs.shape[1])
    offsets = places - places[:, None]
    classes = len(DISTANCES) + offsets.sign() * torch.bucketize(
        offsets.abs(), torch.tensor(DISTANCES), right=True
    )
    products = dependent @ head.transpose(1, 2) * (offsets != 0)
    return Parse(products + by_distance.gather(2, classes.expand(len(outputs), -1, -1)), tags, relations)


def batches(lengths: Sequence[int], size: int) -> Iterator[list[int]]:
    """Places in `lengths`, in random batches of one length each, so that nothing is padded."""
    groups = defaultdict(list)
    for n in random.sample(range(len(lengths)), len(lengths)):
        groups[lengths[n]].append(n)
    cut = []
    for length, group in groups.items():
        count = -(-len(group) * length // size)
        cut += [group[start::count] for start in range(min(count, len(group)))]
    yield from random.sample(cut, len(cut))


def predict(model: nn.Module, sentences: Sequence[Tensor]) -> list[Parse]:
    parses: dict[int, Parse] = {}
    model.eval()
    for batch in batches([len(inputs) for inputs in sentences], 2000):
        with torch.no_grad(), torch.autocast("cpu"):
            outputs = model(torch.stack([sentences[n] for n in batch]))
        parts = [part.softmax(-1).half() for part in scores(outputs)]
        parses |= {n: Parse(*(part[row] for part in parts)) for row, n in enumerate(batch)}
    return [parses[n] for n in range(len(sentences))]


def accuracy(model: nn.Module, lessons: Sequence[Lesson]) -> str:
    """Each word takes its likeliest head, so the result need not be a tree."""
    pairs = list(zip(predict(model, [lesson.inputs for lesson in lessons]), lessons, strict=True))
    heads, tags = (
        torch.cat([found[n].argmax(-1) == lesson.parse[n].argmax(-1) for found, lesson in pairs])
        .float()
        .mean()
        for n in range(2)
    )
    return f"UPOS {tags:.4f}, heads {heads:.4f}"


def train(
    model: nn.Module,
    epoch: Callable[[], list[Lesson]],
    epochs: int,
    rate: float,
    size: int,
    check: list[Lesson],
) -> None:
    """The rate rises briefly, and then falls to zero. `check` is only reported on."""
    optimiser = torch.optim.AdamW(model.parameters(), betas=(0.9, 0.98), weight_decay=0.03, fused=True)
    for number in range(epochs):
        lessons = epoch()
        order = list(batches([len(lesson.inputs) for lesson in lessons], size))
        model.train()
        for step, batch in enumerate(order):
            done = (number + step / len(order)) / epochs
            optimiser.param_groups[0]["lr"] = rate * min(50 * done, 1, 1.5 * (1 - done))
            with torch.autocast("cpu"):
                outputs = model(torch.stack([lessons[n].inputs for n in batch]))
            wanted = map(torch.stack, zip(*(lessons[n].parse for n in batch), strict=True))
            losses = [
                weight * cross_entropy(found.flatten(0, 1), right.flatten(0, 1).float(), reduction="sum")
                for weight, found, right in zip([1, 0.5, 0.5], scores(outputs), wanted, strict=True)
            ]
            optimiser.zero_grad()
            (torch.stack(losses).sum() / size).backward()
            nn.utils.clip_grad_norm_(model.parameters(), 1.0, foreach=True)
            optimiser.step()
        print(f"epoch {number + 1}: {accuracy(model, check)}", file=sys.stderr)
