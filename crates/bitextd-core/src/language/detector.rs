//! Guesses the language of a text, with the Compact Language Detector 2 (CLD2).
//!
//! The safe wrapper crate `cld2` does not build on ARM Linux and has no best-effort mode, so the calls are
//! made here. CLD2 has no state but constant tables, which are read from the binary as they are needed.

use std::ffi::{CStr, CString, c_int};
use std::ptr::{null, null_mut};

use cld2_sys::{CLDHints, Encoding, Language};

use super::code::Lang;

/// Makes CLD2 answer for a short text too. It is `kCLDFlagBestEffort` in `compact_lang_det.h`.
const BEST_EFFORT: c_int = 0x4000;

/// So much of a text is enough to tell its language.
const MAX_TEXT_BYTES: usize = 4096;

/// CLD2 looks a few bytes past the end of its text.
const PADDING: &[u8] = &[0; 8];

/// The codes that CLD2 spells in its own way, each after ours.
const DETECTOR_CODES: [(&str, &str); 4] = [("he", "iw"), ("jv", "jw"), ("nb", "no"), ("fil", "tl")];

/// The languages of one group are too alike to be told apart in a sentence.
const TOO_ALIKE: [&[&str]; 10] = [
    &["id", "ms"],
    &["bs", "hr", "sr"],
    &["no", "nb", "nn"],
    &["tl", "fil"],
    &["en", "sco"],
    &["ak", "tw"],
    &["rn", "rw"],
    &["nr", "ss", "xh", "zu"],
    &["nso", "st", "tn"],
    &["bo", "dz"],
];

/// What the detector makes of a text.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub lang: Lang,
    /// How typical of `lang` the text is, in points for each byte. Ordinary prose has about 1.
    pub fit: f32,
    /// Whether no other language comes close.
    pub is_clear: bool,
}

impl Guess {
    /// Returns `None` if the text is like no language that the detector knows.
    pub fn of(text: &str) -> Option<Guess> {
        detect(text, Language::UNKNOWN_LANGUAGE)
    }

    /// The guess of a detector that expects `lang`. That gets a head start, and its nearest relatives are
    /// not considered, so the answer often says how well the text fits `lang` itself.
    pub fn expecting(lang: Lang, text: &str) -> Option<Guess> {
        detect(text, detector_language(lang))
    }

    /// Whether the text may be in `lang`, as far as the detector can tell languages apart.
    pub fn allows(&self, lang: Lang) -> bool {
        Guess::are_too_alike(self.lang, lang)
    }

    /// Whether a sentence is too little to tell the two languages apart.
    pub fn are_too_alike(one: Lang, other: Lang) -> bool {
        let has_both = |group: &&[&str]| group.contains(&one.as_str()) && group.contains(&other.as_str());
        one == other || TOO_ALIKE.iter().any(has_both)
    }

    /// Whether the detector knows `lang`. It takes any other language for the nearest that it does know.
    pub fn can_be(lang: Lang) -> bool {
        detector_language(lang) != Language::UNKNOWN_LANGUAGE
    }
}

fn detector_language(lang: Lang) -> Language {
    let respelled = DETECTOR_CODES.iter().find(|(ours, _)| *ours == lang.as_str());
    let code = CString::new(respelled.map_or(lang.as_str(), |(_, code)| code)).expect("a code has no NUL");
    // SAFETY: the code ends in NUL, and outlives the call.
    unsafe { cld2_sys::CLD2_GetLanguageFromName(code.as_ptr()) }
}

fn our_lang(language: Language) -> Option<Lang> {
    // SAFETY: for any language CLD2 returns a static string that ends in NUL.
    let code = unsafe { CStr::from_ptr(cld2_sys::CLD2_LanguageCode(language)) }.to_str().ok()?;
    let respelled = DETECTOR_CODES.iter().find(|(_, theirs)| *theirs == code);
    code.parse().ok().or_else(|| respelled?.0.parse().ok())
}

fn detect(text: &str, expected: Language) -> Option<Guess> {
    let text = &text[..text.floor_char_boundary(MAX_TEXT_BYTES)];
    let padded = [text.as_bytes(), PADDING].concat();
    let hints = CLDHints {
        content_language_hint: null(),
        tld_hint: null(),
        encoding_hint: Encoding::UNKNOWN_ENCODING as c_int,
        language_hint: expected,
    };
    let is_plain_text = true;
    let mut languages = [Language::UNKNOWN_LANGUAGE; 3];
    let mut percentages = [0; 3];
    let mut points_per_kibibyte = [0.0; 3];
    let mut bytes_scored = 0;
    let mut is_clear = false;
    // SAFETY: the text is valid UTF-8 and padded, each array has the three places that CLD2 fills, and the
    // list of chunks may be null.
    unsafe {
        cld2_sys::CLD2_ExtDetectLanguageSummary4(
            padded.as_ptr().cast(),
            text.len() as c_int,
            is_plain_text,
            &hints,
            BEST_EFFORT,
            languages.as_mut_ptr(),
            percentages.as_mut_ptr(),
            points_per_kibibyte.as_mut_ptr(),
            null_mut(),
            &mut bytes_scored,
            &mut is_clear,
        );
    }
    Some(Guess { lang: our_lang(languages[0])?, fit: points_per_kibibyte[0] as f32 / 1024.0, is_clear })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_detector_answers_in_our_codes() {
        let guess = Guess::of("אתמול הלכתי לשוק עם אמא שלי").unwrap();
        assert_eq!(guess.lang.as_str(), "he");
        assert!(Guess::can_be(guess.lang) && Guess::can_be("nb".parse().unwrap()));
        assert!(!Guess::can_be("gsw".parse().unwrap()));
        assert!(Guess::of("").is_none());
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]

        #[test]
        fn any_text_gets_a_finite_fit_or_no_guess(text in "(?s).{0,2000}") {
            assert!(Guess::expecting(Lang::DE, &text).is_none_or(|guess| guess.fit.is_finite()));
        }
    }
}
