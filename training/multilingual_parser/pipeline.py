"""Asks the program that BITEXTD names for its own tokens, word links and trees."""

from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path
from typing import Any

CHECKS = "too_long,untranslated,wrong_language,length_ratio,number_mismatch"
CHECKS += ",not_text,broken_encoding,mismatch,looping"


def bitextd(*arguments: str | Path, text: str = "") -> str:
    command = [os.environ["BITEXTD"], *arguments]
    result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
    if result.returncode != 0:
        raise SystemExit(f"bitextd {arguments[0]} failed: {result.stderr}")
    return result.stdout


def explain(lang: str, pairs: list[tuple[str, str]], *settings: str) -> list[dict[str, Any]]:
    """The record of each pair of a sentence and its English, with no check in the way of its tokens."""
    records = "".join(json.dumps({"src": source, "tgt": english}) + "\n" for source, english in pairs)
    arguments = ["clean", "--explain", "--threads=1", f"--src-lang={lang}", "--tgt-lang=en"]
    for setting in (f"filter.disabled={CHECKS}", "dedupe.enabled=false", "learn.enabled=false", *settings):
        arguments += ["--set", setting]
    return [json.loads(line) for line in bitextd(*arguments, text=records).split("\n")[:-1]]


def tokenise(lang: str, sentences: list[str]) -> list[list[str]]:
    records = explain(lang, [(sentence, "none") for sentence in sentences])
    return [record.get("src_tokens", []) for record in records]


def parse(sentences: list[list[str]], parser: str) -> str:
    """The trees, in CoNLL-U. `parser` is the flag that chooses one."""
    blank_columns = "\t_" * 8
    conllu = "".join(
        "".join(f"{number}\t{word}{blank_columns}\n" for number, word in enumerate(words, 1)) + "\n"
        for words in sentences
    )
    return bitextd("parse", parser, text=conllu)
