"""Small bilingual sites whose right pairs are known."""

import json
import random

DICTIONARY = """Hund:dog Garten:garden Brief:letter Wald:forest Arzt:doctor Zug:train Tisch:table
    Berg:mountain Lehrer:teacher Fluss:river Wein:wine Vogel:bird Himmel:sky Baum:tree Turm:tower
    Hafen:harbour König:king Mond:moon Stein:stone Schlüssel:key Spiegel:mirror Koch:cook Kaffee:coffee
    Schnee:snow"""
NOUNS = [pair.split(":") for pair in DICTIONARY.split()]
SENTENCES = [
    "Der {} ist seit dem Jahr {} auf dem Bild, und die {} Besucher sehen ihn dort gern.",
    "The {} has been in the picture since the year {}, and the {} visitors like to see it there.",
]


class Sites:
    """Each site has a sure pair, a doubtful one, a page with no partner and an empty one."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.count = 0
        self.pairs: list[tuple[str, str]] = []
        self.unpaired: list[tuple[str, str]] = []
        self.invalid = 0

    def versions(self, nouns: list[list[str]]) -> list[str]:
        facts = [(noun, self.random.randint(1200, 1999), self.random.randint(100, 999)) for noun in nouns]
        return [
            "".join(f"<p>{sentence.format(noun[side], *numbers)}" for noun, *numbers in facts)
            for side, sentence in enumerate(SENTENCES)
        ]

    def next(self) -> list[bytes]:
        """The records of one more site in any order, and one that is no page."""
        self.count += 1
        root = f"https://www.site{self.count}.example"
        nouns = self.random.sample(NOUNS, len(NOUNS))
        pages = {f"{root}/empty": "<nav>Menu</nav>", f"{root}/alone": self.versions(nouns[20:])[0]}
        for paths, part in [(("de/a", "en/a"), nouns[:14]), (("neues", "news"), nouns[14:20])]:
            german, english = (f"{root}/{path}" for path in paths)
            pages |= zip([german, english], self.versions(part), strict=True)
            self.pairs.append((german, english))
        self.unpaired += [(f"{root}/empty", "no_text"), (f"{root}/alone", "no_partner")]
        self.invalid += 1
        records = [json.dumps({"url": url, "html": html}).encode() for url, html in pages.items()]
        records.append(b'{"html": "<p>A page with no URL"}')
        self.random.shuffle(records)
        return records
