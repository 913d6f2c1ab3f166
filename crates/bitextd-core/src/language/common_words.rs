//! How frequent a common word is in each of 35 languages. This tells the language of a text that is too
//! short for the detector. `training/common_words.py` writes the table, and gives its layout.

use std::sync::LazyLock;

use super::code::Lang;
use crate::simd::prefetch;

const FILE: &[u8] = include_bytes!("../../languages/common-words.bin");

const HASH_BITS: u32 = 28;
const FIELD_BITS: u32 = 6;
const FIELD_MASK: u64 = (1 << FIELD_BITS) - 1;
const STEPS_PER_ZIPF: f32 = 8.0;

/// So many high bits of a hash choose its bucket.
const BUCKET_BITS: u32 = 16;

/// The table has no more languages than this.
pub const MOST_LISTED_LANGUAGES: usize = 1 << FIELD_BITS;

pub struct CommonWords {
    pub langs: Vec<Lang>,
    entries: &'static [[u8; 5]],
    /// The first entry of each bucket, and then the end of the last.
    bucket_starts: Vec<u32>,
}

impl CommonWords {
    pub fn builtin() -> &'static CommonWords {
        static TABLE: LazyLock<CommonWords> = LazyLock::new(|| {
            let line_end = memchr::memchr(b'\n', FILE).expect("the table starts with a line of codes");
            let codes = String::from_utf8_lossy(&FILE[..line_end]);
            let langs =
                codes.split(' ').map(|code| code.parse().expect("each code is a language's")).collect();
            let entries = FILE[line_end + 1..].as_chunks().0;
            let mut bucket_starts = vec![0; (1 << BUCKET_BITS) + 1];
            for entry in entries {
                bucket_starts[bucket_of(hash_of(number_of(entry))) + 1] += 1;
            }
            for bucket in 1..bucket_starts.len() {
                bucket_starts[bucket] += bucket_starts[bucket - 1];
            }
            CommonWords { langs, entries, bucket_starts }
        });
        &TABLE
    }

    /// The place of `lang` in `langs`, if the table has its words.
    pub fn index_of(&self, lang: Lang) -> Option<usize> {
        self.langs.iter().position(|listed| *listed == lang)
    }

    /// The index of each language that lists the word with this hash, and its frequency there. That is on the
    /// Zipf scale, on which 3 is once in a million words and 6 once in a thousand.
    pub fn frequencies(&self, word_hash: u64) -> impl Iterator<Item = (usize, f32)> {
        let wanted = word_hash >> (u64::BITS - HASH_BITS);
        let numbers = self.bucket_with(word_hash).iter().map(number_of);
        numbers.filter(move |number| hash_of(*number) == wanted).map(|number| {
            (((number >> FIELD_BITS) & FIELD_MASK) as usize, (number & FIELD_MASK) as f32 / STEPS_PER_ZIPF)
        })
    }

    /// Starts to fetch what [`CommonWords::frequencies`] will read.
    pub fn prefetch(&self, word_hash: u64) {
        prefetch(self.bucket_with(word_hash), 0);
    }

    fn bucket_with(&self, word_hash: u64) -> &[[u8; 5]] {
        let bucket = bucket_of(word_hash >> (u64::BITS - HASH_BITS));
        &self.entries[self.bucket_starts[bucket] as usize..self.bucket_starts[bucket + 1] as usize]
    }
}

fn number_of(&[a, b, c, d, e]: &[u8; 5]) -> u64 {
    u64::from_be_bytes([0, 0, 0, a, b, c, d, e])
}

fn hash_of(number: u64) -> u64 {
    number >> (2 * FIELD_BITS)
}

fn bucket_of(hash: u64) -> usize {
    (hash >> (HASH_BITS - BUCKET_BITS)) as usize
}

#[cfg(test)]
mod tests {
    use xxhash_rust::xxh3::xxh3_64;

    use super::*;

    #[test]
    fn a_word_is_most_frequent_in_its_own_language_and_the_ends_of_the_table_are_safe() {
        let table = CommonWords::builtin();
        for (word, code) in [("the", "en"), ("nicht", "de"), ("который", "ru")] {
            let (lang, _) =
                table.frequencies(xxh3_64(word.as_bytes())).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            assert_eq!(table.langs[lang].as_str(), code);
        }
        assert_eq!(table.frequencies(0).chain(table.frequencies(u64::MAX)).count(), 0);
    }
}
