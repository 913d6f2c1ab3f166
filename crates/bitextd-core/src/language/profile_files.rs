//! The data files of `languages/`, which are embedded in the binary and parsed when first needed.
//!
//! The files are part of the program, and a test reads them all, so a fault in one is a panic.

use std::sync::{LazyLock, OnceLock};

use toml::{Table, Value};

use super::profile::Profile;

struct ProfileFile {
    code: &'static str,
    text: &'static str,
    profile: OnceLock<Box<Profile>>,
}

// The build script writes `FILES`, and `file_of`, which finds one of them by its code.
include!(concat!(env!("OUT_DIR"), "/profile_files.rs"));

static DEFAULT_FILE: ProfileFile = ProfileFile::new("default", include_str!("../../languages/default.toml"));

impl ProfileFile {
    const fn new(code: &'static str, text: &'static str) -> Self {
        ProfileFile { code, text, profile: OnceLock::new() }
    }

    /// The keys that the file itself sets.
    fn own_keys(&self) -> Table {
        self.text.parse().unwrap_or_else(|error| panic!("languages/{}.toml: {error}", self.code))
    }

    /// Lays the file's keys over the defaults.
    fn read_profile(&self) -> Profile {
        static DEFAULT_KEYS: LazyLock<Table> = LazyLock::new(|| DEFAULT_FILE.own_keys());
        let mut keys = DEFAULT_KEYS.clone();
        for (name, value) in self.own_keys() {
            match (keys.get_mut(&name), value) {
                (Some(Value::Table(section)), Value::Table(own)) => lay_over(section, own),
                (Some(Value::Table(section)), Value::String(lender)) => {
                    lay_over(section, self.borrowed_section(&name, &lender));
                }
                (_, value) => {
                    keys.insert(name, value);
                }
            }
        }
        keys.try_into().unwrap_or_else(|error| panic!("languages/{}.toml: {error}", self.code))
    }

    /// The section `name` as the file of the language `lender` has it.
    fn borrowed_section(&self, name: &str, lender: &str) -> Table {
        match file_of(lender.as_bytes()).and_then(|file| file.own_keys().remove(name)) {
            Some(Value::Table(section)) => section,
            _ => panic!("languages/{}.toml takes [{name}] from {lender}.toml, which has none", self.code),
        }
    }
}

/// Each key replaces its default, except that a list of words which starts with `+` adds to it.
fn lay_over(section: &mut Table, own_keys: Table) {
    for (key, value) in own_keys {
        let added_words = value.as_str().and_then(|words| words.trim_start().strip_prefix('+'));
        match (section.get_mut(&key), added_words) {
            (Some(Value::String(words)), Some(added_words)) => words.push_str(added_words),
            _ => _ = section.insert(key, value),
        }
    }
}

/// The profile of a language, or the default one if the language has no file.
pub(super) fn profile_of(code: &[u8]) -> &'static Profile {
    let file = file_of(code).unwrap_or(&DEFAULT_FILE);
    file.profile.get_or_init(|| Box::new(file.read_profile()))
}

/// The codes of the languages whose own file sets `key` in `section`. No profile is built to tell.
pub(super) fn codes_that_set(section: &str, key: &str) -> impl Iterator<Item = &'static str> {
    let sets_key = move |file: &&ProfileFile| {
        file.text.contains(key) && file.own_keys().get(section).is_some_and(|keys| keys.get(key).is_some())
    };
    FILES.iter().filter(sets_key).map(|file| file.code)
}

pub(super) fn codes() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|file| file.code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_replaces_its_default_and_leaves_the_rest_of_its_section() {
        let english = &profile_of(b"en").numbers;
        assert_eq!(english.scales.value_of("billion"), Some(1e9));
        assert_eq!(english.scales.value_of("cent"), None);
        assert!(english.joiners.contains("and"));
        assert_eq!(profile_of(b"eu").numbers.scales.value_of("billion"), Some(1e12));
    }

    #[test]
    fn a_list_that_starts_with_a_plus_adds_to_its_default() {
        let russian = &profile_of(b"ru").abbreviations.never_final;
        assert!(russian.contains("проф") && russian.contains("prof") && !russian.contains("+"));
    }

    #[test]
    fn a_section_can_be_taken_from_another_language() {
        assert!(profile_of(b"zh").abbreviations.never_final.contains("messrs"));
        assert!(!profile_of(b"yue").abbreviations.never_final.contains("messrs"));
    }

    #[test]
    fn the_stemmers_are_those_that_made_the_stored_lexicons() {
        let mut stemmers = Vec::new();
        for code in codes() {
            if let Some(stemming) = profile_of(code.as_bytes()).stemmer {
                stemmers.push(format!("{code}:{:?}", stemming.algorithm));
            }
        }
        assert_eq!(
            stemmers.join(" "),
            "de:German en:English es:Spanish fr:French it:Italian nl:Dutch pt:Portuguese ru:Russian \
             sv:Swedish zh:English"
        );
    }
}
