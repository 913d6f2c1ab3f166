#!/usr/bin/env python3
"""Measure the filter on short look-alikes: look_alikes.py BITEXTD CATALOGUE... [ARGUMENTS...]

A CATALOGUE is the path of a program's gettext file, with {} for the language, such as
/usr/share/locale/{}/LC_MESSAGES/vlc.mo. Its strings become a labelled set by tools/look_alikes.py beside
$DATA, by default ../shared/data. Dedupe and learning are off. ARGUMENTS, such as --set, go to bitextd.
"""

from __future__ import annotations

import argparse
import gettext
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

from noise import SETTINGS
from quality import DATA, Judged, auc, run

LOCALES = {lang: lang for lang in ["ar", "de", "es", "fi", "fr", "ja", "ko", "pl"]}
LOCALES |= {"pt": "pt_BR", "ru": "ru", "tr": "tr", "zh": "zh_CN"}
ACCELERATOR = re.compile(r" ?\([_&]\w\)|[_&](?=\w)")


def strings(catalogue: Path) -> list[str]:
    """Lines of a translation, a tab and its English, without the marks of keyboard accelerators."""
    with catalogue.open("rb") as file:
        messages = vars(gettext.GNUTranslations(file))["_catalog"]
    pairs = (
        (foreign, key.rpartition("\x04")[2]) for key, foreign in messages.items() if isinstance(key, str)
    )
    return ["\t".join(" ".join(ACCELERATOR.sub("", side).split()) for side in pair) for pair in pairs]


def labelled_rows(catalogue: Path) -> list[list[str]]:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".tsv") as file:
        print(*strings(catalogue), sep="\n", file=file, flush=True)
        command = [sys.executable, str(DATA.parent / "tools" / "look_alikes.py"), file.name]
        output = subprocess.run(command, capture_output=True, check=True).stdout
    return [line.decode().split("\t") for line in output.splitlines()]


def figures(bitextd: list[str], lang: str, rows: list[list[str]]) -> list[float]:
    records = (json.dumps({"src_lang": lang, "tgt_lang": "en", "src": row[0], "tgt": row[1]}) for row in rows)
    results = map(
        json.loads, run([bitextd[0], "clean", "--format", "jsonl", *SETTINGS, *bitextd[1:]], records)
    )
    pairs = [
        Judged(row[2] == "1", row[3], result["score"], result["verdict"] == "keep", None, result["reasons"])
        for row, result in zip(rows, results, strict=True)
    ]
    dropped = [mean(not p.kept for p in pairs if p.label == label) for label in ("same_length", "near_miss")]
    return [auc(pairs), mean(pair.kept for pair in pairs if pair.good), *dropped]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("catalogues", nargs="+")
    options, others = parser.parse_known_args()
    print("", "AUC", "good kept", "same_length dropped", "near_miss dropped", sep="\t")
    table = {}
    for lang, locale in LOCALES.items():
        sets = [labelled_rows(Path(catalogue.format(locale))) for catalogue in options.catalogues]
        each = [figures([options.bitextd, *others], lang, rows) for rows in sets]
        table[lang] = [mean(column) for column in zip(*each, strict=True)]
    table["mean"] = [mean(column) for column in zip(*table.values(), strict=True)]
    for name, row in table.items():
        print(name, *(f"{figure:.3f}" for figure in row), sep="\t")


if __name__ == "__main__":
    main()
