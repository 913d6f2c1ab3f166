"""One run: train the Transformer on weighted pairs, and translate the held-out sets with it."""

from __future__ import annotations

import random
import sys
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import sentencepiece
import torch
from spoilt_corpus import read_pairs, write_lines
from torch import Tensor
from transformer import END, MAX_PIECES, PADDING, START, UNKNOWN, VOCABULARY_SIZE, Transformer

PIECES_PER_BATCH = 1000
PEAK_RATE = 0.003
WARM_UP_SHARE = 0.08
STEPS_PER_CHECKPOINT = 500
DEVICE = torch.device("cuda" if torch.cuda.is_available() else "cpu")
# Dropout draws from the generator of the device that it runs on.
DROPOUT_DICE = torch.cuda if DEVICE.type == "cuda" else torch.random


class WeightedPair(NamedTuple):
    source: str
    target: str
    weight: float = 1.0


class Example(NamedTuple):
    source: list[int]
    target: list[int]
    weight: float

    def length(self) -> int:
        return max(len(self.source), len(self.target) - 1)


def learn_pieces(pairs: list[WeightedPair], path: Path) -> None:
    """Each variant cuts words into its own pieces, as its user's would."""
    with path.open("wb") as file:
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=(side.lower() for pair in pairs for side in (pair.source, pair.target)),
            model_writer=file,
            model_type="bpe",
            vocab_size=VOCABULARY_SIZE,
            normalization_rule_name="identity",
            character_coverage=0.9999,
            pad_id=PADDING,
            unk_id=UNKNOWN,
            bos_id=START,
            eos_id=END,
            num_threads=1,
            minloglevel=2,
        )


def padded(sentences: list[list[int]]) -> Tensor:
    length = max(map(len, sentences))
    return torch.tensor([pieces + [PADDING] * (length - len(pieces)) for pieces in sentences], device=DEVICE)


def endless_batches(examples: list[Example], seed: int) -> Iterator[list[Example]]:
    """Each batch holds sentences of like length, so that little of it is padding."""
    dice = random.Random(seed)
    while True:
        batches: list[list[Example]] = [[]]
        for example in sorted(examples, key=lambda example: example.length() + dice.random()):
            if (len(batches[-1]) + 1) * example.length() > PIECES_PER_BATCH:
                batches.append([])
            batches[-1].append(example)
        dice.shuffle(batches)
        yield from batches


def fast_arithmetic() -> torch.autocast:
    """16-bit numbers double the speed where the hardware has them, and are far slower where it has not."""
    has_16_bits = (
        torch.cuda.is_bf16_supported() if DEVICE.type == "cuda" else torch.cpu._is_avx512_bf16_supported()
    )
    return torch.autocast(DEVICE.type, torch.bfloat16, enabled=has_16_bits)


def train(examples: list[Example], seed: int, steps: int, checkpoint: Path) -> Transformer:
    """Goes on from the checkpoint if there is one, and ends as a run with no break would."""
    torch.manual_seed(seed)
    model = Transformer()
    model.to(DEVICE)
    optimiser = torch.optim.AdamW(model.parameters(), betas=(0.9, 0.98), weight_decay=0.1, fused=True)
    steps_made = 0
    if checkpoint.exists():
        steps_made, model_state, optimiser_state, dropout_state = torch.load(checkpoint, map_location=DEVICE)
        model.load_state_dict(model_state)
        optimiser.load_state_dict(optimiser_state)
        DROPOUT_DICE.set_rng_state(dropout_state.cpu())
    for step, batch in islice(enumerate(endless_batches(examples, seed), 1), steps_made, steps):
        progress = step / steps
        rate = PEAK_RATE * min(progress / WARM_UP_SHARE, (1 - progress) / (1 - WARM_UP_SHARE))
        optimiser.param_groups[0]["lr"] = rate
        sources, targets, weights = map(list, zip(*batch, strict=True))
        with fast_arithmetic():
            loss = model.loss(padded(sources), padded(targets), torch.tensor(weights, device=DEVICE))
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0, foreach=True)
        optimiser.step()
        if step % STEPS_PER_CHECKPOINT == 0 or step == steps:
            state = (step, model.state_dict(), optimiser.state_dict(), DROPOUT_DICE.get_rng_state())
            torch.save(state, checkpoint.with_suffix(".partial"))
            checkpoint.with_suffix(".partial").rename(checkpoint)
            print(f"{checkpoint.parent.name}: step {step}, loss {loss.item():.2f}", file=sys.stderr)
    return model


def translate(model: Transformer, sources: list[list[int]]) -> list[list[int]]:
    order = sorted(range(len(sources)), key=lambda number: len(sources[number]))
    translations: dict[int, list[int]] = {}
    for start in range(0, len(order), 128):
        numbers = order[start : start + 128]
        with torch.no_grad(), fast_arithmetic():
            translations.update(
                zip(numbers, model.translate(padded([sources[number] for number in numbers])), strict=True)
            )
    return [translations[number] for number in range(len(sources))]


def run(pairs: list[WeightedPair], seed: int, steps: int, work: Path, folder: Path) -> None:
    """Leaves dev.hyp and test.hyp in `folder`, in lower case."""
    started = time.process_time()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    folder.mkdir(parents=True, exist_ok=True)
    learn_pieces(pairs, folder / "pieces.model")
    cutter = sentencepiece.SentencePieceProcessor(str(folder / "pieces.model"))

    def pieces_of(text: str) -> list[int]:
        return [*cutter.encode(text.lower())[: MAX_PIECES - 1], END]

    examples = [
        Example(pieces_of(source), [START, *pieces_of(target)], weight) for source, target, weight in pairs
    ]
    model = train(examples, seed, steps, folder / "checkpoint.pt")
    for name in "dev", "test":
        sources = [pieces_of(source) for source, _ in read_pairs(work / f"{name}.tsv")]
        write_lines(folder / f"{name}.hyp", cutter.decode(translate(model, sources)))
    print(f"{folder.name}: {time.process_time() - started:.0f} CPU seconds", file=sys.stderr)
