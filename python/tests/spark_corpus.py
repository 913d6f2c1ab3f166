"""A seeded corpus for the Spark job, whose repeats, templates and rivals are spread over all its blocks."""

import json
import random

LANGS = ["de", "fr", "en"]
SUBJECTS = """Mein Bruder|Mon frère|My brother; Meine Mutter|Ma mère|My mother; Der König|Le roi|The king;
    Das Kind|L'enfant|The child; Der Arzt|Le médecin|The doctor; Die Frau|La femme|The woman;
    Mein Freund|Mon ami|My friend; Der Mann|L'homme|The man; Der Lehrer|Le professeur|The teacher;
    Unser Nachbar|Notre voisin|Our neighbour; Mein Vater|Mon père|My father; Er|Il|He"""
VERBS = """kauft|achète|buys; sucht|cherche|seeks; verkauft|vend|sells; findet|trouve|finds; sieht|voit|sees;
    liebt|aime|loves; zeichnet|dessine|draws; wäscht|lave|washes; vergisst|oublie|forgets"""
OBJECTS = """ein Haus|une maison|a house; ein Buch|un livre|a book; einen Hund|un chien|a dog;
    einen Apfel|une pomme|an apple; ein Auto|une voiture|a car; einen Tisch|une table|a table;
    ein Pferd|un cheval|a horse; eine Blume|une fleur|a flower; einen Schlüssel|une clé|a key;
    einen Hut|un chapeau|a hat; ein Boot|un bateau|a boat; eine Katze|un chat|a cat"""
ENDS = """.|.|.; _im Garten.|_dans le jardin.|_in the garden.; _in der Stadt.|_en ville.|_in the city.;
    _am Morgen.|_le matin.|_in the morning.; _für die Schule.|_pour l'école.|_for the school.;
    _im Winter.|_en hiver.|_in winter.; _und einen Stuhl.|_et une chaise.|_and a chair.;
    _mit der Familie.|_avec la famille.|_with the family.; _nach der Arbeit.|_après le travail.|_after work.;
    _und einen Hut.|_et un chapeau.|_and a hat.; _im Wald.|_dans la forêt.|_in the forest."""
SLOTS = [
    [entry.strip().replace("_", " ").split("|") for entry in slot.split(";")]
    for slot in (SUBJECTS, VERBS, OBJECTS, ENDS)
]
CITIES = [
    "Berlin",
    "Oslo",
    "Madrid",
    "Paris",
    "Dublin",
    "Lima",
    "Tokyo",
    "Boston",
    "Sydney",
    "Toronto",
    "Hamburg",
    "Chicago",
]
FIXED_END = [SLOTS[2][0], SLOTS[3][2]]
SMALL_WORDS = [
    "a",
    "one",
    "some",
    "such a",
    "just a",
    "also a",
    "a new",
    "a nice",
    "only a",
    "even a",
    "now a",
    "still a",
    "a small",
]
# The second pair has this sentence of a test set, and is also a variant of the first.
TEST_SENTENCE = "The king buys 3 horses in winter."
BAD_LINES = [
    b"{not json",
    b'{"src": "Hallo"}',
    b'{"src_lang": "de", "tgt_lang": "qq", "src": "a", "tgt": "b"}',
]


def sentences(words):
    """One sentence in each language."""
    return ["{} {} {}{}".format(*(word[side] for word in words)) for side in range(len(LANGS))]


def new_texts(chance):
    kind = chance.random()
    if kind < 0.03:
        start, end = chance.sample(CITIES, 2)
        phrases = ["Günstige Flüge von {} nach {} buchen.", "Réservez des vols pas chers de {} à {}."]
        return [phrase.format(start, end) for phrase in [*phrases, "Book cheap flights from {} to {}."]]
    texts = sentences([chance.choice(slot) for slot in SLOTS])
    if kind < 0.06:
        # Many translations of a few sentences, which differ in a word that says little.
        german, french, english = sentences([slot[chance.randrange(2)] for slot in SLOTS[:2]] + FIXED_END)
        small_word = chance.choice(SMALL_WORDS)
        return [german, french, english.replace(" a ", f" {small_word} ", 1)]
    if kind < 0.12:
        return [*texts[:2], sentences([chance.choice(slot) for slot in SLOTS])[2]]
    return texts


def new_record(chance, earlier_records):
    if earlier_records and chance.random() < 0.15:
        copy = dict(chance.choice(earlier_records))
        if "src" in copy and chance.random() < 0.5:
            copy["src"], copy["tgt"] = (copy[side].rstrip(".") + "!" for side in ("src", "tgt"))
        return copy
    src, tgt = chance.choice([(0, 2), (0, 2), (2, 0), (1, 2)])
    record = {"src_lang": LANGS[src], "tgt_lang": LANGS[tgt]}
    if chance.random() < 0.01:
        document = [new_texts(chance) for _ in range(5)]
        record["src_doc"], record["tgt_doc"] = (
            " ".join(row[side] for row in document) for side in (src, tgt)
        )
    else:
        texts = new_texts(chance)
        record["src"], record["tgt"] = texts[src], texts[tgt]
    if chance.random() < 0.8:
        record["src_url"] = f"https://www.site{int(chance.paretovariate(0.5))}.example/page"
    if chance.random() < 0.1:
        record["meta"] = chance.choice(["text", 7, {"crawl": [1, None]}])
    return record


def lines_of_corpus(count):
    chance = random.Random(21)
    records = []
    for number in (2, 3):
        src, tgt = f"Der König kauft {number} Pferde im Winter.", TEST_SENTENCE.replace("3", str(number))
        records.append({"src_lang": "de", "tgt_lang": "en", "src": src, "tgt": tgt})
    while len(records) < count:
        records.append(new_record(chance, records))
    lines = [json.dumps(record, ensure_ascii=False).encode() for record in records]
    for line in [*BAD_LINES, b"", b" "]:
        lines.insert(chance.randrange(len(lines)), line)
    return lines
