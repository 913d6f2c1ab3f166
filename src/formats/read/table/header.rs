//! Finds a table's header, and reads what its names say about the columns.
//!
//! A row is a header only on good evidence, since a row taken for one is not scored.

use bitextd_core::language::Lang;

use super::Sample;
use crate::formats::read::detect::two_letter_lang;
use crate::formats::read::inputs::{Column, InputOptions};

/// A header is looked for in this many rows.
const FIRST_ROWS: usize = 12;

const SOURCE: &str =
    "src source original orig quelle quelltext ausgangstext 源 源文 源文本 源语言 源語言 原文 1";
const TARGET: &str = "tgt trg target translation translated ziel zieltext übersetzung cible traduction \
    目标 目标文本 目标语言 目標語言 译文 譯文 翻译 翻譯 2";
const TEXT: &str = "text texte sentence sent segment seg string satz phrase";

/// Beside the English names that ISO 639 has.
const LANGUAGE_NAMES: &str = "zh:中文 zh:汉语 zh:漢語 zh:简体中文 zh:繁體中文 zh:chinesisch zh:chinois zh:cn \
    zh:mandarin en:英文 en:英语 en:英語 en:englisch en:anglais de:deutsch de:allemand de:德语 de:德文 \
    fr:français fr:francais fr:französisch fr:法语 fr:法文 es:español it:italiano pt:português \
    nl:nederlands ru:русский ja:日本語 ja:日语 ko:한국어 el:greek";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Source,
    ExportOptions,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Text(Side),
    TextIn(Lang),
    Url(Side),
    Lang(Side),
    Id,
    Other,
}

pub struct Header {
    /// Among the rows of the sample.
    pub row: usize,
    pub names: Vec<String>,
    pub roles: Vec<Role>,
}

impl Header {
    pub fn find(sample: &Sample, inputs: &InputOptions) -> Option<Header> {
        let at = |row: usize| {
            let names: Vec<String> = sample[row].1.iter().map(|name| tidy(name).into()).collect();
            Header { row, roles: names.iter().map(|name| role(name, inputs)).collect(), names }
        };
        if let Some(line) = inputs.header {
            return sample.iter().position(|(number, _)| *number == line).map(at);
        }
        let named = (0..sample.len().min(FIRST_ROWS)).map(at).find(|header| header.is_evident(inputs));
        named.or_else(|| {
            let row = sample.iter().take(FIRST_ROWS).position(|(_, cells)| filled(cells) > 1)?;
            heads_numbers(&sample[row..]).then(|| at(row))
        })
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|other| *other == role)
    }

    pub fn named(&self, name: &str) -> Option<usize> {
        let exact = self.names.iter().position(|other| other == name);
        exact.or_else(|| {
            self.names.iter().position(|other| other.to_lowercase() == name.trim().to_lowercase())
        })
    }

    /// The columns that are named for a language, and those languages.
    pub fn languages(&self) -> (Vec<usize>, Vec<Lang>) {
        let lang = |(column, role): (usize, &Role)| {
            if let Role::TextIn(lang) = role { Some((column, *lang)) } else { None }
        };
        self.roles.iter().enumerate().filter_map(lang).unzip()
    }

    fn is_evident(&self, inputs: &InputOptions) -> bool {
        let is_asked_for = [&inputs.src_col, &inputs.tgt_col]
            .into_iter()
            .any(|column| matches!(column, Some(Column::Name(name)) if self.named(name).is_some()));
        let has = |role| self.position(role).is_some();
        let langs = self.languages().1;
        // "es" and "it" are words too. Below the first row they must be the languages asked for.
        let has_languages =
            langs.iter().any(|lang| *lang != langs[0]) && (self.row == 0 || inputs.choose(&langs).is_ok());
        let has_sides = has(Role::Text(Side::Source)) && has(Role::Text(Side::ExportOptions));
        // "原文" beside "Translation" is a header, as is "Deutsch" beside "Translation".
        let has_one_of_each = self.row == 0 && langs.len() == 1 && has(Role::Text(Side::ExportOptions));
        is_asked_for && filled(&self.names) > 1 || has_languages || has_sides || has_one_of_each
    }
}

pub fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

pub fn is_number(cell: &str) -> bool {
    let cell = cell.trim();
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_ascii_digit() || "+-.,eE%:/ ".contains(c))
}

/// Whether the first row is all labels, and one of them stands above nothing but numbers.
fn heads_numbers(sample: &Sample) -> bool {
    let [(_, first), rest @ ..] = sample else { return false };
    let is_label = |cell: &String| {
        cell.chars().count() <= 30
            && !is_number(cell)
            && !cell.trim_end().ends_with(['.', '?', '!', '。', '？', '！'])
    };
    let holds_numbers =
        |column: usize| rest.iter().all(|(_, cells)| cells.get(column).is_some_and(|cell| is_number(cell)));
    first.len() > 2 && !rest.is_empty() && first.iter().all(is_label) && (0..first.len()).any(holds_numbers)
}

fn tidy(name: &str) -> &str {
    name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '#' | '"' | ':' | '\u{feff}' | '\u{200b}'))
}

fn role(name: &str, inputs: &InputOptions) -> Role {
    if name.len() > 60 {
        return Role::Other;
    }
    let among = |list: &str, word: &str| list.split(' ').any(|entry| entry == word);
    let words = words_of(name);
    let side = words.iter().find_map(|word| {
        [(SOURCE, Side::Source), (TARGET, Side::ExportOptions)]
            .into_iter()
            .find(|(list, _)| among(list, word))
    });
    let is_rest = |word: &&str| !among(TEXT, word) && side.is_none_or(|(list, _)| !among(list, word));
    let rest: Vec<&str> = words.iter().map(String::as_str).filter(is_rest).collect();
    match (side.map(|(_, side)| side), &rest[..]) {
        _ if !name.contains(char::is_alphabetic) || name.ends_with(['.', '?', '!']) => Role::Other,
        (Some(side), []) => Role::Text(side),
        (Some(side), ["url"]) => Role::Url(side),
        (Some(side), ["lang" | "language"]) => Role::Lang(side),
        (Some(_), ["id"]) => Role::Other,
        (None, ["id"]) if !inputs.langs().iter().any(|lang| lang.as_str() == "id") => Role::Id,
        _ => language(name, &rest, inputs).map_or(Role::Other, Role::TextIn),
    }
}

/// `SourceText`, `source_text` and `Source text` have the same words, and `url1` has two.
fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, c) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        if before.is_lowercase() && (c.is_uppercase() || c.is_ascii_digit()) {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// The language of `zh`, `zh-CN`, `Chinese (Simplified)` or `中文`.
fn language(written: &str, words: &[&str], inputs: &InputOptions) -> Option<Lang> {
    let by_name = |word: &str| {
        let listed = LANGUAGE_NAMES
            .split(' ')
            .filter_map(|entry| entry.split_once(':'))
            .find(|(_, name)| *name == word);
        let english = || {
            let (initial, rest) = word.split_at_checked(1)?;
            isolang::Language::from_name(&(initial.to_uppercase() + rest))?.to_639_1()
        };
        listed.map(|(code, _)| code).or_else(english)?.parse::<Lang>().ok()
    };
    let code = words.join("-");
    let asked_for = code.parse().ok().filter(|lang| words.len() == 1 && inputs.langs().contains(lang));
    // "It" and "Es" are words, and "no" heads a column of numbers more often than one of Norwegian.
    let is_word = written.len() <= 3
        && written.starts_with(char::is_uppercase)
        && written.ends_with(char::is_lowercase);
    let by_code = || two_letter_lang(&code).filter(|_| !is_word && code != "no");
    asked_for.or_else(by_code).or_else(|| match words {
        [name]
        | [name, "simplified" | "traditional" | "us" | "uk"]
        | ["simplified" | "traditional", name] => by_name(name),
        [name, code @ ..] => by_name(name).filter(|lang| two_letter_lang(&code.join("-")) == Some(*lang)),
        [] => None,
    })
}
