"""The languages that get a parser from these scripts, and what each borrows from another."""

WITH_TREEBANK = "cs da el es fa fi he id it ja ko nl pt ro ru sv th tr uk vi".split()  # noqa: SIM905

PROJECTED = {
    "ar": "he",
    "bg": "ru",
    "bn": "tr",
    "hi": "ja",
    "hu": "fi",
    "pl": "cs",
    "sw": "id",
    "ta": "tr",
    "ur": "ja",
}
"""The languages with no treebank, each with one whose treebank has a like order of words."""

FAMILIES = {"da": "sv", "it": "es", "pt": "es", "ro": "es", "uk": "ru"} | PROJECTED
"""These languages share what is learnt about a spelling with another."""

UNSPACED = {"ja", "th"}

CHECKED = ["es", "he", "tr", "vi"]
"""An eighth of these training files is left out of the shared training, to choose settings on."""
