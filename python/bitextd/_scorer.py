"""The class `Scorer`."""

import json
import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from . import _arguments
from ._native import NativeScorer

Record = dict[str, Any]
"""An output record, as the command `bitextd` writes it."""

# Between two rounds Python answers Ctrl-C. This much input takes a thread about a second.
_ROUND_BYTES_PER_THREAD = 1 << 20
_MAX_THREADS = 1024


class Scorer:
    """Aligns and judges bitext as the command `bitextd score` does: with no dedupe, weights or learning.

    A pair's record does not depend on the other pairs of a call. A scorer releases the GIL while it works,
    can be shared by threads and pickled, and works after `fork`.

    Args:
        settings: the command's settings, such as `{"filter.min_score": 0.6}`. Sections may be nested dicts.
        threads: how many threads score. By default there is one for each core.

    Raises:
        ValueError: a setting does not exist, or has a value that the command would refuse.
        OSError: a file that a setting names cannot be read.
    """

    def __init__(self, settings: Mapping[str, Any] | None = None, *, threads: int | None = None) -> None:
        if threads is not None and not 1 <= operator.index(threads) <= _MAX_THREADS:
            raise ValueError(f"threads is {threads}, and must be from 1 to {_MAX_THREADS}")
        self.__setstate__((_arguments.settings_as_json({} if settings is None else settings), threads))

    def __getstate__(self) -> tuple[str, int | None]:
        return self._state

    def __setstate__(self, state: tuple[str, int | None]) -> None:
        self._state = state
        self._native = NativeScorer(*state)

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        """A copy of all the settings in force, by section."""
        sections: dict[str, dict[str, Any]] = json.loads(self._native.settings_json())
        return sections

    def score(
        self, src: Iterable[str | None], tgt: Iterable[str | None], src_lang: str, tgt_lang: str
    ) -> list[Record]:
        """Judges sentence pairs, and returns one record for each, in order.

        A record has `score`, from 0 to 1, a `verdict` of "keep" or "drop", and `reasons`. A row that cannot
        be read, such as one with None or NaN for a sentence, has the verdict "invalid", an `error`, and no
        score. `doc` is the row's position.

        Raises:
            TypeError: `src` or `tgt` is not a list, or the like, of strings.
            ValueError: their lengths differ, or a language is unknown.
        """
        sources = _arguments.sentences("src", src)
        targets = _arguments.sentences("tgt", tgt)
        if len(sources) != len(targets):
            raise ValueError(f"src has {len(sources)} sentences, and tgt has {len(targets)}")
        pairs = map(_arguments.pair_as_json, sources, targets)
        return self._score(
            pairs, _arguments.language("src_lang", src_lang), _arguments.language("tgt_lang", tgt_lang)
        )

    def align(
        self, src_doc: str | Iterable[str], tgt_doc: str | Iterable[str], src_lang: str, tgt_lang: str
    ) -> list[Record]:
        """Aligns the sentences of a document and its translation, and returns the judged pairs in order.

        A string is split into sentences, and a newline ends a paragraph. A list is taken as split. Every
        sentence is in exactly one record, by its index in `src_sents` or `tgt_sents`. A document pair takes
        one thread, so give many to `score_records`.

        Raises:
            TypeError: a document is neither a string nor a list of strings.
            ValueError: a language is unknown.
        """
        record = {
            "src_doc": _arguments.document("src_doc", src_doc),
            "tgt_doc": _arguments.document("tgt_doc", tgt_doc),
        }
        return self._score(
            [_arguments.record_as_json(record)],
            _arguments.language("src_lang", src_lang),
            _arguments.language("tgt_lang", tgt_lang),
        )

    def score_records(
        self, records: Iterable[Mapping[str, Any]], src_lang: str | None = None, tgt_lang: str | None = None
    ) -> list[Record]:
        """Takes the command's input records, as dicts, and returns the output records of all, in order.

        A record has `src` and `tgt`, or `src_doc` and `tgt_doc`. It may have `id`, `src_url`, `tgt_url`,
        `meta`, and languages of its own, which beat those of the call.

        Raises:
            TypeError: a record is not a dict, or holds a value that JSON does not have.
            ValueError: a language of the call is unknown.
        """
        return self._score(map(_arguments.record_as_json, records), src_lang, tgt_lang)

    def _score(self, records: Iterable[bytes], src_lang: str | None, tgt_lang: str | None) -> list[Record]:
        results: list[Record] = []
        position = 0
        for lines in _in_rounds(records, _ROUND_BYTES_PER_THREAD * self._native.threads):
            for batch in self._native.score(lines, position, src_lang, tgt_lang):
                results += json.loads(batch)
            position += len(lines)
        for note in self._native.take_notes():
            warnings.warn(note, stacklevel=3)
        return results


def _in_rounds(records: Iterable[bytes], round_bytes: int) -> Iterator[list[bytes]]:
    """The last round may be empty, so that even a call with no records has its languages checked."""
    lines: list[bytes] = []
    size = 0
    for line in records:
        lines.append(line)
        size += len(line)
        if size >= round_bytes:
            yield lines
            lines = []
            size = 0
    yield lines
