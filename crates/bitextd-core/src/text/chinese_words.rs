//! Cuts Chinese into the words of jieba's dictionary, by the likeliest path through them.
//!
//! The table is used where it lies in the binary, so a stray Chinese name costs no start-up.
//! `training/chinese_words.py` writes it, and gives its layout.

use std::ops::Range;

use crate::simd::prefetch;

static FILE: &[u8] = include_bytes!("../../languages/chinese-words.bin");

const NUMBER_BITS: u32 = 13;
const CHECK_BITS: u32 = 34;
const EMPTY_SLOT: [u8; 6] = [0; 6];

struct Dictionary {
    log_probabilities: &'static [[u8; 8]],
    slots: &'static [[u8; 6]],
}

/// A word, or the beginning of one, or both.
struct Entry {
    log_probability: Option<f64>,
    begins_longer_word: bool,
}

/// The best way to cut a text from some character on.
#[derive(Clone, Copy)]
struct Path {
    log_probability: f64,
    /// The character after its first word.
    word_end: usize,
}

/// Calls `on_word` with the range of each word. A character that starts no word is one itself.
pub fn cut(characters: &[char], mut on_word: impl FnMut(Range<usize>)) {
    let dictionary = Dictionary::builtin();
    // Nearly every character and every two neighbours will be looked up.
    let mut previous_hash = 0;
    for &character in characters {
        prefetch(dictionary.slots, dictionary.first_slot(extend_hash(previous_hash, character)));
        previous_hash = extend_hash(0, character);
        prefetch(dictionary.slots, dictionary.first_slot(previous_hash));
    }
    let mut paths = vec![Path { log_probability: 0.0, word_end: 0 }; characters.len() + 1];
    for start in (0..characters.len()).rev() {
        paths[start] = match characters[start] {
            // jieba starts afresh at these, and rounding decides between paths that are equally likely.
            '々' | '〇' | '\u{2a6e0}'..='\u{2a6ff}' | '\u{2ebf0}'..='\u{2f7ff}' | '\u{2fa20}'.. => {
                Path { log_probability: 0.0, word_end: start + 1 }
            }
            _ => dictionary.best_path(characters, start, &paths),
        };
    }
    let mut start = 0;
    while start < characters.len() {
        on_word(start..paths[start].word_end);
        start = paths[start].word_end;
    }
}

impl Dictionary {
    fn builtin() -> Self {
        let (count, rest) = FILE.split_first_chunk().expect("the table starts with a count");
        let (log_probabilities, slots) =
            rest.split_at(size_of::<f64>() * u32::from_le_bytes(*count) as usize);
        Dictionary { log_probabilities: log_probabilities.as_chunks().0, slots: slots.as_chunks().0 }
    }

    /// `paths` must be known for every later start. Of two equally likely paths, that with the longer word wins.
    fn best_path(&self, characters: &[char], start: usize, paths: &[Path]) -> Path {
        let path_with = |log_probability: f64, word_end: usize| Path {
            log_probability: log_probability + paths[word_end].log_probability,
            word_end,
        };
        let mut best: Option<Path> = None;
        let mut hash = 0;
        for (end, &character) in (start + 1..).zip(&characters[start..]) {
            hash = extend_hash(hash, character);
            let Some(entry) = self.find(hash) else { break };
            if let Some(path) = entry.log_probability.map(|log_probability| path_with(log_probability, end))
                && best.is_none_or(|best| path.log_probability >= best.log_probability)
            {
                best = Some(path);
            }
            if !entry.begins_longer_word {
                break;
            }
        }
        best.unwrap_or_else(|| path_with(f64::from_le_bytes(self.log_probabilities[0]), start + 1))
    }

    fn first_slot(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    fn find(&self, hash: u64) -> Option<Entry> {
        let mut index = self.first_slot(hash);
        while self.slots[index] != EMPTY_SLOT {
            let [a, b, c, d, e, f] = self.slots[index];
            let slot = u64::from_le_bytes([a, b, c, d, e, f, 0, 0]);
            if slot >> (NUMBER_BITS + 1) == hash % (1 << CHECK_BITS) {
                let number = slot as usize % (1 << NUMBER_BITS);
                return Some(Entry {
                    log_probability: number
                        .checked_sub(1)
                        .map(|index| f64::from_le_bytes(self.log_probabilities[index])),
                    begins_longer_word: slot >> NUMBER_BITS & 1 == 1,
                });
            }
            index = if index + 1 == self.slots.len() { 0 } else { index + 1 };
        }
        None
    }
}

/// The hash of a text with one more character. That of the empty text is 0.
fn extend_hash(hash: u64, character: char) -> u64 {
    let spread = (hash ^ u64::from(character)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    spread ^ spread >> 32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Models and the journal store hashes of words that jieba itself had cut.
    #[test]
    fn the_words_are_those_that_jieba_finds() {
        let jieba = jieba_rs::Jieba::new();
        let text = "南京市长江大桥结婚的和尚未结婚的研究生命起源中华人民共和国哈哈哈哈哈一心一意乒乓球拍卖完了\
                    蝴蝶葡萄玻璃我们在野生动物园玩下雨天留客天留我不留㐀𠀀々〇大大大𰀀媛";
        let stock = Vec::from_iter(text.chars());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut characters = Vec::new();
            for _ in 0..random.usize(..5) {
                characters.extend(stock[random.usize(..stock.len())..].iter().take(random.usize(1..9)));
            }
            let mut words = Vec::new();
            cut(&characters, |word| words.push(String::from_iter(&characters[word])));
            let joined = String::from_iter(&characters);
            assert_eq!(words, Vec::from_iter(jieba.cut(&joined, false).iter().map(|token| token.word)));
        }
    }
}
