//! The terms of one language, as a trie. It is built when the language is first met.

use std::sync::{LazyLock, OnceLock};

use hashbrown::{HashMap, HashSet};
use strum::EnumCount;

use super::kind::TermKind;
use crate::language::{Beginnings, Lang, Profile};
use crate::text::{WordKey, fold};

/// The node at which the entries start that begin a word.
pub const WORD_ROOT: u32 = 0;
/// The node at which those start that may begin inside a word.
pub const INNER_ROOT: u32 = 1;

/// What the characters on the way to a node stand for.
#[derive(Clone, Copy)]
pub struct Entry {
    pub kind: TermKind,
    /// A bit for each of its groups.
    pub meanings: u64,
    pub is_sure: bool,
    pub is_stem: bool,
    pub opens_text: bool,
}

pub struct TermIndex {
    /// The key is a node in the upper half, and a character in the lower.
    edges: HashMap<u64, u32>,
    entries_by_node: Vec<Vec<Entry>>,
    /// These three spare most words the walk. The first has the key of each beginning of each entry that
    /// starts a word, and of the whole.
    word_beginnings: HashSet<WordKey>,
    stems: Beginnings,
    inner_entries: Beginnings,
    pub has_inner_entries: bool,
    /// For each kind, the meanings that the language has a word for.
    pub known_meanings: [u64; TermKind::COUNT],
}

impl TermIndex {
    pub fn of(lang: Lang) -> &'static TermIndex {
        static BY_LANG: LazyLock<HashMap<Lang, OnceLock<TermIndex>>> =
            LazyLock::new(|| Lang::all_with_profiles().map(|lang| (lang, OnceLock::new())).collect());
        static OF_DEFAULT_PROFILE: OnceLock<TermIndex> = OnceLock::new();
        BY_LANG.get(&lang).unwrap_or(&OF_DEFAULT_PROFILE).get_or_init(|| TermIndex::new(lang.profile()))
    }

    fn new(profile: &Profile) -> Self {
        let mut index = TermIndex {
            edges: HashMap::new(),
            entries_by_node: vec![Vec::new(); 2],
            word_beginnings: HashSet::new(),
            stems: Beginnings::default(),
            inner_entries: Beginnings::default(),
            has_inner_entries: false,
            known_meanings: [0; TermKind::COUNT],
        };
        let terms = &profile.terms;
        for (kind, list) in [
            (TermKind::Negation, &terms.negation),
            (TermKind::Question, &terms.question),
            (TermKind::Weekday, &terms.weekday),
            (TermKind::Month, &terms.month),
            (TermKind::Language, &terms.language),
            (TermKind::Currency, &terms.currency),
            (TermKind::Unit, &terms.unit),
            (TermKind::Label, &terms.label),
            (TermKind::Adult, &terms.adult),
        ] {
            index.add_list(kind, list);
        }
        for (name, month) in profile.calendar.months.entries() {
            for prefix in profile.numbers.prefixes.iter().map(String::as_str).chain([""]) {
                index.add(TermKind::Month, 1 << (month as u32 - 1), &format!("{prefix}{name}"));
            }
        }
        for (name, unit) in profile.units.entries() {
            if let Some(meaning) = TermKind::Unit.meaning(unit.into()) {
                index.add(TermKind::Unit, meaning, &name);
            }
        }
        index
    }

    /// The profiles are part of the program, and a test reads them all, so a fault in one is a panic.
    fn add_list(&mut self, kind: TermKind, list: &str) {
        let mut meaning = 0;
        for written in list.split_whitespace() {
            match written.strip_suffix(':') {
                Some("none") => meaning = 0,
                Some(name) => {
                    meaning = kind.meaning(name).unwrap_or_else(|| panic!("{kind:?} has no {name:?}"))
                }
                None => self.add(kind, meaning, written),
            }
        }
    }

    fn add(&mut self, kind: TermKind, meanings: u64, written: &str) {
        let is_sure = !written.starts_with('?');
        let written = written.trim_start_matches('?');
        let starts_inside_word = written.starts_with('*');
        let entry = Entry {
            kind,
            meanings,
            is_sure,
            is_stem: written.ends_with('*'),
            opens_text: written.starts_with('^'),
        };
        self.has_inner_entries |= starts_inside_word;
        self.known_meanings[kind as usize] |= meanings;
        let mut node = if starts_inside_word { INNER_ROOT } else { WORD_ROOT };
        let spelling = spelling_of(written);
        let spelling = fold(&spelling);
        if starts_inside_word {
            self.inner_entries.add(&spelling);
        } else {
            let beginnings = spelling.char_indices().map(|(start, c)| &spelling[..start + c.len_utf8()]);
            self.word_beginnings.extend(beginnings.map(WordKey::of));
            if entry.is_stem {
                self.stems.add(&spelling);
            }
        }
        for c in spelling.chars() {
            let new_node = self.entries_by_node.len() as u32;
            node = *self.edges.entry(edge_key(node, c)).or_insert(new_node);
            if node == new_node {
                self.entries_by_node.push(Vec::new());
            }
        }
        self.entries_by_node[node as usize].push(entry);
    }

    /// `text` starts with a token that has this key. If this is false, it starts with no entry under [`WORD_ROOT`].
    #[inline]
    pub fn may_start_at_token(&self, key: WordKey, text: &str) -> bool {
        self.stems.may_start(text) || self.word_beginnings.contains(&key)
    }

    /// If this is false, `text` starts with no entry under [`INNER_ROOT`].
    #[inline]
    pub fn may_start_inside_word(&self, text: &str) -> bool {
        self.inner_entries.may_start(text)
    }

    pub fn step(&self, node: u32, c: char) -> Option<u32> {
        self.edges.get(&edge_key(node, c)).copied()
    }

    pub fn entries_at(&self, node: u32) -> &[Entry] {
        &self.entries_by_node[node as usize]
    }
}

/// An underscore is a space, except before a mark that follows its word at once.
fn spelling_of(written: &str) -> String {
    let mut spelling = String::new();
    for word in written.trim_matches(['*', '^']).split('_') {
        if !spelling.is_empty() && !word.starts_with([',', '.', '?', '!', '،']) {
            spelling.push(' ');
        }
        spelling.push_str(word);
    }
    spelling
}

fn edge_key(node: u32, c: char) -> u64 {
    (u64::from(node) << 32) | u64::from(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_language_with_number_words_has_every_kind_of_term() {
        for lang in Lang::all_with_profiles() {
            let known = TermIndex::of(lang).known_meanings;
            if !lang.profile().terms.negation.is_empty() || !lang.profile().numbers.words.is_empty() {
                assert!(!known.contains(&0), "{lang}");
                assert_eq!(known[TermKind::Weekday as usize].count_ones(), 7, "{lang}");
            }
        }
    }
}
