#!/usr/bin/env python3
"""List the common words of the languages that share a script: word_languages.py > WORDS.tsv

Each line has a language, a word and its share of running text, for `bitextd train languages`.
"""

from __future__ import annotations

import re

import wordfreq

LANGUAGES = "ar bg ca cs da de en es fa fi fr hu id is it lt lv mk nb nl pl pt ro ru sh sk sl sv tr uk ur vi"
# wordfreq has one list for Serbo-Croatian.
OUR_CODES = {"sh": "hr"}
ENGLISH_WORDS = 30_000
WORDS_OF_EACH_OTHER = 8000


def main() -> None:
    listed: set[str] = set()
    for lang in LANGUAGES.split():
        words = wordfreq.top_n_list(lang, ENGLISH_WORDS if lang == "en" else WORDS_OF_EACH_OTHER, "small")
        listed.update(filter(re.compile(r"[^\W\d_]+").fullmatch, words))
    for lang in LANGUAGES.split():
        for word, share in wordfreq.get_frequency_dict(lang, "small").items():
            if word in listed:
                print(f"{OUR_CODES.get(lang, lang)}\t{word}\t{share:.3g}")


if __name__ == "__main__":
    main()
