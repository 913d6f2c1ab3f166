//! What a name in a table's header, or a key in JSON, says about its column.

use bitextd_core::language::LangTag;

use crate::formats::read::file_name::lang_in_code;
use crate::formats::read::options::InputOptions;

const SOURCE_WORDS: &str =
    "src source original orig quelle quelltext ausgangstext 源 源文 源文本 源语言 源語言 原文 1";
const TARGET_WORDS: &str = "tgt trg target translation translated ziel zieltext übersetzung cible traduction \
    目标 目标文本 目标语言 目標語言 译文 譯文 翻译 翻譯 2";
const TEXT_WORDS: &str = "text texts texte texto sentence sentences sent segment segments seg string strings satz \
    sätze phrase phrases word words term terms line lines";

/// Columns are called by these too, though they do not tell which side a column is.
const OTHER_COLUMN_WORDS: &str = "id index nr col column spalte colonne columna field unnamed lang language \
    sprache langue idioma mt pe hyp hypothesis ref reference input output prompt response left right from to first \
    second foreign native ausgangssatz zielsatz ausgangssprache zielsprache quellsprache origen destino traducción \
    traduzione tradução оригинал перевод 訳文 원문 번역 번역문 a b x y l";

/// What may stand in brackets after the name of a language, with `_` for a space.
const VARIANT_NAMES: &str = "Hans:simplified Hant:traditional Latn:latin Cyrl:cyrillic US:united_states US:usa \
    US:us GB:united_kingdom GB:uk BR:brazil BR:brazilian PT:portugal DE:germany AT:austria CH:switzerland \
    FR:france CA:canada ES:spain MX:mexico CN:china CN:prc TW:taiwan HK:hong_kong";

/// These names are known beside the English ones of ISO 639.
const LANGUAGE_NAMES: &str = "zh:中文 zh:汉语 zh:漢語 zh-Hans:简体中文 zh-Hant:繁體中文 zh:chinesisch zh:chinois zh:cn \
    zh:mandarin en:英文 en:英语 en:英語 en:englisch en:anglais de:deutsch de:allemand de:德语 de:德文 \
    fr:français fr:francais fr:französisch fr:法语 fr:法文 es:español it:italiano pt:português \
    nl:nederlands ru:русский ja:日本語 ja:日语 ko:한국어 el:greek";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PairSide {
    Source,
    Target,
}

pub const SIDES: [PairSide; 2] = [PairSide::Source, PairSide::Target];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnRole {
    Text(PairSide),
    TextIn(LangTag),
    Url(PairSide),
    Lang(PairSide),
    Id,
    Other,
}

pub fn role_of_column(name: &str, options: &InputOptions) -> ColumnRole {
    if name.len() > 60 {
        return ColumnRole::Other;
    }
    let words = words_of(name);
    let side = words.iter().find_map(|word| {
        [(SOURCE_WORDS, PairSide::Source), (TARGET_WORDS, PairSide::Target)]
            .into_iter()
            .find(|(list, _)| is_listed(list, word))
    });
    let is_rest =
        |word: &&str| !is_listed(TEXT_WORDS, word) && side.is_none_or(|(list, _)| !is_listed(list, word));
    let rest: Vec<&str> = words.iter().map(String::as_str).filter(is_rest).collect();
    match (side.map(|(_, side)| side), &rest[..]) {
        _ if !name.contains(char::is_alphabetic) || name.ends_with(['.', '?', '!']) => ColumnRole::Other,
        (Some(side), []) => ColumnRole::Text(side),
        (Some(side), ["url"]) => ColumnRole::Url(side),
        (Some(side), ["lang" | "language"]) => ColumnRole::Lang(side),
        (Some(_), ["id"]) => ColumnRole::Other,
        (None, ["id"]) if !options.langs().iter().any(|lang| lang.as_str() == "id") => ColumnRole::Id,
        _ => language_named(name, &rest, options).map_or(ColumnRole::Other, ColumnRole::TextIn),
    }
}

/// Whether columns are called so, even if that does not say what they hold.
pub fn is_column_name(name: &str, options: &InputOptions) -> bool {
    let lists = [SOURCE_WORDS, TARGET_WORDS, TEXT_WORDS, OTHER_COLUMN_WORDS];
    let is_usual =
        |word: &String| word.parse::<u32>().is_ok() || lists.iter().any(|list| is_listed(list, word));
    let is_snake_case = name.contains('_') && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_of_usual_words = name.contains(char::is_alphabetic) && words_of(name).iter().all(is_usual);
    is_snake_case || is_of_usual_words || role_of_column(name, options) != ColumnRole::Other
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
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

/// The language of `zh`, `zh-CN`, `Chinese (Simplified)`, `German (Austria)` or `中文`.
fn language_named(written: &str, words: &[&str], options: &InputOptions) -> Option<LangTag> {
    let by_name = |word: &str| {
        let listed = LANGUAGE_NAMES
            .split(' ')
            .filter_map(|entry| entry.split_once(':'))
            .find(|(_, name)| *name == word);
        let english = || {
            let (initial, rest) = word.split_at_checked(1)?;
            isolang::Language::from_name(&(initial.to_uppercase() + rest))?.to_639_1()
        };
        listed.map(|(code, _)| code).or_else(english)?.parse::<LangTag>().ok()
    };
    let code = words.join("-");
    let is_asked_for = |tag: &LangTag| {
        (words.len() == 1 || tag.if_specific().is_some() && tag.to_string().split('-').count() == words.len())
            && options.langs().contains(&tag.lang)
    };
    let asked_for = code.parse().ok().filter(is_asked_for);
    // "It" and "Es" are words, and "no" heads a column of numbers more often than one of Norwegian.
    let is_word = written.len() <= 3
        && written.starts_with(char::is_uppercase)
        && written.ends_with(char::is_lowercase);
    let by_code = || lang_in_code(&code).filter(|_| !is_word && code != "no");
    let with_variant = |name: &str, variant: &[&str]| {
        let variant = variant.join("_");
        let mut variants = VARIANT_NAMES.split(' ').filter_map(|entry| entry.split_once(':'));
        let (subtag, _) = variants.find(|(_, name)| *name == variant)?;
        format!("{}-{subtag}", by_name(name)?.lang).parse().ok()
    };
    asked_for.or_else(by_code).or_else(|| match words {
        [] => None,
        [name] => by_name(name),
        [name, rest @ ..] => {
            let lang = by_name(name);
            let by_own_code =
                lang_in_code(&rest.join("-")).filter(|tag| lang.is_some_and(|named| named.lang == tag.lang));
            let has_other_variant = written.contains('(') && written.ends_with(')');
            with_variant(name, rest)
                .or_else(|| with_variant(&rest.join(" "), &[name]))
                .or(by_own_code)
                .or(lang.filter(|_| has_other_variant))
        }
    })
}
