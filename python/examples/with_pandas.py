"""Adds the verdicts to a pandas table. An empty cell makes its own row invalid."""

import bitextd
import pandas

table = pandas.DataFrame(
    {
        "de": ["Der Zug fährt um acht Uhr ab.", "Der Zug fährt um acht Uhr ab.", None],
        "en": ["The train leaves at eight o'clock.", "My neighbour has two black cats.", "Good morning."],
    }
)
records = bitextd.Scorer().score(table["de"], table["en"], src_lang="de", tgt_lang="en")
table = table.join(pandas.DataFrame(records, index=table.index, columns=["score", "verdict", "reasons"]))
print(table.to_string())
