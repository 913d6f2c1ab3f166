//! Tells from their names which members of an archive hold the corpus, and which belong together.

use std::collections::HashMap;
use std::path::Path;

use bitextd_core::language::LangTag;

use crate::formats::read::file_name::{
    extension, lang_and_rest_of_name, pairs_in_name, side_and_rest_of_name,
};
use crate::formats::read::language_choice::LangChoiceError;
use crate::formats::read::options::{Format, InputOptions};

const PAPERWORK_NAMES: [&str; 10] = [
    "readme",
    "license",
    "licence",
    "copying",
    "citation",
    "notice",
    "authors",
    "changelog",
    "_about",
    "thumbs",
];

/// OPUS lists the origin and the score of each line in `.ids` and `.scores`.
const PAPERWORK_EXTENSIONS: [&str; 11] =
    ["md", "pdf", "ids", "scores", "yaml", "yml", "dtd", "xsd", "bib", "md5", "sha256"];

/// Whether a member is about the corpus, or was left by the system that packed it.
pub fn is_paperwork(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let first_part = name.split('.').next().unwrap_or_default();
    // `README.de.po` holds a translation.
    let is_about_corpus = PAPERWORK_NAMES.contains(&first_part) && !has_extension_of_pairs(path);
    first_part.is_empty()
        || is_about_corpus
        || path.starts_with("__MACOSX")
        || PAPERWORK_EXTENSIONS.contains(&extension(path).as_str())
}

/// `.xml` is not among them, since OPUS gives it to its lists of links.
fn has_extension_of_pairs(path: &Path) -> bool {
    let extension = extension(path);
    extension != "xml" && Format::of_extension(&extension).is_some()
        || ["xlsx", "parquet"].contains(&&*extension)
}

/// A member to be read, with the language that its name or its folder's gives it.
pub type ChosenMember = (usize, Option<LangTag>);

/// The members to read: alone, or a source with its target. An error is the rest of a sentence about
/// the archive.
pub fn choose_members(paths: &[&Path], options: &InputOptions) -> Result<Vec<Vec<ChosenMember>>, String> {
    let mut chosen = Vec::new();
    let mut lone_members = Vec::new();
    let mut lacking_languages = None;
    for family in families(paths) {
        if let Some(sides) = source_and_target(&family, paths, options) {
            chosen.push(sides);
            continue;
        }
        let with_langs =
            family.iter().filter_map(|&index| Some((index, lang_and_rest_of_name(paths[index])?.0)));
        let (mut indices, mut langs): (Vec<usize>, Vec<LangTag>) = with_langs.unzip();
        if langs.len() < 2 {
            lone_members.extend(family);
            continue;
        }
        let first_path = paths[indices[0]];
        let starts_with_target = |[src, tgt]: &[LangTag; 2]| langs[..] == [*tgt, *src];
        if pairs_in_name(first_path).iter().any(starts_with_target) {
            indices.reverse();
            langs.reverse();
        }
        match options.choose_langs(&langs) {
            Ok((src, tgt)) => chosen.push([src, tgt].map(|side| (indices[side], Some(langs[side]))).to_vec()),
            Err(cause) => {
                let message =
                    format!("has files such as {}, and {}", first_path.display(), cause.explain(&langs));
                if cause == LangChoiceError::TooMany {
                    return Err(message);
                }
                lacking_languages.get_or_insert(message);
            }
        }
    }
    let has_file_of_pairs = lone_members.iter().any(|&index| has_extension_of_pairs(paths[index]));
    if has_file_of_pairs || !chosen.is_empty() || lacking_languages.is_some() {
        lone_members.retain(|&index| has_extension_of_pairs(paths[index]));
    }
    let names_wanted_pair = |index: usize| {
        !options.langs().is_empty()
            && pairs_in_name(paths[index]).iter().any(|pair| options.choose_langs(pair).is_ok())
    };
    if lone_members.iter().any(|&index| names_wanted_pair(index)) {
        lone_members.retain(|&index| names_wanted_pair(index) || pairs_in_name(paths[index]).is_empty());
    }
    chosen.extend(lone_members.into_iter().map(|index| vec![(index, None)]));
    // A tar archive is read fastest from front to back.
    chosen.sort_by_key(|members| members[0].0);
    if chosen.is_empty() {
        return Err(lacking_languages.unwrap_or_else(|| "has no member that could hold pairs".into()));
    }
    Ok(chosen)
}

/// Groups the members whose paths differ only in a language, or in `src` and `trg`.
fn families(paths: &[&Path]) -> Vec<Vec<usize>> {
    let mut families: Vec<Vec<usize>> = Vec::new();
    let mut family_by_name = HashMap::new();
    for (index, path) in paths.iter().enumerate().filter(|(_, path)| !is_paperwork(path)) {
        let rest_without_side = side_and_rest_of_name(path).map(|(_, rest)| rest);
        let rest = lang_and_rest_of_name(path).map(|(_, rest)| rest).or(rest_without_side);
        let family = match rest {
            Some(rest) => *family_by_name.entry((path.parent(), rest)).or_insert(families.len()),
            None => families.len(),
        };
        families.resize_with(families.len().max(family + 1), Vec::new);
        families[family].push(index);
    }
    families
}

/// The files `train.src` and `train.trg`. The Tatoeba Challenge has them in a folder such as `deu-eng`.
fn source_and_target(family: &[usize], paths: &[&Path], options: &InputOptions) -> Option<Vec<ChosenMember>> {
    let find = |side| {
        let is_of_side =
            |index: &usize| side_and_rest_of_name(paths[*index]).is_some_and(|(own, _)| own == side);
        family.iter().copied().find(is_of_side)
    };
    let [src, tgt] = [find(0)?, find(1)?];
    let langs = paths[src].parent().and_then(|folder| pairs_in_name(folder).pop());
    let langs = langs.filter(|langs| options.choose_langs(langs).is_ok());
    Some(vec![(src, langs.map(|langs| langs[0])), (tgt, langs.map(|langs| langs[1]))])
}
