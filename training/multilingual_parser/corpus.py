"""One language's training sentences, as numbers."""

from __future__ import annotations

import gzip
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from annotated import Tree, both_cuts, read_conllu
from numpy.typing import NDArray
from parser_languages import PROJECTED
from pieces import Pieces
from projection import projected_trees
from word_rows import WordRows

# A row takes 29 bytes, so these set the size of the files.
ROWS_WITH_TREEBANK = 11_000
ROWS_WHEN_PROJECTED = 5_000

Table = NDArray[np.int32]
"""A line for each word of a sentence: its eight rows, then its head, tag and relation."""
ROW_COLUMNS = 8


class Corpus(NamedTuple):
    rows: WordRows
    sentences: list[tuple[Table, Table]]
    """Each sentence in the treebank's words, and in the pipeline's tokens."""


def prepare(lang: str, data: Path, pieces: Pieces) -> Corpus:
    if lang in PROJECTED:
        cuts = [(tree, tree) for tree in projected_trees(lang, data / "parallel" / f"{lang}-en")]
    else:
        compressed = (data / "treebanks" / lang / "train.conllu.gz").read_bytes()
        cuts = both_cuts(read_conllu(gzip.decompress(compressed).decode()), lang)
    given_forms = Counter(word.form for given, _ in cuts for word in given)
    forms = given_forms | Counter(word.form for _, ours in cuts for word in ours)
    rows = WordRows(lang, forms, pieces, ROWS_WHEN_PROJECTED if lang in PROJECTED else ROWS_WITH_TREEBANK)
    rows_of_form = {form: rows.of_form(form) for form in forms}

    def table(tree: Tree) -> Table:
        return np.array(
            [[*rows_of_form[word.form], word.head, word.tag, word.relation] for word in tree], np.int32
        )

    return Corpus(rows, [(table(given), table(ours)) for given, ours in cuts])
