//! Search among sorted hashes. They are spread evenly, so a key's value tells where to look.

/// So many times the guess is corrected by how far its hash is from the key.
const INTERPOLATIONS: usize = 2;
/// The first window reaches this far to either side of the guess.
const FIRST_REACH: usize = 6;

/// The index of `key` in `keys`.
pub fn find(keys: &[u64], key: u64) -> Option<usize> {
    let keys_within = |distance: u64| ((u128::from(distance) * keys.len() as u128) >> 64) as usize;
    let mut guess = keys_within(key);
    for _ in 0..INTERPOLATIONS {
        let found = *keys.get(guess)?;
        let step = keys_within(found.abs_diff(key));
        guess = if found < key { (guess + step).min(keys.len() - 1) } else { guess.saturating_sub(step) };
    }
    let mut reach = FIRST_REACH;
    loop {
        let low = guess.saturating_sub(reach);
        let high = keys.len().min(guess + reach);
        let window_covers_key = (low == 0 || keys[low] <= key) && (high == keys.len() || key < keys[high]);
        if window_covers_key {
            return keys[low..high].binary_search(&key).ok().map(|offset| low + offset);
        }
        reach *= 4;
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
            for key in keys.iter().copied().chain((0..100).map(|_| random.u64(..))) {
                assert_eq!(find(&keys, key), keys.binary_search(&key).ok());
            }
        }
    }
}
