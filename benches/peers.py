#!/usr/bin/env python3
"""Run one peer over pairs, and print its CPU seconds: peers.py PEER PAIRS.tsv [LANG]

The pairs are Chinese-English, but OpusFilter takes another language in place of Chinese.
The time is that of the work alone. Imports and the loading of models are left out, in the peer's favour.
"""

from __future__ import annotations

import math
import resource
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

CORPUS = 50_000
SCRIPTS = {"zh": "Han", "de": "Latin", "ru": "Cyrillic", "ar": "Arabic", "ja": "Han"}

Pairs = list[tuple[str, str]]
Work = Callable[[Pairs], object]


def opusfilter_rules(lang: str = "zh") -> Work:
    from opusfilter import filters
    from opusfilter.pipeline import FilterPipeline

    # A language without spaces is measured in characters.
    has_spaces = lang not in ("zh", "ja")
    units = ["word" if has_spaces else "char", "word"]
    # The rule knows one script for a side, and would drop Japanese for its kana.
    least_in_script = 0 if lang == "ja" else 0.5
    chain = FilterPipeline(
        [
            filters.LengthFilter(unit=units, min_length=1, max_length=[150 if has_spaces else 500, 150]),
            filters.LengthRatioFilter(unit=units, threshold=3 if has_spaces else 4),
            filters.LongWordFilter(threshold=[40 if has_spaces else 500, 40]),
            filters.HtmlTagFilter(),
            filters.CharacterScoreFilter(scripts=[SCRIPTS[lang], "Latin"], thresholds=[least_in_script, 0.5]),
            filters.TerminalPunctuationFilter(),
            filters.NonZeroNumeralsFilter(),
            filters.SimilarityFilter(),
            filters.LangidFilter(languages=[lang, "en"]),
        ]
    )
    return lambda pairs: list(chain.filter(pairs))


def spacy_and_eflomal() -> Work:
    """The papers' pipeline from stock parts: a tree for each side, and word links in both directions."""
    import eflomal
    import spacy

    unused = ["ner", "lemmatizer", "attribute_ruler"]
    parsers = [spacy.load(name, exclude=unused) for name in ("zh_core_web_sm", "en_core_web_sm")]

    def work(pairs: Pairs) -> None:
        source, target = (
            [
                " ".join(token.lower_ for token in parsed)
                for parsed in parser.pipe(pair[side] for pair in pairs)
            ]
            for side, parser in enumerate(parsers)
        )
        # eflomal makes more passes over a smaller text, so a sample is held to those of the whole corpus.
        aligner = eflomal.Aligner(rel_iterations=math.sqrt(len(pairs) / CORPUS))
        with tempfile.TemporaryDirectory() as folder:
            aligner.align(source, target, links_filename_fwd=f"{folder}/f", links_filename_rev=f"{folder}/r")

    return work


def minilm() -> Work:
    from sentence_transformers import SentenceTransformer

    model = SentenceTransformer("sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2", device="cpu")
    model.encode(["The first call sets the encoder up."])
    # Batches are formed by length in characters, so small ones of one language have the least padding.
    return lambda pairs: [model.encode([pair[side] for pair in pairs], batch_size=8) for side in (0, 1)]


PEERS = {"opusfilter": opusfilter_rules, "spacy+eflomal": spacy_and_eflomal, "minilm": minilm}


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def main() -> None:
    work = opusfilter_rules(sys.argv[3]) if len(sys.argv) > 3 else PEERS[sys.argv[1]]()
    rows = (line.decode().split("\t") for line in Path(sys.argv[2]).read_bytes().splitlines())
    pairs = [(row[0], row[1]) for row in rows]
    start = cpu_seconds()
    work(pairs)
    print(cpu_seconds() - start)


if __name__ == "__main__":
    main()
