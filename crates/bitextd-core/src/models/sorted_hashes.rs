//! The sorted hashes by which a model numbers its words, and the search among them.

use std::ops::Deref;
use std::sync::OnceLock;

use super::container::Section;

const HASHES_PER_BUCKET: usize = 4;

#[derive(Clone, Default)]
pub struct SortedHashes {
    hashes: Section<u64>,
    /// These are made for the first search. The last one only marks the end of the hashes.
    buckets: OnceLock<Box<[Bucket]>>,
}

/// The hashes that lie in one of many equal ranges.
#[derive(Clone, Copy, Default)]
struct Bucket {
    start: u32,
    /// Each hash sets one bit. So most searches for an absent hash read nothing but their bucket.
    bits: u32,
}

impl SortedHashes {
    /// The index of `hash`.
    #[inline]
    pub fn find(&self, hash: u64) -> Option<usize> {
        let buckets = self.buckets.get_or_init(|| self.make_buckets());
        let number = self.bucket_of(hash);
        let Bucket { start, bits } = buckets[number];
        if bits & bit_of(hash) == 0 {
            return None;
        }
        let in_bucket = &self.hashes[start as usize..buckets[number + 1].start as usize];
        Some(start as usize + in_bucket.binary_search(&hash).ok()?)
    }

    fn bucket_count(&self) -> usize {
        self.hashes.len() / HASHES_PER_BUCKET + 1
    }

    fn bucket_of(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.bucket_count() as u128) >> 64) as usize
    }

    fn make_buckets(&self) -> Box<[Bucket]> {
        let mut buckets = vec![Bucket::default(); self.bucket_count() + 1];
        for &hash in self.hashes.iter() {
            let number = self.bucket_of(hash);
            buckets[number].bits |= bit_of(hash);
            buckets[number + 1].start += 1;
        }
        for number in 1..buckets.len() {
            buckets[number].start += buckets[number - 1].start;
        }
        buckets.into()
    }
}

fn bit_of(hash: u64) -> u32 {
    1 << (hash % 32)
}

impl Deref for SortedHashes {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.hashes
    }
}

impl From<Section<u64>> for SortedHashes {
    fn from(hashes: Section<u64>) -> Self {
        SortedHashes { hashes, buckets: OnceLock::new() }
    }
}

impl FromIterator<u64> for SortedHashes {
    fn from_iter<I: IntoIterator<Item = u64>>(hashes: I) -> Self {
        Section::from_iter(hashes).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finding_a_key_agrees_with_binary_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, top) in [(0, u64::MAX), (5000, u64::MAX), (5000, 1 << 40)] {
            let mut keys: Vec<u64> = (0..count).map(|_| random.u64(..top)).collect();
            keys.sort_unstable();
            let hashes = SortedHashes::from_iter(keys.iter().copied());
            for key in keys.iter().copied().chain((0..100).map(|_| random.u64(..))).chain([0, u64::MAX]) {
                assert_eq!(hashes.find(key), keys.binary_search(&key).ok());
            }
        }
    }
}
