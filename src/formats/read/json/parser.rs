//! Makes a record of a JSON object, whichever names it has.

use std::sync::Arc;

use bitextd_core::pages::Page;
use bitextd_core::record::{Fault, Input, Invalid, LangDefaults};

use super::hugging_face;
use super::named_keys::{KeyLayout, NamedKeys};
use crate::formats::read::context::ReadContext;
use crate::formats::read::language_choice::LANGUAGES_UNNAMED;
use crate::formats::read::options::Column;
use crate::formats::read::record::{Failure, Record, Unreadable};
use crate::formats::text::Line;

pub struct RecordParser {
    context: Arc<ReadContext>,
    named_keys: NamedKeys,
    /// The keys are read as a table's columns even where they make a record of ours, so that the flags
    /// choose among them and all others go to `meta`.
    is_table: bool,
}

impl RecordParser {
    pub fn new(context: Arc<ReadContext>) -> Self {
        let is_table = matches!(context.options.src_col, Some(Column::Name(_)));
        RecordParser { context, named_keys: NamedKeys::default(), is_table }
    }

    /// For objects that all have these keys. An error is the rest of a sentence about their file.
    pub fn for_columns(names: &[String], context: Arc<ReadContext>) -> Result<Self, String> {
        let options = &context.options;
        let shown_names: Vec<String> =
            names.iter().take(20).map(|name| name.chars().take(40).collect()).collect();
        let is_lacking = |column: &&Column| match column {
            Column::Index(index) => *index >= names.len(),
            Column::Name(wanted) => !names.iter().any(|name| name.eq_ignore_ascii_case(wanted)),
        };
        let has = |wanted: &str| names.iter().any(|name| name == wanted);
        if !has("translation") && !has("src_doc") {
            if options.src_col.iter().chain(&options.tgt_col).any(|column| is_lacking(&column)) {
                return Err(format!(
                    "lacks a column that --src-col or --tgt-col names; it has {shown_names:?}"
                ));
            }
            // Whether a column `id` is Indonesian is seen only in the rows.
            match KeyLayout::of(names.to_vec(), options, |_, _| true)? {
                Some(layout) if layout.has_languages() => {}
                Some(_) => return Err(LANGUAGES_UNNAMED.into()),
                None => {
                    return Err(format!(
                        "has the columns {shown_names:?}, and nothing says which two hold the pair: add --src-col \
                         and --tgt-col"
                    ));
                }
            }
        }
        Ok(RecordParser { is_table: true, ..RecordParser::new(context) })
    }

    pub fn parse(&mut self, origin: String, line: Line) -> Record {
        // A page is large, and its keys are no columns. It is refused here at once, for the reader of pages.
        if !self.is_table && !line.is_cut && Page::is_meant_by(&line.bytes) {
            let invalid = Invalid::new(origin, Fault::BadField, "this is a page, and no pair");
            return Err(Unreadable { invalid, bytes: line.bytes });
        }
        let parsed = match line.text() {
            Ok(json) => self.parse_json(json, &origin),
            Err((Fault::BadField, cause)) => Err((Fault::NotJson, cause)),
            Err(failure) => Err(failure),
        };
        match parsed {
            Ok(input) => input.map_err(|invalid| Unreadable { invalid, bytes: line.bytes }),
            Err(failure) => Err(Unreadable::new(origin, failure, line.bytes)),
        }
    }

    /// The outer error is one of rewriting the object, and the inner one is that of a record of ours.
    fn parse_json(&mut self, json: &str, origin: &str) -> Result<Result<Input, Invalid>, Failure> {
        let ReadContext { options, limits, .. } = &*self.context;
        let defaults = LangDefaults { src: options.src_lang, tgt: options.tgt_lang };
        let parse_own = |json: &str| Input::parse(json.as_bytes(), origin, defaults, limits);
        if let Some(rewritten) = hugging_face::to_record(json, options) {
            return Ok(parse_own(&rewritten?));
        }
        let as_it_stands = parse_own(json);
        let is_settled = match &as_it_stands {
            Ok(_) => !self.is_table,
            Err(invalid) => invalid.fault != Fault::BadField,
        };
        if is_settled {
            return Ok(as_it_stands);
        }
        match self.named_keys.rewrite(json, options) {
            Some(rewritten) => Ok(parse_own(&rewritten?)),
            None => Ok(as_it_stands.map_err(with_advice_on_keys)),
        }
    }
}

/// The daemon gives the same error, but has no flags.
fn with_advice_on_keys(mut invalid: Invalid) -> Invalid {
    if invalid.error.starts_with("a record needs either") {
        invalid.error += "; --src-col and --tgt-col can name other keys";
    }
    invalid
}
