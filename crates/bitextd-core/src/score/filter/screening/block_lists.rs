//! The user's lists of words and sites. They are held as hashes, so a pair costs the same however long they are.

use std::net::IpAddr;

use hashbrown::HashSet;

use crate::language::Lang;
use crate::record::Pair;
use crate::record::host::{authority_and_path, domain_and_parents, host_of};
use crate::score::filter::terms::SpacedText;
use crate::text::{self, WordKey, Words};

/// A kind of list is displayed as the name of its setting.
#[derive(Clone, Copy, strum::Display)]
pub enum ListKind {
    #[strum(serialize = "filter.blocked_words")]
    Words,
    #[strum(serialize = "filter.blocked_sites")]
    Sites,
}

#[derive(Debug, Default)]
pub struct BlockLists {
    phrases: HashSet<WordKey>,
    /// Each beginning of a phrase at which a token may end.
    phrase_beginnings: HashSet<WordKey>,
    hosts: HashSet<WordKey>,
}

impl BlockLists {
    /// A line that is blank or starts with `#` adds nothing.
    pub fn add_line(&mut self, kind: ListKind, line: &str) -> Result<(), String> {
        let line = line.trim();
        match kind {
            _ if line.is_empty() || line.starts_with('#') => {}
            ListKind::Words => self.add_phrase(line),
            ListKind::Sites => self.add_site(line)?,
        }
        Ok(())
    }

    pub(super) fn add_phrase(&mut self, line: &str) {
        let phrase = if line.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            line.to_ascii_lowercase()
        } else {
            SpacedText::of(&Words::presplit(&text::clean(line))).text
        };
        // Where a word is cut depends on the language, which a list does not name.
        let is_in_word = |c: char| c.is_alphabetic() && c < '\u{e00}';
        for ((end, next), previous) in phrase.char_indices().skip(1).zip(phrase.chars()) {
            let may_be_cut = !is_in_word(previous) || !is_in_word(next) || phrase[end..].starts_with("n't");
            if may_be_cut && previous != ' ' && !(previous.is_ascii_alphanumeric() && next.is_ascii_digit()) {
                self.phrase_beginnings.insert(WordKey::of(&phrase[..end]));
            }
        }
        self.phrases.insert(WordKey::of(&phrase));
    }

    /// Takes a host, the URL of its front page, or a line of a hosts file.
    pub(super) fn add_site(&mut self, line: &str) -> Result<(), String> {
        let mut fields = line.split_whitespace().take_while(|field| !field.starts_with('#')).peekable();
        let first = fields.next().unwrap_or_default();
        let is_hosts_file = fields.peek().is_some() && first.parse::<IpAddr>().is_ok();
        if !is_hosts_file && fields.peek().is_some() {
            return Err(format!("{line:?} is not a host name (expected one such as example.org)"));
        }
        for site in (!is_hosts_file).then_some(first).into_iter().chain(fields) {
            let host = host_of(site);
            let host = host.trim_start_matches(['*', '.']);
            if host.is_empty() || !host.chars().all(|c| c.is_alphanumeric() || "-._[:]".contains(c)) {
                return Err(format!("{site:?} is not a host name (expected one such as example.org)"));
            }
            if !matches!(authority_and_path(site).1, "" | "/") {
                return Err(format!(
                    "{site:?} names a page, but only a whole site can be blocked: give {host}"
                ));
            }
            self.hosts.insert(WordKey::of(host));
        }
        Ok(())
    }

    /// Whether either URL is on a listed host, or on a subdomain of one.
    pub fn has_site_of(&self, pair: &Pair) -> bool {
        let is_listed =
            |url: &str| domain_and_parents(&host_of(url)).any(|host| self.hosts.contains(&WordKey::of(host)));
        !self.hosts.is_empty() && pair.src_url.iter().chain(&pair.tgt_url).any(|url| is_listed(url))
    }

    /// Whether a listed phrase starts and ends with tokens of the text.
    pub fn has_phrase_of(&self, spaced: &SpacedText) -> bool {
        let spans = &spaced.token_spans;
        let starts_phrase = |first: usize| {
            for last in &spans[first..] {
                let phrase = &spaced.text[spans[first].start..last.end];
                let key = WordKey::of(phrase);
                if self.phrases.contains(&key) || self.has_phrase_before_particle(phrase) {
                    return true;
                }
                if !self.phrase_beginnings.contains(&key) {
                    break;
                }
            }
            false
        };
        !self.phrases.is_empty() && (0..spans.len()).any(starts_phrase)
    }

    /// Korean writes up to three syllables of particles as one with a word.
    fn has_phrase_before_particle(&self, text: &str) -> bool {
        let syllables = text.char_indices().rev().take_while(|(_, c)| ('가'..='힣').contains(c));
        let mut stems = syllables.take(3).map(|(at, _)| &text[..at]);
        stems.any(|stem| stem.chars().nth(1).is_some() && self.phrases.contains(&WordKey::of(stem)))
    }

    /// For a stored pair, which has no tokens.
    pub fn block(&self, pair: &Pair) -> bool {
        let has_phrase =
            |text: &str, lang: Lang| self.has_phrase_of(&SpacedText::of(&Words::new(text, lang)));
        self.has_site_of(pair)
            || (!self.phrases.is_empty()
                && (has_phrase(&pair.src, pair.src_lang) || has_phrase(&pair.tgt, pair.tgt_lang)))
    }
}
