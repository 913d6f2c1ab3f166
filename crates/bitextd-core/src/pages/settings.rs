//! The `pages` section of the settings.

use serde::{Deserialize, Serialize};

use crate::language::{Lang, LangPair};

/// The topic that holds the text of waiting pages keeps it for twice this long.
const LONGEST_WAIT_SECONDS: u64 = 14 * 24 * 3600;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Whether the daemon takes pages. Files of pages are read whatever this says.
    pub enabled: bool,
    /// If there are none, every language is paired with English.
    pub lang_pairs: Vec<LangPair>,
    /// The size of a page, after any decompression.
    pub max_bytes: usize,
    pub max_depth: usize,
    pub max_elements: usize,
    /// For how long no page of a site must have come before the daemon decides its doubtful pairs.
    pub quiet_seconds: u64,
    /// For how long the daemon holds a page.
    pub wait_seconds: u64,
    /// How many pages the daemon holds in one partition.
    pub max_held: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            enabled: false,
            lang_pairs: Vec::new(),
            max_bytes: 8 << 20,
            max_depth: 1000,
            max_elements: 300_000,
            quiet_seconds: 60,
            wait_seconds: 7 * 24 * 3600,
            max_held: 100_000,
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        if let Some(langs) = self.lang_pairs.iter().find(|langs| langs.first == langs.second) {
            return Err(format!("pages.lang_pairs has {langs}, but pages are paired across two languages"));
        }
        if !(1..=LONGEST_WAIT_SECONDS).contains(&self.wait_seconds) {
            return Err(format!("pages.wait_seconds must be from 1 to {LONGEST_WAIT_SECONDS}"));
        }
        if self.quiet_seconds > self.wait_seconds {
            return Err("pages.quiet_seconds must not be more than pages.wait_seconds".into());
        }
        if self.max_held < 2 {
            return Err("pages.max_held must be at least 2".into());
        }
        Ok(())
    }

    /// The error is the cause, in words.
    pub fn check_bytes(&self, bytes: usize) -> Result<(), String> {
        if bytes > self.max_bytes {
            return Err(format!("the page is larger than pages.max_bytes, {}", self.max_bytes));
        }
        Ok(())
    }

    pub fn wants_pair(&self, langs: LangPair) -> bool {
        let by_default = self.lang_pairs.is_empty() && langs.second.is_english();
        langs.first != langs.second && (by_default || self.lang_pairs.contains(&langs))
    }

    pub fn wants_lang(&self, lang: Lang) -> bool {
        self.lang_pairs.is_empty()
            || self.lang_pairs.iter().any(|langs| langs.first == lang || langs.second == lang)
    }
}
