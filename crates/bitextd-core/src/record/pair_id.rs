//! The id of a pair: a hash of its languages and text, the same in both directions.

use std::fmt;
use std::str::FromStr;

use sha2::{Digest, Sha256};

use crate::language::LangPair;
use crate::spelled_as_text;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PairId(pub [u8; 16]);

impl PairId {
    /// `first` and `second` are the two sides as output, in the order of `langs`.
    pub fn of(langs: LangPair, first: &str, second: &str) -> Self {
        let mut hash = Sha256::new();
        for part in [langs.first.as_str(), "\0", first, "\0", langs.second.as_str(), "\0", second] {
            hash.update(part);
        }
        let mut id = [0; 16];
        id.copy_from_slice(&hash.finalize()[..16]);
        PairId(id)
    }
}

impl fmt::Display for PairId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl FromStr for PairId {
    type Err = String;

    fn from_str(hex: &str) -> Result<Self, Self::Err> {
        let well_formed = hex.len() == 32 && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
        match u128::from_str_radix(hex, 16) {
            Ok(number) if well_formed => Ok(PairId(number.to_be_bytes())),
            _ => Err("a pair id is 32 hexadecimal digits".into()),
        }
    }
}

spelled_as_text!(PairId);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_id_is_the_start_of_the_sha256_that_sha256sum_gives() {
        let id = PairId::of("zh-en".parse().unwrap(), "你好", "Hello");
        assert_eq!(id.to_string(), "c16b7b81ad543825fbf577721dcdc998");
        assert_eq!(id.to_string().parse(), Ok(id));
    }
}
