"""A filter that OpusFilter loads from its YAML.

filters:
  - BitextdFilter: {languages: [de, en], threshold: 0.5}
    module: bitextd.opusfilter
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from opusfilter import CLEAN_HIGH, ConfigurationError, FilterABC

from ._scorer import Record, Scorer

_BATCH_PAIRS = 4096

Pair = Sequence[str]


class BitextdFilter(FilterABC):  # type: ignore[misc]
    """Accepts a pair whose score is at least the threshold.

    A pair scores 0 if it is invalid, or if bitextd drops it for anything but its score.

    Args:
        languages: those of the two input files, in their order.
        threshold: by default that of the settings, `filter.min_score` or the language pair's own.
        settings: as for `bitextd.Scorer`.
        threads: as for `bitextd.Scorer`.
    """

    score_direction = CLEAN_HIGH
    accept_threshold = 0
    reject_threshold = 1 + 1e-6

    def __init__(
        self,
        languages: Sequence[str] = (),
        threshold: float | None = None,
        settings: Mapping[str, Any] | None = None,
        threads: int | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        if isinstance(languages, str) or len(languages) != 2:
            raise ConfigurationError("BitextdFilter needs two languages, as in `languages: [de, en]`")
        self.src_lang, self.tgt_lang = languages
        try:
            self.scorer = Scorer(settings, threads=threads)
            # A wrong language should stop the step before it opens its outputs.
            self.scorer.score([], [], self.src_lang, self.tgt_lang)
        except (TypeError, ValueError, OSError) as error:
            raise ConfigurationError(f"BitextdFilter: {error}") from error
        self.threshold = self._usual_threshold() if threshold is None else threshold

    def _usual_threshold(self) -> float:
        # A record has the languages in their usual codes, however they were spelled.
        [record] = self.scorer.score([""], [""], self.src_lang, self.tgt_lang)
        langs = {record.get("src_lang"), record.get("tgt_lang")}
        settings = self.scorer.settings["filter"]
        own = [
            score for label, score in settings["min_score_by_pair"].items() if set(label.split("-")) == langs
        ]
        return float(own[0] if own else settings["min_score"])

    def score(self, pairs: Iterable[Pair]) -> Iterator[float]:
        return (score for _, score in self._with_scores(pairs))

    def accept(self, score: float) -> bool:
        return score >= self.threshold

    # OpusFilter's own two would score one pair at a time, on one core.
    def filter(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        return (pair for pair, score in self._with_scores(pairs) if self.accept(score))

    def filterfalse(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        return (pair for pair, score in self._with_scores(pairs) if not self.accept(score))

    def _with_scores(self, pairs: Iterable[Pair]) -> Iterator[tuple[Pair, float]]:
        remaining = iter(pairs)
        while batch := list(islice(remaining, _BATCH_PAIRS)):
            if len(batch[0]) != 2:
                raise ConfigurationError(f"BitextdFilter takes two input files, not {len(batch[0])}")
            sources, targets = zip(*batch, strict=True)
            records = self.scorer.score(sources, targets, self.src_lang, self.tgt_lang)
            yield from zip(batch, map(_score_of, records), strict=True)


def _score_of(record: Record) -> float:
    return float(record["score"]) if set(record["reasons"]) <= {"low_score"} else 0.0
