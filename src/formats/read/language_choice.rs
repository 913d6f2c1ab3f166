//! Chooses the source and the target among the languages that a record or a header offers.

use bitextd_core::language::LangTag;

use super::options::InputOptions;

impl InputOptions {
    /// Gives a source and a target that name no script or region those of their flags.
    pub(super) fn with_flagged_subtags(&self, [src, tgt]: [LangTag; 2]) -> [LangTag; 2] {
        [src.or_more_specific(self.src_lang), tgt.or_more_specific(self.tgt_lang)]
    }

    /// The languages of a file's source and target, of which it may state both, one or neither. The flags
    /// fill in the rest, and may turn the pair round.
    pub(super) fn complete_langs(&self, stated: [Option<LangTag>; 2]) -> Result<Sides, SidesError> {
        if let [Some(first), Some(second)] = stated {
            let offered = [first, second];
            let (src, tgt) =
                self.choose_langs(&offered).map_err(|cause| SidesError::Conflict(cause.explain(&offered)))?;
            return Ok(Sides {
                tags: self.with_flagged_subtags([offered[src], offered[tgt]]),
                is_reversed: src == 1,
            });
        }
        let flags = [self.src_lang, self.tgt_lang];
        let complete = |stated: [Option<LangTag>; 2], is_reversed| {
            let [src, tgt] = [0, 1].map(|side| match (stated[side], flags[side]) {
                (Some(stated), Some(flag)) => (stated.lang == flag.lang).then_some(stated),
                (stated, flag) => stated.or(flag),
            });
            let tags = self.with_flagged_subtags([src?, tgt?]);
            tags[0].differs_from(tags[1]).then_some(Sides { tags, is_reversed })
        };
        let sides = complete(stated, false).or_else(|| complete([stated[1], stated[0]], true));
        sides.ok_or_else(|| match stated[0].or(stated[1]) {
            Some(tag) if self.langs().len() == 2 => {
                SidesError::Conflict(format!("has {tag}, which neither --src-lang nor --tgt-lang asks for"))
            }
            _ => SidesError::Unnamed,
        })
    }

    /// Which two of the languages that a record has are the source and the target, as indices.
    /// With no flags it must have just two, and they keep their order.
    pub(super) fn choose_langs(&self, offered: &[LangTag]) -> Result<(usize, usize), LangChoiceError> {
        let find = |wanted: Option<LangTag>| {
            wanted.map(|tag| tag.nearest_among(offered).ok_or(LangChoiceError::Lacks(tag))).transpose()
        };
        let (src, tgt) = (find(self.src_lang)?, find(self.tgt_lang)?);
        let other_than =
            |taken: usize| partner_of(*offered.get(taken).ok_or(LangChoiceError::TooFew)?, offered);
        match (src, tgt) {
            (Some(src), Some(tgt)) if offered[src].differs_from(offered[tgt]) => Ok((src, tgt)),
            // Both flags have come to one variant, so the one that it fits less is what is lacking.
            (Some(src), Some(_)) => {
                let lacking = [self.src_lang, self.tgt_lang]
                    .into_iter()
                    .flatten()
                    .find(|tag| !tag.covers(offered[src]));
                Err(lacking.map_or(LangChoiceError::TooFew, LangChoiceError::Lacks))
            }
            (None, Some(tgt)) => Ok((other_than(tgt)?, tgt)),
            (src, None) => Ok((src.unwrap_or(0), other_than(src.unwrap_or(0))?)),
        }
    }
}

/// The rest of a sentence about a file.
pub const LANGUAGES_UNNAMED: &str = "does not name its languages: add --src-lang and --tgt-lang";

#[derive(Clone, Copy)]
pub struct Sides {
    pub tags: [LangTag; 2],
    /// The source is what the file has as its target.
    pub is_reversed: bool,
}

pub enum SidesError {
    Unnamed,
    /// The rest of a sentence about whatever has other languages than the flags.
    Conflict(String),
}

/// The index of the one other language. Only where there is none will another variant of the same do.
fn partner_of(taken: LangTag, offered: &[LangTag]) -> Result<usize, LangChoiceError> {
    let has_other_lang = offered.iter().any(|tag| tag.lang != taken.lang);
    let differ = |one: LangTag, other: LangTag| {
        if has_other_lang { one.lang != other.lang } else { one.differs_from(other) }
    };
    let mut others = (0..offered.len()).filter(|&index| differ(offered[index], taken));
    let first = others.next().ok_or(LangChoiceError::TooFew)?;
    if others.any(|index| differ(offered[index], offered[first])) {
        Err(LangChoiceError::TooMany)
    } else {
        Ok(first)
    }
}

/// Why no two languages could be chosen.
#[derive(Debug, PartialEq)]
pub enum LangChoiceError {
    Lacks(LangTag),
    TooFew,
    TooMany,
}

impl LangChoiceError {
    /// The rest of a sentence about whatever offered the languages.
    pub fn explain(&self, offered: &[LangTag]) -> String {
        let list = offered.iter().take(30).map(LangTag::to_string).collect::<Vec<_>>().join(", ");
        match self {
            _ if offered.is_empty() => "has no text in a known language".into(),
            LangChoiceError::Lacks(lang) => {
                format!("has {list}, but no {lang} as --src-lang and --tgt-lang ask")
            }
            LangChoiceError::TooFew => format!("has only one language, {}", offered[0]),
            LangChoiceError::TooMany => format!("has {list}; choose two with --src-lang and --tgt-lang"),
        }
    }
}
