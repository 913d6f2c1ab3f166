//! A quick test of whether a text may start with one of many words. It spares most text a real search.

/// So many first bytes of each word are noted, in a table of so many bits.
const NOTED_BYTES: usize = 6;
const BIT_COUNT: usize = 1 << 15;

#[derive(Debug)]
pub struct Beginnings {
    bits: Vec<u64>,
    /// The lengths that have been noted. A script of wide characters has few.
    lengths: Vec<usize>,
}

impl Default for Beginnings {
    fn default() -> Self {
        Beginnings { bits: vec![0; BIT_COUNT / 64], lengths: Vec::new() }
    }
}

impl Beginnings {
    pub fn add(&mut self, word: &str) {
        let length = word.len().clamp(1, NOTED_BYTES);
        if !self.lengths.contains(&length) {
            self.lengths.push(length);
        }
        let bit = bit_of(first_bytes(word), length);
        self.bits[bit / 64] |= 1 << (bit % 64);
    }

    /// If this is false, `text` starts with none of the words.
    #[inline]
    pub fn may_start(&self, text: &str) -> bool {
        let bytes = first_bytes(text);
        let bits = &self.bits[..BIT_COUNT / 64];
        let mut found = 0;
        for &length in &self.lengths {
            let bit = bit_of(bytes, length);
            found |= bits[bit / 64] >> (bit % 64);
        }
        found & 1 == 1
    }
}

/// Up to eight bytes, with the first in the lowest place.
#[inline]
fn first_bytes(text: &str) -> u64 {
    match text.as_bytes().first_chunk() {
        Some(bytes) => u64::from_le_bytes(*bytes),
        None => text.bytes().rfold(0, |bytes, byte| bytes << 8 | u64::from(byte)),
    }
}

#[inline]
fn bit_of(bytes: u64, length: usize) -> usize {
    let beginning = bytes & (u64::MAX >> (64 - 8 * length));
    (beginning.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BIT_COUNT.ilog2())) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_that_starts_with_a_word_passes_and_few_others_do() {
        let words = ["a", "no", "星期", "миллион", "Wednesday"];
        let mut beginnings = Beginnings::default();
        words.iter().for_each(|word| beginnings.add(word));
        for word in words {
            assert!(
                ["", "s", " and much more"].iter().all(|rest| beginnings.may_start(&format!("{word}{rest}")))
            );
        }
        assert!(!["", "n", "never", "星星", "мир", "Wed"].iter().any(|text| beginnings.may_start(text)));
    }
}
