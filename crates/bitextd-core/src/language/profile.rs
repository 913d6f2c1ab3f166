//! What a language's data file says. `languages/default.toml` has the value of each key that a file omits.

use serde::{Deserialize, Deserializer};
use unicode_script::Script;

use super::term_lists::TermLists;
use super::units::UnitNames;
use super::word_lists::{WordPieces, WordSet, WordValues};

/// Everything that the rules know of one language.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    /// The script, by its Unicode name. Without one, a text may be in any script.
    #[serde(default, deserialize_with = "script_by_name")]
    pub script: Option<Script>,
    /// Whether kana stand among its Chinese characters, as in Japanese.
    pub uses_kana: bool,
    pub spaces_between_words: bool,
    /// Whether every noun has a capital, so that a capital is no sign of a name.
    pub capitalises_nouns: bool,
    /// Whether its files are in Windows-1252 when they are in an encoding of single bytes.
    pub uses_windows_1252: bool,
    /// The top-level domain, such as `cn`, that the detector of encodings is given as a hint.
    pub encoding_hint_domain: Option<String>,
    pub stemmer: Option<Stemming>,
    pub sentences: SentenceHabits,
    pub abbreviations: Abbreviations,
    pub apostrophes: Apostrophes,
    pub language_check: LanguageCheckWords,
    pub numbers: NumberWords,
    pub calendar: Calendar,
    pub units: UnitNames,
    pub terms: TermLists,
}

/// How words are stemmed. A stored lexicon holds hashes of stems, so to change, add or remove the stemmer
/// of a language spoils every lexicon that was made for it.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stemming {
    pub algorithm: rust_stemmers::Algorithm,
    /// Whether the stemmer is only for the foreign words in a language of another script.
    #[serde(default)]
    pub only_ascii_words: bool,
}

/// Punctuation that bears on where a sentence ends.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SentenceHabits {
    /// Whether a full stop makes a number an ordinal.
    pub dotted_ordinals: bool,
    /// Whether `»` opens a quotation.
    pub guillemets_point_inward: bool,
    /// Marks that end a sentence in this language alone, such as the Greek `;`.
    pub own_stops: Vec<char>,
    /// How a sentence goes on after a quotation that has a stop of its own.
    pub after_quotation: Vec<String>,
    /// This is set for a language in which a space ends a sentence.
    pub spaced_clauses: Option<SpacedClauses>,
}

/// The words beside a space that show whether it ends a sentence.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpacedClauses {
    /// Particles that close a sentence.
    pub final_words: Vec<String>,
    /// Words that tie their clause to the one before.
    pub continuing_words: Vec<String>,
    /// Words that lead on to the next clause.
    pub leading_words: Vec<String>,
}

/// What the words around a full stop say about the end of a sentence.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Abbreviations {
    /// Abbreviations that never end a sentence.
    pub never_final: WordSet,
    /// Abbreviations that stand before a number.
    pub before_numbers: WordSet,
    /// Abbreviations that end a sentence only if one of the `sentence_openers` follows.
    pub seldom_final: WordSet,
    /// Words that have a capital only at the start of a sentence, written with that capital.
    pub sentence_openers: WordSet,
}

/// Where the tokeniser cuts a word that has an apostrophe. Models and the journal store hashes of tokens,
/// so a change here makes them miss the words that it touches.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Apostrophes {
    /// Words that make a token with the apostrophe after them, as in `l'eau`.
    pub elided_words: WordSet,
    /// Endings that make a token with the apostrophe before them, as in `we'll`.
    pub clitics: WordSet,
    /// Whether `n't` is a token.
    pub splits_nt: bool,
    /// Whether an apostrophe after an s is a plural's possessive, and opens no quotation.
    pub marks_plural_possessive: bool,
}

/// The words by which text is known to be in the language.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LanguageCheckWords {
    /// The commonest words. They bear the detector out on a short text.
    pub small_words: WordSet,
    /// Whether a text that is rich in them needs no detector. That is not so where a neighbour shares most of
    /// them, as Galician does with Spanish.
    pub small_words_suffice: bool,
    /// Words that make about a tenth of any long text, and are rare in other languages.
    pub telltale_words: WordSet,
}

/// How numbers are written.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NumberWords {
    /// Whether `1,5` is one and a half.
    pub decimal_comma: bool,
    /// Words that are a number by themselves.
    pub words: WordValues,
    pub compounds: Option<NumberCompounds>,
    /// Words, such as "and" and "the", that are written as one with the number word or the month after them.
    pub prefixes: Vec<String>,
    /// Words for ten that multiply the number before them, as in `dua puluh`.
    pub times_ten: WordSet,
    /// Whether four and twenty, in that order, are eighty.
    pub counts_in_scores: bool,
    /// Words that are surely a number, though their value is so small that it would be doubted.
    pub certain_words: WordSet,
    /// Number words that, standing alone, may mean something else.
    pub ambiguous_words: WordSet,
    /// Tokens that may stand between the words of one number.
    pub joiners: WordSet,
    /// Phrases that add a half to the number before them.
    pub and_a_half: Vec<String>,
    /// The endings that make a number word an ordinal.
    pub ordinal_endings: Vec<String>,
    /// Words that multiply the number before them.
    pub scales: WordValues,
    /// Whether a scale stands before its number instead, as in `milioni 3`.
    pub scales_come_first: bool,
    /// Words that may stand between digits and their scale, as in `20 de milioane`.
    pub before_scales: WordSet,
    /// Tokens that stand for the decimal point, as in `1米85`.
    pub decimal_points: WordSet,
    /// Words that make the percentage before them a discount.
    pub discount_words: WordSet,
    /// Measures that a translator may convert, by a factor that is often loose.
    pub customary_measures: WordSet,
}

/// How a language joins number words into one word, such as `vierundzwanzig`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NumberCompounds {
    /// Where one piece starts another, the longer must come first.
    pub pieces: WordPieces,
    /// What may stand between two pieces.
    pub joiner: Option<String>,
    /// What may follow the last piece.
    pub endings: WordSet,
}

/// How dates and times of day are written.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calendar {
    /// The names of the months, each with its number.
    pub months: WordValues,
    /// Whether a month's name is taken for one even without a capital.
    pub months_are_lower_case: bool,
    /// Words that make the number before them an hour.
    pub hour_words: WordSet,
    /// The beginnings of more such words.
    pub hour_word_starts: Vec<String>,
    /// Words beside an hour that may be counted from six o'clock, as in Swahili and Thai.
    pub six_hour_words: WordSet,
    /// How the letters start that make a year a decade or a century, as in `1980s` and `1800-talet`.
    pub decade_endings: Vec<String>,
    /// The names of eras, each with the common year before its first.
    pub eras: WordValues,
    /// The other calendars whose years the language uses.
    pub other_years: Vec<OtherYears>,
    /// The months of those calendars. Their days have other numbers than the common ones.
    pub other_months: WordSet,
}

/// The years of a calendar, and where they lie in the common one.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OtherYears {
    /// The least and the greatest number that is taken for such a year.
    pub from: f64,
    pub to: f64,
    /// When its year 0 began, as a common year with a fraction.
    pub year_zero: f64,
    /// The length of its year, in common years.
    pub year_length: f64,
}

fn script_by_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Script>, D::Error> {
    let name = String::deserialize(deserializer)?;
    match Script::from_full_name(&name) {
        Some(script) => Ok(Some(script)),
        None => Err(serde::de::Error::custom(format!("{name:?} is not the Unicode name of a script"))),
    }
}
