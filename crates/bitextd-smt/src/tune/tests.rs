//! Tests the line search against trying every step, and the tuner on lists whose best weights are known.

use super::line_search::{BestStep, line_search};
use super::pool::CandidatePool;
use super::*;
use crate::features::{self, FEATURE_COUNT, FeatureVector};
use crate::metrics::{Reference, Tokenizer};

/// A candidate is better the higher its first feature is, and the lower its second.
fn random_lists(sentences: usize, seed: u64) -> KBestLists {
    let mut random = fastrand::Rng::with_seed(seed);
    let words: Vec<String> = (0..20).map(|n| format!("w{n}")).collect();
    let reference = Reference::new(&words.join(" "), Tokenizer::Mteval);
    let mut candidate = |_| {
        let features: FeatureVector = std::array::from_fn(|n| if n < 5 { random.f32() } else { 0.0 });
        let correct_words = (10.0 * (1.0 + features[0] - features[1])) as usize;
        Candidate {
            features,
            bleu_stats: reference
                .compare(&(words[..correct_words].join(" ") + &" x".repeat(20 - correct_words))),
        }
    };
    (0..sentences).map(|_| (0..30).map(&mut candidate).collect()).collect()
}

#[test]
fn a_line_search_finds_what_trying_every_step_does() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut pool = CandidatePool::default();
    pool.add(&random_lists(12, 1));
    for _ in 0..10 {
        let weights: FeatureVector = std::array::from_fn(|_| random.f32() - 0.5);
        let direction: FeatureVector = std::array::from_fn(|_| random.f32() - 0.5);
        let bleu_at = |step: f32| pool.bleu(&std::array::from_fn(|n| weights[n] + step * direction[n]));
        let BestStep { step, bleu } =
            line_search(&pool, &pool.scores(&weights), &pool.scores(&direction), 2.0);
        assert_eq!(bleu, bleu_at(step));
        assert!((-200..=200).all(|n| bleu_at(n as f32 / 100.0) <= bleu));
    }
}

#[test]
fn tuning_finds_the_features_that_matter_from_short_lists() {
    let all = random_lists(60, 2);
    let decode = |weights: &FeatureVector| -> KBestLists {
        let mut lists = all.clone();
        for list in &mut lists {
            list.sort_by(|a, b| {
                features::score(&b.features, weights).total_cmp(&features::score(&a.features, weights))
            });
            list.truncate(10);
        }
        lists
    };
    let weights_starting_with =
        |first: [f32; 3]| -> FeatureVector { std::array::from_fn(|n| first.get(n).copied().unwrap_or(0.0)) };
    let start = weights_starting_with([0.1, 0.3, 0.6]);
    let ideal = one_best_bleu(&decode(&weights_starting_with([1.0, -1.0, 0.0])));
    let tuned = tune(start, &decode(&start), 1, decode);
    assert!(
        one_best_bleu(&decode(&start)) < ideal - 20.0 && tuned.bleu > ideal - 2.0,
        "{} of {ideal}",
        tuned.bleu
    );
    assert_eq!(tuned.bleu, one_best_bleu(&decode(&tuned.weights)));
    assert_eq!(tuned.weights[5..], [0.0; FEATURE_COUNT - 5]);
}
