//! A language together with the script and the region that its code named, as in `zh-Hant` or `pt-BR`.

use std::fmt;
use std::str::FromStr;

use icu_locale::subtags::{Language, Region, Script};
use icu_locale::{LanguageIdentifier, LocaleDirectionality, LocaleExpander};

use super::code::{Lang, UnknownLanguage, split_language};
use crate::spelled_as_text;

/// ISO 15924 codes for a style of a script or a mixture of scripts, with the script that Unicode gives
/// most of their letters.
const SCRIPT_STYLES: [(&str, unicode_script::Script); 5] = [
    ("Hans", unicode_script::Script::Han),
    ("Hant", unicode_script::Script::Han),
    ("Jpan", unicode_script::Script::Han),
    ("Kore", unicode_script::Script::Hangul),
    ("Aran", unicode_script::Script::Arabic),
];

/// The language, script and region of a BCP 47 tag. Models, ids and graphs go by the language alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LangTag {
    pub lang: Lang,
    script: Option<Script>,
    region: Option<Region>,
}

impl LangTag {
    /// The tag, unless it says no more than its language.
    pub fn if_specific(self) -> Option<LangTag> {
        (self.script.is_some() || self.region.is_some()).then_some(self)
    }

    /// The script that the tag itself names.
    pub fn named_script(self) -> Option<unicode_script::Script> {
        unicode_script_of(self.script?)
    }

    /// Whether it names a script that the language is not mostly written in, as `kk-Latn` does.
    pub fn names_unusual_script(self) -> bool {
        self.script.is_some()
            && self.named_script() != LangTag::from(self.lang).likely_script().and_then(unicode_script_of)
    }

    pub fn is_right_to_left(self) -> bool {
        let identifier = LanguageIdentifier::from((Language::UNKNOWN, self.likely_script(), None));
        LocaleDirectionality::new_common().is_right_to_left(&identifier)
    }

    /// Whether text under one tag can be a translation of text under the other. `pt-BR` and `pt-PT` differ
    /// so, and `zh-CN` and `zh-Hans` do not.
    pub fn differs_from(self, other: LangTag) -> bool {
        let regions_differ = self.region.zip(other.region).is_some_and(|(own, others)| own != others);
        !self.shares_script_with(other) || regions_differ
    }

    /// Whether text under `other` is what this tag asks for. `zh-Hant` covers `zh-TW`, and `pt` covers
    /// `pt-BR`, but `pt-BR` does not cover `pt`.
    pub fn covers(self, other: LangTag) -> bool {
        match self.if_specific() {
            Some(_) => {
                self.shares_script_with(other) && self.region.is_none_or(|_| self.region == other.region)
            }
            None => self.lang == other.lang,
        }
    }

    /// The index of the tag that is nearest to this one, or of the first of several that are equally near.
    /// Another region will do for want of a better, but another script will not.
    pub fn nearest_among(self, offered: &[LangTag]) -> Option<usize> {
        let distance = |other: LangTag| match other {
            _ if other == self => Some(0),
            _ if self.covers(other) => Some(1),
            _ if !self.differs_from(other) => Some(2),
            _ if other.covers(self) => Some(3),
            _ => self.shares_script_with(other).then_some(4),
        };
        let candidates = offered.iter().enumerate();
        candidates.filter_map(|(index, other)| Some((distance(*other)?, index))).min().map(|(_, index)| index)
    }

    /// This tag, or `other` if that is of the same language and alone gives a script or a region.
    pub fn or_more_specific(self, other: Option<LangTag>) -> LangTag {
        self.if_specific().or(other.filter(|other| other.lang == self.lang)).unwrap_or(self)
    }

    /// The spelling for file names and for labels of language pairs, such as `zh_Hant`.
    pub fn with_underscores(self) -> String {
        self.to_string().replace('-', "_")
    }

    fn shares_script_with(self, other: LangTag) -> bool {
        self.lang == other.lang && self.likely_script() == other.likely_script()
    }

    /// The script that the tag names, or else the one that CLDR expects of its language and region.
    fn likely_script(self) -> Option<Script> {
        let language = Language::try_from_str(self.lang.as_str()).ok()?;
        let mut identifier = LanguageIdentifier::from((language, self.script, self.region));
        LocaleExpander::new_common().maximize(&mut identifier);
        identifier.script
    }
}

fn unicode_script_of(script: Script) -> Option<unicode_script::Script> {
    let style = SCRIPT_STYLES.iter().find(|(code, _)| *code == script.as_str());
    style.map(|(_, script)| *script).or_else(|| unicode_script::Script::from_short_name(script.as_str()))
}

impl From<Lang> for LangTag {
    fn from(lang: Lang) -> Self {
        LangTag { lang, script: None, region: None }
    }
}

impl FromStr for LangTag {
    type Err = UnknownLanguage;

    /// Whatever follows the language and is neither a script nor a region is passed over, as in `de_DE.UTF-8`.
    fn from_str(spelling: &str) -> Result<Self, Self::Err> {
        let (lang, rest) = split_language(spelling)?;
        let subtags: Vec<&str> =
            rest.split(['-', '_', '.', '@']).filter(|part| !part.is_empty()).take(2).collect();
        let parse =
            |count| LanguageIdentifier::try_from_str(&format!("und-{}", subtags[..count].join("-"))).ok();
        let Some(identifier) = (1..=subtags.len()).rev().find_map(parse) else { return Ok(lang.into()) };
        let script = identifier.script.filter(|script| unicode_script_of(*script).is_some());
        Ok(LangTag { lang, script, region: identifier.region })
    }
}

impl fmt::Display for LangTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.lang)?;
        self.script.map_or(Ok(()), |script| write!(f, "-{script}"))?;
        self.region.map_or(Ok(()), |region| write!(f, "-{region}"))
    }
}

spelled_as_text!(LangTag);

#[cfg(test)]
mod tests {
    use super::*;

    fn tag(spelling: &str) -> LangTag {
        spelling.parse().unwrap()
    }

    #[test]
    fn a_tag_keeps_its_script_and_region_in_their_usual_spelling() {
        for (spelling, usual) in [
            ("zho_hant", "zh-Hant"),
            ("PT_br", "pt-BR"),
            ("zh-Hant-TW-x-private", "zh-Hant-TW"),
            ("es-419", "es-419"),
            ("de_DE.UTF-8", "de-DE"),
            ("de-1996", "de"),
            ("en-text", "en"),
            ("en-USA", "en"),
            ("en-", "en"),
            ("zh-yue-HK", "yue-HK"),
            ("zh-cmn-Hans", "zh-Hans"),
            ("zh-CHS", "zh"),
            ("ar-arz", "arz"),
        ] {
            assert_eq!(tag(spelling).to_string(), usual);
        }
    }

    #[test]
    fn the_script_decides_the_direction_of_writing() {
        assert!(["ar", "he", "fa", "ur", "pa-Arab"].map(tag).into_iter().all(LangTag::is_right_to_left));
        assert!(!["en", "zh", "ar-Latn", "aaa"].map(tag).into_iter().any(LangTag::is_right_to_left));
    }

    #[test]
    fn two_variants_of_one_language_differ_by_script_or_by_region() {
        for (one, other) in
            [("pt-BR", "pt-PT"), ("zh-CN", "zh-Hant"), ("zh", "zh-TW"), ("sr-Latn", "sr-Cyrl")]
        {
            assert!(tag(one).differs_from(tag(other)), "{one} {other}");
        }
        for (one, other) in [("en", "eng"), ("pt", "pt-BR"), ("zh-CN", "zh-Hans"), ("en", "en-Latn")] {
            assert!(!tag(one).differs_from(tag(other)), "{one} {other}");
        }
    }

    #[test]
    fn the_nearest_tag_may_have_another_region_but_no_other_script() {
        let offered = ["en-GB", "zh-CN", "zh-Hant", "pt-BR", "pt-PT", "sr-Cyrl"].map(tag);
        for (wanted, index) in [
            ("zh-TW", Some(2)),
            ("zh-Hans", Some(1)),
            ("zh", Some(1)),
            ("pt-PT", Some(4)),
            ("en-US", Some(0)),
            ("sr-Latn", None),
            ("de", None),
        ] {
            assert_eq!(tag(wanted).nearest_among(&offered), index, "{wanted}");
        }
    }
}
