//! Finds the languages of a table's pair, and sees that the text bears a guess out.
//!
//! Each error is the rest of a sentence about the file.

use std::path::Path;

use bitextd_core::language::LangTag;

use super::columns::Columns;
use super::header::Header;
use super::pair_columns::{Basis, PairColumns};
use crate::formats::read::columns::{ColumnRole, LangEvidence, SIDES, is_lang_code};
use crate::formats::read::file_name::pairs_in_name;
use crate::formats::read::language_choice::LANGUAGES_UNNAMED;
use crate::formats::read::options::InputOptions;

#[derive(Clone, Copy)]
pub enum LangSource {
    /// The whole table has one language on this side.
    Table(LangTag),
    /// A column has each row's language. The second value is for rows whose cell is empty.
    Column(usize, Option<LangTag>),
}

/// Turns the pair round if its columns were guessed, and have the languages in the other order.
pub fn find(
    pair: &mut PairColumns,
    columns: &Columns,
    header: Option<&Header>,
    options: &InputOptions,
    path: &Path,
) -> Result<[LangSource; 2], String> {
    let flags = [options.src_lang, options.tgt_lang];
    let roles = header.map(|header| &header.roles);
    let lang_columns = SIDES.map(|side| roles?.position(ColumnRole::Lang(side)));
    let is_named_for_lang =
        pair.text.iter().any(|&column| roles.is_some_and(|roles| roles.lang_of(column).is_some()));
    if lang_columns == [None; 2]
        && !is_named_for_lang
        && let Some(code_columns) = unnamed_code_columns(pair, columns, options)
    {
        return Ok([0, 1].map(|side| LangSource::Column(code_columns[side], flags[side])));
    }
    let sources = [0, 1].map(|side| {
        let for_table = roles.map_or(flags[side], |roles| roles.lang_or_flag(pair.text[side], flags[side]));
        lang_columns[side]
            .map(|column| LangSource::Column(column, flags[side]))
            .or(for_table.map(LangSource::Table))
    });
    let [Some(src), Some(tgt)] = sources else {
        let tags = langs_in_file_name(pair, columns, options, path).ok_or(LANGUAGES_UNNAMED)?;
        return Ok(tags.map(LangSource::Table));
    };
    if let [LangSource::Table(src), LangSource::Table(tgt)] = [src, tgt]
        && (pair.basis == Basis::Content || pair.basis == Basis::Names && is_named_for_lang)
    {
        check_against_text(pair, columns, [src, tgt])?;
    }
    Ok([src, tgt])
}

fn is_seen_in(columns: &Columns, text: [usize; 2], tags: [LangTag; 2]) -> bool {
    (0..2).all(|side| columns.evidence(text[side], tags[side]) == LangEvidence::For)
}

fn check_against_text(pair: &mut PairColumns, columns: &Columns, tags: [LangTag; 2]) -> Result<(), String> {
    let [src, tgt] = pair.text;
    if pair.basis == Basis::Content
        && !is_seen_in(columns, [src, tgt], tags)
        && is_seen_in(columns, [tgt, src], tags)
    {
        pair.text.reverse();
        return Ok(());
    }
    for (column, tag) in pair.text.into_iter().zip(tags) {
        if let LangEvidence::Against(found) = columns.evidence(column, tag) {
            return Err(format!(
                "seems to have {found} in column {}, where {tag} is expected: check --src-lang and --tgt-lang, or \
                 name the columns with --src-col and --tgt-col",
                column + 1
            ));
        }
    }
    Ok(())
}

/// Wordfast has a code before each text, and the Tatoeba Challenge has two codes before both.
fn unnamed_code_columns(
    pair: &mut PairColumns,
    columns: &Columns,
    options: &InputOptions,
) -> Option<[usize; 2]> {
    let [src, tgt] = pair.text;
    let distance = if src.abs_diff(tgt) == 1 { 2 } else { 1 };
    let mut code_columns = [src.checked_sub(distance)?, tgt.checked_sub(distance)?];
    let [src_tag, tgt_tag] = code_columns.map(|column| {
        let is_code = |cell: &str| is_lang_code(cell, options);
        let first_code = columns.cells(column).find(|cell| is_code(cell));
        first_code.filter(|_| columns.mostly(column, is_code))?.parse::<LangTag>().ok()
    });
    let tags = [src_tag?, tgt_tag?];
    match options.choose_langs(&tags) {
        Ok((0, _)) => {}
        _ if pair.basis == Basis::Flags => return None,
        Ok(_) => {
            pair.text.reverse();
            code_columns.reverse();
        }
        Err(_) if is_seen_in(columns, pair.text, tags) => {}
        Err(_) => return None,
    }
    Some(code_columns)
}

/// The order in a name such as `news.de-en.tsv` is often that of the alphabet, so the text settles it.
fn langs_in_file_name(
    pair: &PairColumns,
    columns: &Columns,
    options: &InputOptions,
    path: &Path,
) -> Option<[LangTag; 2]> {
    let flags = [options.src_lang, options.tgt_lang];
    let fits_flags =
        |tags: &[LangTag; 2]| (0..2).all(|side| flags[side].is_none_or(|flag| flag.lang == tags[side].lang));
    let either_order =
        pairs_in_name(path).into_iter().flat_map(|[first, second]| [[first, second], [second, first]]);
    let found = either_order.filter(fits_flags).find(|tags| is_seen_in(columns, pair.text, *tags))?;
    Some(options.with_flagged_subtags(found))
}
