//! The words of a language by which one word can change what a sentence says, and those that flag it.
//!
//! A list is made of groups. Each starts with its name and a colon: `mon: monday* ?mon tue: tuesday*`.
//!
//! | entry | stands for |
//! | --- | --- |
//! | `word` | that word |
//! | `two_words` | those words, with a space between them |
//! | `stem*`, `*ending`, `*part*` | any word that starts with it, ends in it or holds it |
//! | `^word` | that word at the start of the text |
//! | `?word` | a word that may have the group's meaning, and often has another |
//!
//! An entry inside a longer one of the same list does not count. So the group `none`, which means nothing,
//! holds the exceptions: `may_deny: un* none: under*`.

use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermLists {
    /// `denies` has the plain negations, and `may_deny` whatever else a translator may say in their place.
    pub negation: String,
    /// `asks` has the words that make a question with no mark, and `requests` those of a question that asks
    /// for no answer.
    pub question: String,
    pub weekday: String,
    /// The months that `[calendar]` does not have.
    pub month: String,
    /// The names of languages and of their countries, by the language's code.
    pub language: String,
    pub currency: String,
    /// The units that `[units]` does not have.
    pub unit: String,
    /// Words for a `translation`, those that open a chat's `reply`, a wiki's `namespace`, and those that stand
    /// before a `telephone` number.
    pub label: String,
    /// `explicit` and `suggestive` words, and the `sober` ones of medicine and law.
    pub adult: String,
}
