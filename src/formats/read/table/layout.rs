//! Which column of a table is which.

use std::collections::HashSet;
use std::path::Path;

use super::columns::Columns;
use super::languages::{self, LangSource};
use super::pair_columns::{Basis, PairColumns};
use super::start::TableStart;
use super::tool_marks::is_wordfast_banner;
use crate::formats::read::columns::{ColumnRole, SIDES};
use crate::formats::read::options::{Format, InputOptions};

/// A column with a longer name goes by its number, since its name would be copied into every record.
const MAX_META_KEY_BYTES: usize = 1024;

/// Each array has the source first, then the target.
pub struct Layout {
    pub text: [usize; 2],
    pub basis: Basis,
    pub langs: [LangSource; 2],
    pub urls: [Option<usize>; 2],
    pub id: Option<usize>,
    /// The text columns hold base64 documents.
    pub is_bitextor: bool,
    pub is_wordfast: bool,
    /// A row with text past this many cells has a stray delimiter. It is `None` where rows may be of any length.
    pub width: Option<usize>,
    /// The names in the header, or none if there is no header.
    pub names: Vec<String>,
    /// What each column is called in `meta`: its name, unless it has none of its own.
    meta_keys: Vec<Option<String>>,
}

impl Layout {
    /// An error is the rest of a sentence about the file, and names the flag to give.
    pub fn detect(
        start: &TableStart,
        format: Format,
        options: &InputOptions,
        path: &Path,
    ) -> Result<Self, String> {
        let header = start.header.as_ref();
        let is_wordfast = start.sample.first().is_some_and(|row| is_wordfast_banner(&row.cells));
        let columns = Columns {
            rows: if is_wordfast { &start.sample[1..] } else { start.sample_below_header() },
            width: header.map_or(start.width, |header| header.names.len().max(2)),
        };
        let mut pair = match (is_wordfast, &options.src_col) {
            (true, None) => PairColumns { text: [4, 6], basis: Basis::Content },
            _ => PairColumns::find(&columns, header, format, options)?,
        };
        let langs = languages::find(&mut pair, &columns, header, options, path)?;
        let PairColumns { text, basis } = pair;
        let role = |role: ColumnRole| header.and_then(|header| header.roles.position(role));
        let has_urls = matches!(format, Format::Bicleaner | Format::Bitextor) || columns.starts_with_urls();
        let is_bicleaner = has_urls && text.iter().all(|&column| column >= 2);
        let url = |side: usize| {
            let leading = if text[side] < text[1 - side] { 0 } else { 1 };
            role(ColumnRole::Url(SIDES[side])).or(is_bicleaner.then_some(leading))
        };
        let has_documents =
            format != Format::Bicleaner && text.iter().all(|&column| columns.holds_documents(column));
        // Empty cells at the end of most rows are no columns, and must not take in a stray tab's text.
        let last_used =
            (0..columns.width).rfind(|&column| header.is_some() || columns.mostly(column, |_| true));
        let has_only_the_pair = last_used.is_none_or(|last| last < 2) && text[0].max(text[1]) < 2;
        let names = header.map_or(&[][..], |header| &header.names);
        let mut taken = HashSet::new();
        Ok(Layout {
            text,
            basis,
            langs,
            urls: [url(0), url(1)],
            id: role(ColumnRole::Id),
            is_bitextor: format == Format::Bitextor || has_documents,
            is_wordfast,
            // Only some of Wordfast's rows have attributes.
            width: (!is_wordfast).then_some(if has_only_the_pair { 2 } else { columns.width }),
            meta_keys: names
                .iter()
                .map(|name| {
                    ((1..=MAX_META_KEY_BYTES).contains(&name.len()) && taken.insert(name))
                        .then(|| name.clone())
                })
                .collect(),
            names: names.to_vec(),
        })
    }

    /// A column's name in the header, or else its number.
    pub fn name_of(&self, column: usize) -> String {
        self.meta_keys.get(column).cloned().flatten().unwrap_or_else(|| (column + 1).to_string())
    }
}
