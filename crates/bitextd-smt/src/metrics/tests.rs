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

/// The numbers of this generator are easy to repeat in Python, for sacreBLEU.
fn next_below(state: &mut u64, bound: usize) -> usize {
    *state = (*state * 1_103_515_245 + 12345) % (1 << 31);
    (*state >> 8) as usize % bound
}

/// Hypotheses made from their references by changing words, moving runs, and cutting off the start. The long
/// ones leave the band, and those of few different words reach the limit on shifts.
fn scrambled_pairs() -> Vec<(Vec<u32>, Vec<u32>)> {
    let mut state = 1;
    let mut below = |bound: usize| next_below(&mut state, bound);
    let mut pairs = Vec::new();
    for case in 0..60 {
        let word_count = [3, 12, 60][case % 3];
        let length = below([8, 30, 70, 140][case % 4]);
        let reference = Vec::from_iter((0..length).map(|_| below(word_count) as u32));
        let changed = |word: &u32| if below(5) == 0 { below(word_count) as u32 } else { *word };
        let mut hypothesis = Vec::from_iter(reference.iter().map(changed));
        for _ in 0..3 {
            let start = below(length + 1);
            let span = below(length - start + 1);
            hypothesis[start..][..span].rotate_left(below(span + 1));
        }
        if case % 5 == 0 {
            hypothesis.drain(..below(length + 1));
        }
        pairs.push((hypothesis, reference));
    }
    pairs
}

#[test]
fn ter_counts_the_edits_that_sacrebleu_does() {
    let expected = [
        5, 10, 10, 13, 1, 11, 5, 10, 0, 0, 43, 6, 0, 2, 9, 8, 1, 3, 2, 20, 7, 1, 3, 31, 0, 4, 6, 5, 0, 3, 35,
        14, 0, 5, 6, 30, 1, 0, 10, 44, 1, 1, 4, 25, 0, 6, 0, 16, 0, 6, 54, 44, 2, 8, 3, 65, 3, 1, 9, 5,
    ];
    let edits = |(hypothesis, reference): &(Vec<u32>, Vec<u32>)| align_by_ter(hypothesis, reference).edits;
    assert_eq!(Vec::from_iter(scrambled_pairs().iter().map(edits)), expected);

    let mut vocabulary = crate::vocabulary::Vocabulary::default();
    let hypothesis =
        vocabulary.add_all("this week the saudis denied information published in the new york times");
    let reference = vocabulary
        .add_all("saudi arabia denied this week information published in the american new york times");
    assert_eq!(edits(&(hypothesis, reference)), 4);
    assert_eq!(edits(&(vec![7], (0..120).collect())), 120);
    assert_eq!(edits(&(vec![1, 2], Vec::new())), 2);
}

#[test]
fn a_ter_alignment_has_each_word_once_and_no_more_errors_than_edits() {
    for (hypothesis, reference) in scrambled_pairs() {
        let TerAlignment { edits, columns } = align_by_ter(&hypothesis, &reference);
        assert!(columns.iter().filter_map(|column| column.reference).eq(0..reference.len()));
        let mut positions = Vec::from_iter(columns.iter().filter_map(|column| column.hypothesis));
        positions.sort_unstable();
        assert!(positions.into_iter().eq(0..hypothesis.len()));
        let is_error = |column: &&AlignedWords| {
            column.hypothesis.map(|at| hypothesis[at]) != column.reference.map(|at| reference[at])
        };
        assert!(columns.iter().filter(is_error).count() <= edits);
    }
}

#[test]
fn the_bit_parallel_distance_is_that_of_the_whole_table() {
    for (hypothesis, reference) in scrambled_pairs() {
        let mut row = Vec::from_iter(0..=reference.len());
        for word in &hypothesis {
            let above = row.clone();
            row[0] += 1;
            for (at, wanted) in reference.iter().enumerate() {
                row[at + 1] =
                    (above[at] + usize::from(word != wanted)).min(above[at + 1] + 1).min(row[at] + 1);
            }
        }
        let mut bit_parallel = edit_distance::BitParallelReference::new(&reference, 60);
        assert_eq!(bit_parallel.distance(&hypothesis), row[reference.len()]);
    }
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
