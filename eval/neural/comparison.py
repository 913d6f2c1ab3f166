"""BLEU of several runs of each variant, with intervals that are paired over the test sentences."""

from __future__ import annotations

import numpy
from numpy.typing import NDArray
from sacrebleu.metrics import BLEU

Numbers = NDArray[numpy.float64]

DRAWS = 2000


def bleu_of_draws(translations: list[str], references: list[str]) -> Numbers:
    """The first number is the BLEU of the whole set. Every call makes the same draws of sentences."""
    metric = BLEU(lowercase=True, effective_order=True)
    scores = (
        metric.sentence_score(text, [reference])
        for text, reference in zip(translations, references, strict=True)
    )
    statistics = numpy.array(
        [[score.sys_len, score.ref_len, *score.counts, *score.totals] for score in scores]
    )
    lines = len(references)
    draws = numpy.random.default_rng(1).multinomial(lines, numpy.full(lines, 1 / lines), DRAWS)
    sums = numpy.vstack([numpy.ones(lines), draws]) @ statistics
    brevity = numpy.minimum(0, 1 - sums[:, 1] / sums[:, 0])
    bleu: Numbers = 100 * numpy.exp(brevity + numpy.log(sums[:, 2:6] / sums[:, 6:]).mean(axis=1))
    return bleu


def with_interval(draws: Numbers, form: str) -> str:
    low, high = numpy.percentile(draws[1:], [2.5, 97.5])
    return f"{draws[0]:{form}} ({low:{form}} to {high:{form}})"


def print_table(names: dict[str, str], sizes: dict[str, int], runs: dict[str, list[Numbers]]) -> None:
    means = {variant: numpy.mean(draws, axis=0) for variant, draws in runs.items()}
    gap = means["unspoilt"] - means["everything"]
    print("| trained on | pairs | BLEU of each seed | mean | gain on everything | share of the gap |")
    print("| --- | --- | --- | --- | --- | --- |")
    for variant, name in names.items():
        gain = means[variant] - means["everything"]
        seeds = ", ".join(f"{draws[0]:.2f}" for draws in runs[variant])
        figures = [
            with_interval(means[variant], ".2f"),
            with_interval(gain, "+.2f"),
            with_interval(gain / gap, ".0%"),
        ]
        print(f"| {name} | {sizes[variant]:,} | {seeds} | {' | '.join(figures)} |")
    print()
    weighted = [(variant, "kept") for variant in ("uniform", "quality", "oracle")]
    for variant, baseline in [("kept", "rules"), ("kept", "minilm"), *weighted]:
        print(f"{variant} over {baseline}: {with_interval(means[variant] - means[baseline], '+.2f')}")
