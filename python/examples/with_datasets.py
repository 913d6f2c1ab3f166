"""Adds a score to each row of a Hugging Face data set, and keeps the good rows."""

from typing import Any

import bitextd
import datasets

scorer = bitextd.Scorer()


def judge(batch: dict[str, Any]) -> dict[str, Any]:
    german = [row["de"] for row in batch["translation"]]
    english = [row["en"] for row in batch["translation"]]
    records = scorer.score(german, english, src_lang="de", tgt_lang="en")
    return {
        "score": [record.get("score", 0.0) for record in records],
        "keep": [record["verdict"] == "keep" for record in records],
    }


rows = [
    {"de": "Der Zug fährt um acht Uhr ab.", "en": "The train leaves at eight o'clock."},
    {"de": "Der Zug fährt um acht Uhr ab.", "en": "My neighbour has two black cats."},
]
corpus = datasets.Dataset.from_dict({"translation": rows})
kept = corpus.map(judge, batched=True).filter(lambda row: row["keep"])
print(kept.to_list())
