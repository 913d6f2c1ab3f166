//! Tests of the learner, on a made-up language pair whose true lexicon is known.

use fastrand::Rng;

use super::learner::TableBounds;
use super::training_pair::TrainingLink;
use super::*;
use crate::models::lexicon::Lexicon;
use crate::text::WordKey;

const VOCABULARY_SIZE: u32 = 300;

fn key(side: usize, word: u32) -> WordKey {
    WordKey::of(&format!("{side} {word}"))
}

/// Makes a pair with no links, as in a language that no model knows.
fn training_pair(first: &[u32], second: &[u32]) -> TrainingPair {
    let stems = |side, words: &[u32]| words.iter().map(|word| key(side, *word).0.to_le_bytes()).collect();
    TrainingPair { stems: [stems(0, first), stems(1, second)], links: Vec::new(), widths: [40, 60] }
}

/// Word n translates as word n, and the second side's order is shuffled.
fn sentence(random: &mut Rng, words: std::ops::Range<u32>) -> [Vec<u32>; 2] {
    let first: Vec<u32> = (0..random.usize(6..12)).map(|_| random.u32(words.clone())).collect();
    let mut second = first.clone();
    random.shuffle(&mut second);
    [first, second]
}

fn teach(learner: &mut Learner, pair_count: usize, site: &str, random: &mut Rng) {
    for _ in 0..pair_count {
        let [first, second] = sentence(random, 0..VOCABULARY_SIZE);
        learner.learn(&training_pair(&first, &second), site);
    }
}

fn learner() -> Learner {
    Learner::new("es-en".parse().unwrap())
}

fn lexicon(learner: &Learner) -> Lexicon {
    learner.counts().lexicon(None).unwrap()
}

fn probability(lexicon: &Lexicon, first: u32, second: u32) -> f32 {
    lexicon.probability(key(0, first), key(1, second))
}

fn words_known(learner: &Learner) -> usize {
    let lexicon = lexicon(learner);
    (0..VOCABULARY_SIZE).filter(|word| probability(&lexicon, *word, *word) > 0.4).count()
}

#[test]
fn translations_and_the_length_ratio_are_learnt_from_nothing() {
    let mut learner = learner();
    teach(&mut learner, 1500, "", &mut Rng::with_seed(1));
    assert!(words_known(&learner) > 295);
    let lexicon = lexicon(&learner);
    let word_models = crate::models::lexicon::WordModels::new(lexicon.langs, Some(lexicon), None);
    assert!((word_models.length_ratio().unwrap() - 1.5).abs() < 0.01);
}

#[test]
fn where_the_order_of_words_is_free_far_ones_come_to_count_like_near_ones() {
    let mut learner = learner();
    let mut random = Rng::with_seed(7);
    let far_over_near = |learner: &Learner| {
        let distances = learner.counts().totals.distances();
        distances[20] / distances[0]
    };
    assert!(far_over_near(&learner) < 0.1);
    for _ in 0..3000 {
        let [first, second] = sentence(&mut random, 0..1000);
        learner.learn(&training_pair(&first, &second), "");
    }
    assert!(far_over_near(&learner) > 0.3, "{}", far_over_near(&learner));
}

#[test]
fn a_stream_that_is_half_misaligned_teaches_the_true_translations_alone() {
    let mut learner = learner();
    let mut random = Rng::with_seed(2);
    for _ in 0..2000 {
        teach(&mut learner, 1, "", &mut random);
        learner.learn(
            &training_pair(
                &sentence(&mut random, 0..VOCABULARY_SIZE)[0],
                &sentence(&mut random, 0..VOCABULARY_SIZE)[1],
            ),
            "",
        );
    }
    assert!(words_known(&learner) > 290);
    let lexicon = lexicon(&learner);
    assert!(
        (0..VOCABULARY_SIZE)
            .all(|a| (0..VOCABULARY_SIZE).all(|b| a == b || probability(&lexicon, a, b) < 0.1))
    );
}

#[test]
fn a_pair_never_vouches_for_itself_however_often_it_comes() {
    let mut learner = learner();
    let mut random = Rng::with_seed(3);
    teach(&mut learner, 500, "", &mut random);
    let with_sure_links = |[first, second]: [Vec<u32>; 2]| TrainingPair {
        links: vec![TrainingLink { words: [0, 0], affinity: 255 }; 3],
        ..training_pair(&first, &second)
    };
    let repeated = [vec![1000, 1, 1000, 2, 3], vec![2000, 1, 2000, 2, 3]];
    for variant in 0..1000 {
        let mut sides = repeated.clone();
        if variant % 2 == 1 {
            sides
                .iter_mut()
                .zip(sentence(&mut random, 0..VOCABULARY_SIZE))
                .for_each(|(side, more)| side.extend(more));
        }
        learner.learn(&with_sure_links(sides), "");
    }
    assert_eq!(probability(&lexicon(&learner), 1000, 2000), 0.0);

    learner.learn(&with_sure_links([vec![1000, 7, 8], vec![2000, 7, 8]]), "");
    assert!(probability(&lexicon(&learner), 1000, 2000) > 0.3);
}

#[test]
fn one_site_adds_words_and_does_not_outvote_the_others() {
    let after_flood_from = |site: &str| {
        let mut learner = learner();
        let mut random = Rng::with_seed(4);
        (0..5).for_each(|n| teach(&mut learner, 600, &format!("{n}.test"), &mut random));
        for n in 0..15_000 {
            // The flood swaps each word with its neighbour, and its late pairs have words of their own.
            let [first, second] = sentence(&mut random, 0..VOCABULARY_SIZE + if n < 10_000 { 0 } else { 20 });
            learner
                .learn(&training_pair(&first, &second.iter().map(|word| word ^ 1).collect::<Vec<_>>()), site);
        }
        let lexicon = lexicon(&learner);
        let holds = |word: &u32| probability(&lexicon, *word, *word) > probability(&lexicon, *word, word ^ 1);
        (
            (0..VOCABULARY_SIZE).filter(holds).count(),
            probability(&lexicon, VOCABULARY_SIZE, VOCABULARY_SIZE ^ 1),
        )
    };
    let (held, new_word) = after_flood_from("flood.test");
    assert!(held == VOCABULARY_SIZE as usize && new_word > 0.1, "{held} {new_word}");
    assert!(after_flood_from("").0 < 100);
}

#[test]
fn the_tables_stay_within_their_bounds_and_keep_the_common_words() {
    let mut learner = learner();
    let mut random = Rng::with_seed(5);
    learner.bounds = TableBounds { translations: 20_000, stems: 1000, words: 20_000.0 };
    for _ in 0..4000 {
        let mut sides = sentence(&mut random, 0..VOCABULARY_SIZE);
        sides.iter_mut().for_each(|side| side.push(random.u32(VOCABULARY_SIZE..)));
        learner.learn(&training_pair(&sides[0], &sides[1]), "");
    }
    let counts = learner.counts();
    assert!(counts.translations.len() <= 20_000 && counts.stems.iter().all(|stems| stems.len() <= 1000));
    assert!(counts.totals.words.iter().all(|words| *words <= 20_000.0));
    assert!(words_known(&learner) > 290);
}

#[test]
fn a_learner_goes_on_from_a_snapshot_as_if_it_had_not_stopped() {
    let bounds = TableBounds { translations: 5000, stems: 250, words: 3000.0 };
    let in_parts = |parts: usize| {
        let mut learner = learner();
        let mut random = Rng::with_seed(6);
        for _ in 0..parts {
            learner.bounds = bounds;
            teach(&mut learner, 600 / parts, "one.test", &mut random);
            learner = LexiconCounts::read(&learner.counts().write()).unwrap().into();
        }
        learner.counts().write()
    };
    assert!(in_parts(1) == in_parts(3));
}

#[test]
fn a_damaged_training_pair_or_snapshot_is_refused() {
    let mut learner = learner();
    let stray_link = TrainingPair {
        links: vec![TrainingLink { words: [0, 9], affinity: 255 }],
        ..training_pair(&[1], &[1])
    };
    for damaged in [stray_link, training_pair(&[], &[1]), training_pair(&[1; 65], &[1])] {
        assert!(!learner.learn(&damaged, ""));
    }
    let bytes = learner.counts().write();
    assert!(LexiconCounts::read(&bytes[..bytes.len() / 2]).is_err());
}
