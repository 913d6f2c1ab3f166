"""A seeded crawl: sentence pairs and documents in two language pairs, with repeats and bad records.

A repeat goes to the partition of its original, and all other sentences differ. So the verdicts do
not depend on how the partitions interleave.
"""

import json
import random
from collections.abc import Iterator
from itertools import islice

from .deployment import Json, Raw

LANGUAGES = ["en", "de", "fr"]
# No model knows it: its words are invented, and so are their translations.
UNKNOWN = "eu"
SYLLABLES = [["ku", "zo", "pix", "vut", "gok", "juz"], ["bre", "fla", "mny", "shw", "dre", "lly"]]
SLOTS = [
    """The teacher|Der Lehrer|Le professeur; My sister|Meine Schwester|Ma sœur;
    The doctor|Der Arzt|Le médecin; Our neighbour|Unser Nachbar|Notre voisin;
    The child|Das Kind|L'enfant; His mother|Seine Mutter|Sa mère; The student|Der Student|L'étudiant;
    The king|Der König|Le roi; Your friend|Dein Freund|Ton ami; The woman|Die Frau|La femme;
    The farmer|Der Bauer|Le fermier; Her father|Ihr Vater|Son père""",
    """buys|kauft|achète; sells|verkauft|vend; finds|findet|trouve; paints|malt|peint; sees|sieht|voit;
    repairs|repariert|répare; loses|verliert|perd; hides|versteckt|cache; washes|wäscht|lave""",
    """a table|einen Tisch|une table; the car|das Auto|la voiture; a book|ein Buch|un livre;
    the key|den Schlüssel|la clé; a chair|einen Stuhl|une chaise; the bicycle|das Fahrrad|le vélo;
    a lamp|eine Lampe|une lampe; the boat|das Boot|le bateau; a bottle|eine Flasche|une bouteille;
    the door|die Tür|la porte; a hat|einen Hut|un chapeau; the picture|das Bild|le tableau""",
    """in the garden|im Garten|dans le jardin; at the station|am Bahnhof|à la gare;
    at home|zu Hause|à la maison; in the city|in der Stadt|dans la ville;
    at the market|auf dem Markt|au marché; at school|in der Schule|à l'école;
    in the kitchen|in der Küche|dans la cuisine; in the forest|im Wald|dans la forêt""",
    """today|heute|aujourd'hui; on Monday|am Montag|le lundi; in winter|im Winter|en hiver;
    at night|nachts|la nuit; every morning|jeden Morgen|chaque matin; in summer|im Sommer|en été;
    on Friday|am Freitag|le vendredi""",
    """with joy|mit Freude|avec joie; without help|ohne Hilfe|sans aide; again|wieder|encore;
    alone|allein|seul; for us|für uns|pour nous; very slowly|sehr langsam|très lentement;
    with care|mit Sorgfalt|avec soin""",
]
PHRASES = [[phrase.strip().split("|") for phrase in slot.split(";")] for slot in SLOTS]
BAD = [b'{"src":"cut o', b"\xff\xfe", b"[]", b'{"src":1,"tgt":"b"}', b'{"src":"a","tgt":"b","src_lang":"xx"}']


class Crawl:
    def __init__(self, seed: int, partitions: int = 1, languages: tuple[str, ...] = ("de", "fr")) -> None:
        self.languages = languages
        self.random = random.Random(seed)
        self.count = 0
        self.used: set[str] = set()
        self.earlier: list[list[Json]] = [[] for _ in range(partitions)]

    def sentence(self, language: str) -> tuple[str, str]:
        """Returns a foreign sentence and its English translation."""
        if language == UNKNOWN:
            ranks = [int(6 ** (4 * self.random.random())) for _ in range(self.random.randint(8, 14))]
            words = [[rank // 6**place % 6 for place in range(4)] for rank in ranks]
            foreign, english = (
                " ".join("".join(side[n] for n in word) for word in words) for side in SYLLABLES
            )
            return f"{foreign}.", f"{english}."
        while True:
            phrases = [self.random.choice(slot) for slot in PHRASES[: self.random.randint(4, 6)]]
            foreign, english = (
                " ".join(p[LANGUAGES.index(side)] for p in phrases) for side in [language, "en"]
            )
            if foreign not in self.used:
                self.used.add(foreign)
                return f"{foreign}.", f"{english}."

    def pair(self, language: str = "de", **fields: object) -> Json:
        src, tgt = self.sentence(language)
        self.count += 1
        return {
            "id": f"r{self.count}",
            "src_lang": language,
            "tgt_lang": "en",
            "src": src,
            "tgt": tgt,
            **fields,
        }

    def document(self, sentences: int, language: str = "de", **fields: object) -> Json:
        record = self.pair(language, **fields)
        sides = [
            (record.pop("src"), record.pop("tgt")),
            *(self.sentence(language) for _ in range(sentences - 1)),
        ]
        return record | {"src_doc": [src for src, _ in sides], "tgt_doc": [tgt for _, tgt in sides]}

    def __iter__(self) -> Iterator[Raw]:
        while True:
            partition = self.random.randrange(len(self.earlier))
            earlier = self.earlier[partition]
            language = self.random.choice(self.languages)
            draw = self.random.random()
            if draw < 0.04:
                yield partition, self.random.choice(BAD)
                continue
            record = self.pair(language)
            if language != UNKNOWN and self.count % 3:
                record["src_url"] = f"https://www.crawled{self.count % 5}.example/{self.count}"
            if draw < 0.14:
                record = self.document(self.random.randint(2, 8), language, meta={"page": self.count})
                record["tgt_doc"].append("Subscribe to our newsletter for all the latest offers and events!")
            elif draw < 0.18:
                record["src"] = record["tgt"]
            elif draw < 0.32 and earlier:
                record = self.random.choice(earlier) | {"id": record["id"]}
                if draw < 0.24:
                    record["tgt"] = record["tgt"].replace(".", "!")
            else:
                earlier.append(record)
            yield partition, encoded(record)

    def take(self, count: int) -> list[Raw]:
        return list(islice(self, count))


def encoded(record: Json) -> bytes:
    return json.dumps(record, ensure_ascii=False).encode()


def raw(*records: Json) -> list[Raw]:
    return [(0, encoded(record)) for record in records]
