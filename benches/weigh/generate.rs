//! Pairs whose phrase frequencies follow those of real Chinese-English text. `weigh text` prints the
//! counts of both side by side.

use bitextd_core::language::Lang;
use bitextd_core::record::Pair;
use bitextd_core::score::Candidate;
use bitextd_core::score::phrase::Fingerprint;
use xxhash_rust::xxh3::xxh3_64;

/// The occurrences of phrase pairs in a pair follow a gamma distribution of shape 2, with this mean.
const MEAN_OCCURRENCES: f64 = 23.0;
/// The phrase pair of rank k has a frequency in proportion to `(k + OFFSET)^−EXPONENT`. There is no
/// last rank, so new phrase pairs keep coming.
const EXPONENT: f64 = 1.17;
const OFFSET: f64 = 245.0;
const PAIRS_PER_SITE: u64 = 1000;

pub fn fingerprint(number: u64) -> Fingerprint {
    let near_key = xxh3_64(&number.to_le_bytes());
    let mut random = fastrand::Rng::with_seed(near_key);
    let mut uniform = || 1.0 - random.f64();
    let occurrences = (-MEAN_OCCURRENCES / 2.0 * (uniform() * uniform()).ln()).round() as u32;
    let frequency_ranks =
        (0..occurrences).map(|_| (OFFSET * uniform().powf(-1.0 / (EXPONENT - 1.0))).floor());
    let mut phrases: Vec<u64> = frequency_ranks.map(|rank| xxh3_64(&rank.to_le_bytes())).collect();
    phrases.sort_unstable();
    Fingerprint { near_key, tokens: 2 + occurrences * 3 / 2, phrases }
}

pub fn candidate(number: u64) -> Candidate {
    let mut pair = Pair::new("".into(), Lang::ZH, Lang::EN, number.to_string(), String::new());
    pair.src_url = Some(format!("https://www.site{}.example/page", number / PAIRS_PER_SITE).into());
    pair.tgt_url = pair.src_url.clone();
    Candidate::new(pair, Some(fingerprint(number)))
}
