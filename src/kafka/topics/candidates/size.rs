//! Says how large a pair will be once the weigh role has published it, mostly without writing its JSON.

use bitextd_core::record::Pair;

/// Says about how long the pair's JSON is. It is exact, but for what the weigh role adds, wherever it
/// could come near `room`.
pub fn estimate_json_bytes(pair: &Pair, room: usize) -> usize {
    /// The names of the fields and the numbers take about this much.
    const FIXED_BYTES: usize = 480;
    /// The weigh role adds a weight, a `rev`, a reason, and the message's key, and may lengthen two numbers.
    const ADDED_LATER: usize = 136;
    /// A byte becomes at most `\u001f`.
    const WORST_ESCAPE: usize = 6;

    let urls = pair.src_url.iter().chain(&pair.tgt_url).map(|url| url.len()).sum::<usize>();
    let texts = pair.src.len() + pair.tgt.len() + pair.doc.len() + pair.model.len() + urls;
    let json = pair.meta.iter().chain(&pair.settings).map(|json| json.get().len()).sum::<usize>();
    let domains = pair.domains.keys().map(|name| name.len() + 16).sum::<usize>();
    let estimate = FIXED_BYTES + texts + json + domains + 4 * (pair.src_sents.len() + pair.tgt_sents.len());
    let explained = pair.features.is_some() || pair.src_tokens.is_some() || pair.tgt_tokens.is_some();
    if !explained && WORST_ESCAPE * estimate < room {
        return estimate;
    }
    ADDED_LATER + serde_json::to_vec(pair).expect("a pair is JSON").len()
}

#[cfg(test)]
mod tests {
    use bitextd_core::language::Lang;
    use bitextd_core::record::Reason;

    use super::*;

    #[test]
    fn a_pair_that_is_said_to_fit_does_fit_once_it_is_published() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let mut text = || {
                (0..random.usize(..300))
                    .map(|_| random.choice(['a', '"', '\u{1}', '字']).unwrap())
                    .collect::<String>()
            };
            let mut pair = Pair::new(text().into(), Lang::ZH, Lang::EN, text(), text());
            pair.src_sents = vec![u32::MAX; random.usize(..200)];
            let room = random.usize(500..20_000);
            let said = estimate_json_bytes(&pair, room);
            pair.reasons.push(Reason::NearDuplicate);
            pair.weight = Some(1.234_567_8e-5);
            pair.rev = Some(u64::MAX);
            assert!(said > room || serde_json::to_vec(&pair).unwrap().len() + 32 <= room);
        }
    }
}
