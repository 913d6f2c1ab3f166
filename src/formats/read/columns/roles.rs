//! What all the names of a header, or all the keys of a record, say together.

use bitextd_core::language::LangTag;

use super::names::{ColumnRole, PairSide, SIDES, role_of_column};
use crate::formats::read::options::InputOptions;

/// These name a column of numbers more often than one of Norwegian or Indonesian.
const DOUBTFUL_CODES: [&str; 2] = ["no", "id"];

/// A column of one of these names is the target, if no other column could be.
const RENDERINGS: [&str; 7] = ["mt", "pe", "hyp", "hypothesis", "ref", "reference", "output"];

pub struct ColumnRoles(pub Vec<ColumnRole>);

impl ColumnRoles {
    /// `is_in_lang` says whether the text of a column is seen to be in a language.
    pub fn of(names: &[String], options: &InputOptions, is_in_lang: impl Fn(usize, LangTag) -> bool) -> Self {
        let mut roles = ColumnRoles(names.iter().map(|name| role_of_column(name, options)).collect());
        let column_named = |wanted: &str| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        if let Some(source) = roles.position(ColumnRole::Text(PairSide::Source)).or(column_named("input")) {
            // Beside a source, `mt` is machine translation and not Maltese.
            let is_language = |name: &str| options.langs().iter().any(|lang| lang.as_str() == name);
            let renderings = RENDERINGS.into_iter().filter(|name| !is_language(name));
            let renderings: Vec<usize> = renderings.filter_map(column_named).collect();
            for &column in &renderings {
                roles.0[column] = ColumnRole::Other;
            }
            if let ([target], None) = (&renderings[..], roles.position(ColumnRole::Text(PairSide::Target)))
                && roles.languages().0.is_empty()
            {
                roles.0[source] = ColumnRole::Text(PairSide::Source);
                roles.0[*target] = ColumnRole::Text(PairSide::Target);
            }
        }
        if let [only_lang] = roles.languages().1[..] {
            let other_flag = options.langs().into_iter().find(|lang| *lang != only_lang.lang);
            for code in DOUBTFUL_CODES {
                if let Some(column) = column_named(code)
                    && let Some(tag) = other_flag.map(LangTag::from).or(code.parse().ok())
                    && is_in_lang(column, tag)
                {
                    roles.0[column] = ColumnRole::TextIn(tag);
                }
            }
        }
        roles
    }

    pub fn position(&self, role: ColumnRole) -> Option<usize> {
        self.0.iter().position(|other| *other == role)
    }

    /// The language for which a column is named.
    pub fn lang_of(&self, column: usize) -> Option<LangTag> {
        match self.0.get(column) {
            Some(ColumnRole::TextIn(lang)) => Some(*lang),
            _ => None,
        }
    }

    /// A flag overrules the name's language, but the name knows best which variant its column has.
    pub fn lang_or_flag(&self, column: usize, flag: Option<LangTag>) -> Option<LangTag> {
        let named = self.lang_of(column).filter(|named| flag.is_none_or(|flag| flag.lang == named.lang));
        named.map(|named| named.or_more_specific(flag)).or(flag)
    }

    /// The columns that are named for a language, and those languages.
    pub fn languages(&self) -> (Vec<usize>, Vec<LangTag>) {
        (0..self.0.len()).filter_map(|column| Some((column, self.lang_of(column)?))).unzip()
    }

    /// The columns of the pair, if the names tell them. An error is the rest of a sentence about the names.
    pub fn text_columns(&self, options: &InputOptions) -> Result<Option<[usize; 2]>, String> {
        let (columns, langs) = self.languages();
        let sides = SIDES.map(|side| self.position(ColumnRole::Text(side)));
        // Beside two languages, a column called "source" says where the text is from.
        match (options.choose_langs(&langs), sides, &columns[..]) {
            (Ok((src, tgt)), _, _) => Ok(Some([columns[src], columns[tgt]])),
            (_, [Some(src), Some(tgt)], _) => Ok(Some([src, tgt])),
            (Err(cause), _, _) if langs.iter().any(|lang| lang.differs_from(langs[0])) => {
                Err(cause.explain(&langs))
            }
            (_, [Some(other), None] | [None, Some(other)], &[named]) => {
                let is_asked_for =
                    |flag: Option<LangTag>| flag.is_some_and(|flag| flag.lang == langs[0].lang);
                let is_source =
                    is_asked_for(options.src_lang) || sides[0].is_none() && !is_asked_for(options.tgt_lang);
                Ok(Some(if is_source { [named, other] } else { [other, named] }))
            }
            _ => Ok(None),
        }
    }
}
