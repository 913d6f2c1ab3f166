//! Language codes. Every usual spelling of a language gives the same [`Lang`].

use std::fmt;
use std::str::FromStr;

use unicode_script::Script;

use super::profile::Profile;
use super::profile_files;
use crate::spelled_as_text;

/// A language, by its two-letter ISO 639 code where it has one, else by its three-letter code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lang([u8; 3]);

/// Codes that ISO 639-3 does not tie to a two-letter code, though every corpus does: library codes
/// (639-2/B), withdrawn codes, and the standard member of a macrolanguage.
const ALIASES: &str = "alb:sq arm:hy baq:eu bur:my chi:zh cze:cs dut:nl fre:fr geo:ka ger:de \
    gre:el ice:is mac:mk mao:mi may:ms per:fa rum:ro slo:sk tib:bo wel:cy iw:he in:id ji:yi \
    cmn:zh arb:ar pes:fa zsm:ms swh:sw lvs:lv ekk:et als:sq azj:az uzn:uz khk:mn npi:ne ory:or";

/// BCP 47 lets these languages follow the code of their macrolanguage, so `zh-yue` is Cantonese. Any three
/// letters will not do, since `zh-CHS` and `ar-SAU` are common, and name no other language.
const EXTENDED_LANGUAGES: [(&str, &str); 2] = [
    ("zh", "cdo cjy cmn cnp cpx csp czh czo gan hak hsn lzh mnp nan wuu yue"),
    ("ar", "acm acq acw aeb afb ajp apc apd arb arq ars ary arz ayl ayn ayp shu"),
];

/// ISO's codes for "uncoded", "several", "undetermined" and "no language".
const NOT_LANGUAGES: [&str; 4] = ["mis", "mul", "und", "zxx"];

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a language code (expected one such as zh, zh-CN or zho)")]
pub struct UnknownLanguage(String);

impl Lang {
    pub const DE: Lang = Lang(*b"de\0");
    pub const EN: Lang = Lang(*b"en\0");
    pub const FR: Lang = Lang(*b"fr\0");
    pub const JA: Lang = Lang(*b"ja\0");
    pub const ZH: Lang = Lang(*b"zh\0");

    pub fn as_str(&self) -> &str {
        std::str::from_utf8(self.letters()).expect("a code is ASCII")
    }

    /// Its name in English.
    pub fn name(self) -> &'static str {
        let code = self.as_str();
        let language = isolang::Language::from_639_1(code).or_else(|| isolang::Language::from_639_3(code));
        language.map_or("", |language| language.to_name().trim_start_matches("Modern "))
    }

    fn letters(&self) -> &[u8] {
        let length = if self.0[2] == 0 { 2 } else { 3 };
        &self.0[..length]
    }

    /// What is known of the language. After the first call this takes no lock and hashes nothing.
    pub fn profile(self) -> &'static Profile {
        profile_files::profile_of(self.letters())
    }

    /// Whether the language has a file in `languages/`. All others share the default profile.
    pub fn has_own_profile(self) -> bool {
        let default_profile = profile_files::profile_of(b"und");
        !std::ptr::eq(self.profile(), default_profile)
    }

    /// Every language whose profile lists its small words.
    pub fn all_with_small_words() -> impl Iterator<Item = Lang> {
        profile_files::codes_that_set("language_check", "small_words").map(Lang::from_canonical_code)
    }

    /// Every language that has a file in `languages/`.
    pub fn all_with_profiles() -> impl Iterator<Item = Lang> {
        profile_files::codes().map(Lang::from_canonical_code)
    }

    /// English is the pivot: it comes last in a pair, and every built-in lexicon translates into it.
    pub fn is_english(self) -> bool {
        self == Lang::EN
    }

    /// Whether the language is written in Chinese characters.
    pub fn uses_han(self) -> bool {
        self.profile().script == Some(Script::Han)
    }

    /// Whether spaces stand between its words.
    pub fn is_spaced(self) -> bool {
        self.profile().spaces_between_words
    }

    /// What stands between two merged sentences.
    pub fn sentence_joiner(self) -> &'static str {
        if self.uses_han() { "" } else { " " }
    }

    fn from_canonical_code(code: &str) -> Lang {
        let mut bytes = [0; 3];
        bytes[..code.len()].copy_from_slice(code.as_bytes());
        Lang(bytes)
    }
}

impl FromStr for Lang {
    type Err = UnknownLanguage;

    fn from_str(spelling: &str) -> Result<Self, Self::Err> {
        split_language(spelling).map(|(lang, _)| lang)
    }
}

/// Reads the language at the start of a tag, and returns it with the rest of the tag.
pub(super) fn split_language(spelling: &str) -> Result<(Lang, &str), UnknownLanguage> {
    let (primary, rest) = split_subtag(spelling.trim());
    let (second, after_second) = split_subtag(rest);
    let is_extended = EXTENDED_LANGUAGES.iter().any(|(prefix, members)| {
        prefix.eq_ignore_ascii_case(primary)
            && members.split(' ').any(|code| code.eq_ignore_ascii_case(second))
    });
    let (code, rest) = if is_extended { (second, after_second) } else { (primary, rest) };
    match canonical_code(&code.to_ascii_lowercase()) {
        Some(code) if !NOT_LANGUAGES.contains(&code) => Ok((Lang::from_canonical_code(code), rest)),
        _ => Err(UnknownLanguage(spelling.chars().take(40).collect())),
    }
}

fn split_subtag(tag: &str) -> (&str, &str) {
    tag.split_once(['-', '_']).unwrap_or((tag, ""))
}

/// The two-letter code of the language that `code` names, or failing that its three-letter code.
fn canonical_code(code: &str) -> Option<&'static str> {
    let language = match code.len() {
        2 => isolang::Language::from_639_1(code),
        _ => isolang::Language::from_639_3(code),
    };
    let by_alias = || {
        let mut aliases = ALIASES.split(' ').filter_map(|entry| entry.split_once(':'));
        aliases.find(|(alias, _)| *alias == code).map(|(_, canonical)| canonical)
    };
    let two_letters = language.and_then(|language| language.to_639_1()).or_else(by_alias);
    two_letters.or(language.map(|language| language.to_639_3()))
}

impl fmt::Display for Lang {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

spelled_as_text!(Lang);

#[cfg(test)]
mod tests {
    use super::*;

    fn lang(code: &str) -> Lang {
        code.parse().unwrap()
    }

    #[test]
    fn every_usual_spelling_names_the_same_language() {
        for spelling in ["zh", "zh-CN", "zh_Hans", "zho", "cmn_Hans", "ZH", "chi", " zh-Hant-TW "] {
            assert_eq!(lang(spelling), Lang::ZH, "{spelling}");
        }
        assert_eq!(lang("ger"), Lang::DE);
        assert_eq!(lang("yue_Hant").as_str(), "yue");
    }

    #[test]
    fn other_text_is_no_language() {
        for spelling in ["", "xx", "qqq", "und", "english", "中文", "-", "z"] {
            assert!(spelling.parse::<Lang>().is_err(), "{spelling}");
        }
    }

    #[test]
    fn every_profile_file_is_named_by_a_canonical_code_and_can_be_read() {
        for code in profile_files::codes() {
            assert_eq!(lang(code).as_str(), code);
            assert!(!std::ptr::eq(lang(code).profile(), lang("eu").profile()), "{code}");
        }
    }
}
