//! Language codes. Every usual spelling of a language gives the same [`Lang`].

use std::fmt;
use std::str::FromStr;

/// A language, by its two-letter ISO 639 code where it has one, else by its three-letter code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lang([u8; 3]);

/// Codes that ISO 639-3 does not tie to a two-letter code, though every corpus does: library codes
/// (639-2/B), withdrawn codes, and the standard member of a macrolanguage.
const ALIASES: &str = "alb:sq arm:hy baq:eu bur:my chi:zh cze:cs dut:nl fre:fr geo:ka ger:de \
    gre:el ice:is mac:mk mao:mi may:ms per:fa rum:ro slo:sk tib:bo wel:cy iw:he in:id ji:yi \
    cmn:zh arb:ar pes:fa zsm:ms swh:sw lvs:lv ekk:et als:sq azj:az uzn:uz khk:mn npi:ne ory:or";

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
        let length = if self.0[2] == 0 { 2 } else { 3 };
        std::str::from_utf8(&self.0[..length]).expect("a code is ASCII")
    }

    /// Whether the language is written in Chinese characters.
    pub fn uses_han(self) -> bool {
        matches!(self.as_str(), "zh" | "ja" | "yue" | "wuu" | "lzh")
    }

    /// Whether spaces stand between its words.
    pub fn is_spaced(self) -> bool {
        !self.uses_han() && !matches!(self.as_str(), "th" | "lo" | "km" | "my" | "bo")
    }

    /// What stands between two merged sentences.
    pub fn joiner(self) -> &'static str {
        if self.uses_han() { "" } else { " " }
    }
}

impl FromStr for Lang {
    type Err = UnknownLanguage;

    fn from_str(spelling: &str) -> Result<Self, Self::Err> {
        let primary = spelling.trim().split(['-', '_']).next().unwrap_or_default();
        let primary = primary.to_ascii_lowercase();
        let known = |code: &str| match code.len() {
            2 => isolang::Language::from_639_1(code),
            _ => isolang::Language::from_639_3(code),
        };
        let alias = || {
            let mut aliases = ALIASES.split(' ').filter_map(|entry| entry.split_once(':'));
            aliases.find(|(from, _)| *from == primary).map(|(_, to)| to)
        };
        let language = known(&primary);
        let code = language
            .and_then(|language| language.to_639_1())
            .or_else(alias)
            .or(language.map(|language| language.to_639_3()))
            .filter(|code| !NOT_LANGUAGES.contains(code))
            .ok_or_else(|| UnknownLanguage(spelling.chars().take(40).collect()))?;
        let mut bytes = [0; 3];
        bytes[..code.len()].copy_from_slice(code.as_bytes());
        Ok(Lang(bytes))
    }
}

/// Two languages in their canonical order: English last, else alphabetical. Both directions of a
/// translation have the same `LangPair`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LangPair {
    pub first: Lang,
    pub second: Lang,
}

impl LangPair {
    pub fn new(a: Lang, b: Lang) -> Self {
        let in_order = b == Lang::EN || (a != Lang::EN && a < b);
        let (first, second) = if in_order { (a, b) } else { (b, a) };
        LangPair { first, second }
    }

    /// Puts the two sides of a record whose source is `src_lang` in canonical order. Applied to
    /// sides in canonical order, it gives the record's order back.
    pub fn order<T>(self, src_lang: Lang, src: T, tgt: T) -> (T, T) {
        if src_lang == self.first { (src, tgt) } else { (tgt, src) }
    }
}

impl FromStr for LangPair {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let parse = |code: &str| code.parse::<Lang>().map_err(|error| error.to_string());
        match label.split('-').collect::<Vec<_>>()[..] {
            [a, b] if parse(a)? != parse(b)? => Ok(LangPair::new(parse(a)?, parse(b)?)),
            _ => Err(format!("{label:?} is not a language pair (expected one such as zh-en)")),
        }
    }
}

impl fmt::Display for Lang {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for LangPair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-{}", self.first, self.second))
    }
}

/// Debugs, writes and reads a type as the text of its `Display` and `FromStr`.
#[macro_export]
macro_rules! spelled_as_text {
    ($name:ty) => {
        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = <String as serde::Deserialize>::deserialize(deserializer)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

spelled_as_text!(Lang);
spelled_as_text!(LangPair);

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
    fn english_comes_last_and_other_languages_in_alphabetical_order() {
        assert_eq!(LangPair::new(Lang::EN, Lang::ZH).to_string(), "zh-en");
        assert_eq!(LangPair::new(Lang::DE, Lang::EN).to_string(), "de-en");
        assert_eq!(LangPair::new(Lang::FR, Lang::DE).to_string(), "de-fr");
        assert_eq!("en-zh".parse(), Ok(LangPair::new(Lang::ZH, Lang::EN)));
        assert!("en-eng".parse::<LangPair>().is_err());
    }
}
