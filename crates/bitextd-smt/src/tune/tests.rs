use super::*;
use crate::features::{self, COUNT};
use crate::metrics::{Reference, Tokenizer};

/// A candidate is better the higher its first feature is, and the lower its second.
fn lists(sentences: usize, seed: u64) -> Lists {
    let mut random = fastrand::Rng::with_seed(seed);
    let words: Vec<String> = (0..20).map(|n| format!("w{n}")).collect();
    let reference = Reference::new(&words.join(" "), Tokenizer::Mteval);
    let mut candidate = |_| {
        let features: Vector = std::array::from_fn(|n| if n < 5 { random.f32() } else { 0.0 });
        let right = (10.0 * (1.0 + features[0] - features[1])) as usize;
        Candidate {
            features,
            bleu: reference.compare(&(words[..right].join(" ") + &" x".repeat(20 - right))),
        }
    };
    (0..sentences).map(|_| (0..30).map(&mut candidate).collect()).collect()
}

#[test]
fn a_line_search_finds_what_trying_every_step_does() {
    let (mut pool, mut random) = (Pool::default(), fastrand::Rng::with_seed(1));
    pool.add(&lists(12, 1));
    for _ in 0..10 {
        let [weights, direction]: [Vector; 2] = [(); 2].map(|_| std::array::from_fn(|_| random.f32() - 0.5));
        let bleu_at = |step: f32| pool.bleu(&std::array::from_fn(|n| weights[n] + step * direction[n]));
        let (step, bleu) = climb::best_step(&pool, &pool.scores(&weights), &pool.scores(&direction), 2.0);
        assert_eq!(bleu, bleu_at(step));
        assert!((-200..=200).all(|n| bleu_at(n as f32 / 100.0) <= bleu));
    }
}

#[test]
fn tuning_finds_the_features_that_matter_from_short_lists() {
    let all = lists(60, 2);
    let decode = |weights: &Vector| -> Lists {
        let mut lists = all.clone();
        for list in &mut lists {
            list.sort_by(|a, b| {
                features::score(&b.features, weights).total_cmp(&features::score(&a.features, weights))
            });
            list.truncate(10);
        }
        lists
    };
    let along = |first: [f32; 3]| -> Vector { std::array::from_fn(|n| first.get(n).copied().unwrap_or(0.0)) };
    let (start, ideal) = (along([0.1, 0.3, 0.6]), bleu_of(&decode(&along([1.0, -1.0, 0.0]))));
    let tuned = tune(start, &decode(&start), 1, decode);
    assert!(bleu_of(&decode(&start)) < ideal - 20.0 && tuned.bleu > ideal - 2.0, "{} of {ideal}", tuned.bleu);
    assert_eq!(tuned.bleu, bleu_of(&decode(&tuned.weights)));
    assert_eq!(tuned.weights[5..], [0.0; COUNT - 5]);
}
