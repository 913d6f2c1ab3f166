"""What `machine` must be on `scored`, by the published pairs alone, and what an export makes of it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from urllib.parse import urlsplit

from .deployment import Deployment, Json

# These are the constants of docs/quality.md.
TYPICAL_MACHINE = 0.2
MAX_LEAN = 4
PRIOR_PAIRS = 4
SITE_WEIGHT = 1.5


def log_odds(probability: float) -> float:
    return math.log(probability / (1 - probability))


def site_of(pair: Json) -> str:
    """The crawls of these tests have no public suffix of two labels, and keep both sides on one site."""
    host = urlsplit(pair.get("src_url") or pair.get("tgt_url") or "").hostname or ""
    return ".".join(host.split(".")[-2:])


def machines_so_far(scored: list[Json]) -> Iterator[tuple[Json, float]]:
    leans: dict[tuple[str, frozenset[str]], list[float]] = defaultdict(list)
    for pair in sorted(scored, key=lambda pair: pair["rev"]):
        own = log_odds(pair["machine_alone"])
        earlier = leans[site_of(pair), frozenset([pair["src_lang"], pair["tgt_lang"]])]
        yield pair, 1 / (1 + math.exp(-own - SITE_WEIGHT * sum(earlier) / (len(earlier) + PRIOR_PAIRS)))
        if site_of(pair):
            earlier.append(max(-MAX_LEAN, min(MAX_LEAN, own - log_odds(TYPICAL_MACHINE))))


def exported_machines(deployment: Deployment) -> list[tuple[str, float, float]]:
    return [(pair["id"], pair["machine"], pair["quality"]) for pair in deployment.export()]
