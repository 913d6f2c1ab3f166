//! The expected scores are those of sacreBLEU 2.6.0, with `lowercase=True`.

use super::*;

fn sentence_stats(pairs: &[(&str, &str)], tokenizer: Tokenizer) -> Vec<BleuStats> {
    pairs
        .iter()
        .map(|(hypothesis, reference)| Reference::new(reference, tokenizer).compare(hypothesis))
        .collect()
}

/// `expected` has BLEU and then chrF.
fn assert_scores(pairs: &[(&str, &str)], tokenizer: Tokenizer, expected: [f64; 2]) {
    let found = [
        sentence_stats(pairs, tokenizer).into_iter().sum::<BleuStats>().score(),
        chrf(pairs.iter().copied()),
    ];
    assert!((0..2).all(|n| (found[n] - expected[n]).abs() < 1e-4), "{found:?}, not {expected:?}");
}

#[test]
fn scores_are_sacrebleus_with_each_tokeniser() {
    let english = [
        (
            "The U.S. firm's sales rose 3.5%, to $1,200-1,300...",
            "The U.S. firm's sales rose by 3.5% to $1,200 - 1,300.",
        ),
        ("it's well-known &amp; “cheap” (see a/b).", "It's well-known & \"cheap\" (see a/b)."),
        ("", "Nothing at all."),
        ("Ünï dog", "ÜNÏ"),
    ];
    assert_scores(&english, Tokenizer::Mteval, [59.95464, 69.82080]);
    let chinese =
        [("他说：“GDP增长了3.5%”……", "他表示：“gdp增长了3.5%。”"), ("今天下雨。5.", "今天会下雨—5.")];
    assert_scores(&chinese, Tokenizer::Chinese, [47.77458, 55.48652]);
    assert_scores(&[("今日は雨です。ab", "今日は晴れです。AB")], Tokenizer::Characters, [53.41736, 41.29458]);
    assert_scores(&[("a b x c d y e", "a b c d e f g h")], Tokenizer::Mteval, [17.02612, 15.58593]);
    assert_scores(&[("", "a b c d")], Tokenizer::Mteval, [0.0, 0.0]);
}

#[test]
fn under_the_strict_penalty_a_long_sentence_does_not_make_up_for_a_short_one() {
    let pairs = [("a b c d", "a b c d e f"), ("a b c d e f", "a b c d")];
    let all: BleuStats = sentence_stats(&pairs, Tokenizer::Mteval).into_iter().sum();
    assert!((all.strict_score() / all.score() - (1.0f64 - 10.0 / 8.0).exp()).abs() < 1e-9);
}

#[test]
fn the_bootstrap_tells_a_steady_gain_from_chance() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut system_that_is_right = |chance: f32| {
        let mut hypothesis = || if random.f32() < chance { "a b c d e f" } else { "a b c d x y" };
        let run = sentence_stats(
            &Vec::from_iter((0..200).map(|_| (hypothesis(), "a b c d e f"))),
            Tokenizer::Mteval,
        );
        (BootstrapScores::resample(&[&run]), run.into_iter().sum::<BleuStats>().score())
    };
    let [(baseline, score), (alike, _), (better, _)] = [0.4, 0.4, 0.7].map(&mut system_that_is_right);
    assert!(baseline.interval()[0] < score && score < baseline.interval()[1]);
    let luck = alike.gains_over(&baseline);
    assert!(luck.p_value() > 0.05 && luck.interval()[0] < 0.0 && luck.interval()[1] > 0.0);
    let gain = better.gains_over(&baseline);
    assert!(gain.p_value() < 0.01 && gain.interval()[0] > 0.0);
    let no_gain = baseline.gains_over(&baseline);
    assert_eq!(no_gain.interval(), [0.0; 2]);
    assert_eq!(no_gain.p_value(), 1.0);
}

mod with_shared_data {
    use super::*;

    #[test]
    #[ignore = "needs ../shared/data"]
    fn scores_are_sacrebleus_for_real_systems() {
        let folder =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/systems/wmt22-zh-en");
        let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
        let references = read("ref.A.en");
        for (system, expected) in
            [("hyp.DLUT.en", [26.48596, 56.47968]), ("hyp.Online-W.en", [25.21541, 55.65716])]
        {
            let hypotheses = read(system);
            let pairs: Vec<_> = hypotheses.lines().zip(references.lines()).collect();
            assert_scores(&pairs, Tokenizer::Mteval, expected);
        }
    }
}
