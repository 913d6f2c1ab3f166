//! The letters that a language is written with, as CLDR lists them.

use std::sync::{LazyLock, OnceLock};

use hashbrown::HashMap;
use icu_locale::Locale;
use icu_locale::exemplar_chars::{ExemplarCharacters, ExemplarCharactersBorrowed};

use super::code::Lang;

/// The lower-case letters of a language's own words, in the script that it mostly uses.
#[derive(Clone, Copy)]
pub struct Alphabet(ExemplarCharactersBorrowed<'static>);

impl Alphabet {
    /// Returns `None` for a language that CLDR does not cover.
    pub fn of(lang: Lang) -> Option<Alphabet> {
        static BY_LANG: LazyLock<HashMap<Lang, OnceLock<Option<Alphabet>>>> =
            LazyLock::new(|| Lang::all_with_profiles().map(|lang| (lang, OnceLock::new())).collect());
        match BY_LANG.get(&lang) {
            Some(remembered) => *remembered.get_or_init(|| Alphabet::look_up(lang)),
            None => Alphabet::look_up(lang),
        }
    }

    fn look_up(lang: Lang) -> Option<Alphabet> {
        let locale = Locale::try_from_str(lang.as_str()).ok()?;
        let letters = ExemplarCharacters::try_new_main(&locale.into()).ok()?;
        (!letters.code_points().is_empty()).then_some(Alphabet(letters))
    }

    pub fn contains(&self, letter: char) -> bool {
        self.0.contains(letter)
    }

    /// Alphabets of one script always do.
    pub fn shares_a_letter_with(&self, other: &Alphabet) -> bool {
        self.0.code_points().iter_chars().any(|letter| other.contains(letter))
    }
}
