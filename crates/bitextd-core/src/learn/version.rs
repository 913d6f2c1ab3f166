//! The name of a version that was learnt from the stream: `es-en-v12`.

use std::fmt;
use std::str::FromStr;

use crate::language::LangPair;
use crate::spelled_as_text;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LexiconVersion {
    pub langs: LangPair,
    /// Versions count from 1. Version 0 is the state before anything was learnt.
    pub number: u32,
}

impl fmt::Display for LexiconVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-v{}", self.langs, self.number))
    }
}

impl FromStr for LexiconVersion {
    type Err = String;

    /// Also takes a record's whole `model`, which ends in a checksum.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let parse = || match name.split('-').collect::<Vec<_>>()[..] {
            [first, second, number] | [first, second, number, _] => Some(LexiconVersion {
                langs: format!("{first}-{second}").parse().ok()?,
                number: number.strip_prefix('v')?.parse().ok()?,
            }),
            _ => None,
        };
        parse().ok_or_else(|| format!("{name:?} names no learnt version (expected one such as es-en-v12)"))
    }
}

spelled_as_text!(LexiconVersion);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_is_read_from_its_name_or_from_a_records_model() {
        for name in ["vi-en-v12", "en-vi-v12", "vi-en-v12-5c1e07aa"] {
            assert_eq!(name.parse::<LexiconVersion>().unwrap().to_string(), "vi-en-v12");
        }
        for name in ["", "vi-en", "vi-en-5c1e07aa", "generic-5c1e07aa", "vi-en-v-1"] {
            assert!(name.parse::<LexiconVersion>().is_err(), "{name}");
        }
    }
}
