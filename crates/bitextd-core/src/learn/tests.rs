use fastrand::Rng;

use super::learner::Bounds;
use super::training_pair::Link;
use super::*;
use crate::models::lexicon::Lexicon;
use crate::text::WordKey;

const WORDS: u32 = 300;

fn key(side: usize, word: u32) -> WordKey {
    WordKey::of(&format!("{side} {word}"))
}

/// With no links, as in a language that no model knows.
fn lesson(first: &[u32], second: &[u32]) -> TrainingPair {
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

fn teach(learner: &mut Learner, lessons: usize, site: &str, random: &mut Rng) {
    for _ in 0..lessons {
        let [first, second] = sentence(random, 0..WORDS);
        learner.learn(&lesson(&first, &second), site);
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
    (0..WORDS).filter(|word| probability(&lexicon, *word, *word) > 0.4).count()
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
    let (mut learner, mut random) = (learner(), Rng::with_seed(7));
    let far_over_near = |learner: &Learner| {
        let distances = learner.counts().totals.distances();
        distances[20] / distances[0]
    };
    assert!(far_over_near(&learner) < 0.1);
    for _ in 0..3000 {
        let [first, second] = sentence(&mut random, 0..1000);
        learner.learn(&lesson(&first, &second), "");
    }
    assert!(far_over_near(&learner) > 0.3, "{}", far_over_near(&learner));
}

#[test]
fn a_stream_that_is_half_misaligned_teaches_the_true_translations_alone() {
    let (mut learner, mut random) = (learner(), Rng::with_seed(2));
    for _ in 0..2000 {
        teach(&mut learner, 1, "", &mut random);
        learner.learn(&lesson(&sentence(&mut random, 0..WORDS)[0], &sentence(&mut random, 0..WORDS)[1]), "");
    }
    assert!(words_known(&learner) > 290);
    let lexicon = lexicon(&learner);
    assert!((0..WORDS).all(|a| (0..WORDS).all(|b| a == b || probability(&lexicon, a, b) < 0.1)));
}

#[test]
fn a_pair_never_vouches_for_itself_however_often_it_comes() {
    let (mut learner, mut random) = (learner(), Rng::with_seed(3));
    teach(&mut learner, 500, "", &mut random);
    let sure = |[first, second]: [Vec<u32>; 2]| TrainingPair {
        links: vec![Link { words: [0, 0], affinity: 255 }; 3],
        ..lesson(&first, &second)
    };
    let own = [vec![1000, 1, 1000, 2, 3], vec![2000, 1, 2000, 2, 3]];
    for variant in 0..1000 {
        let mut sides = own.clone();
        if variant % 2 == 1 {
            sides.iter_mut().zip(sentence(&mut random, 0..WORDS)).for_each(|(side, more)| side.extend(more));
        }
        learner.learn(&sure(sides), "");
    }
    assert_eq!(probability(&lexicon(&learner), 1000, 2000), 0.0);

    learner.learn(&sure([vec![1000, 7, 8], vec![2000, 7, 8]]), "");
    assert!(probability(&lexicon(&learner), 1000, 2000) > 0.3);
}

#[test]
fn one_site_adds_words_and_does_not_outvote_the_others() {
    let after_flood_from = |site: &str| {
        let (mut learner, mut random) = (learner(), Rng::with_seed(4));
        (0..5).for_each(|n| teach(&mut learner, 600, &format!("{n}.test"), &mut random));
        for n in 0..15_000 {
            // The flood swaps each word with its neighbour, and its late pairs have words of their own.
            let [first, second] = sentence(&mut random, 0..WORDS + if n < 10_000 { 0 } else { 20 });
            learner.learn(&lesson(&first, &second.iter().map(|word| word ^ 1).collect::<Vec<_>>()), site);
        }
        let lexicon = lexicon(&learner);
        let holds = |word: &u32| probability(&lexicon, *word, *word) > probability(&lexicon, *word, word ^ 1);
        ((0..WORDS).filter(holds).count(), probability(&lexicon, WORDS, WORDS ^ 1))
    };
    let (held, new_word) = after_flood_from("flood.test");
    assert!(held == WORDS as usize && new_word > 0.1, "{held} {new_word}");
    assert!(after_flood_from("").0 < 100);
}

#[test]
fn the_tables_stay_within_their_bounds_and_keep_the_common_words() {
    let (mut learner, mut random) = (learner(), Rng::with_seed(5));
    learner.bounds = Bounds { cells: 20_000, stems: 1000, words: 20_000.0 };
    for _ in 0..4000 {
        let mut sides = sentence(&mut random, 0..WORDS);
        sides.iter_mut().for_each(|side| side.push(random.u32(WORDS..)));
        learner.learn(&lesson(&sides[0], &sides[1]), "");
    }
    let counts = learner.counts();
    assert!(counts.cells.len() <= 20_000 && counts.stems.iter().all(|stems| stems.len() <= 1000));
    assert!(counts.totals.words.iter().all(|words| *words <= 20_000.0));
    assert!(words_known(&learner) > 290);
}

#[test]
fn a_learner_goes_on_from_a_snapshot_as_if_it_had_not_stopped() {
    let bounds = Bounds { cells: 5000, stems: 250, words: 3000.0 };
    let in_parts = |parts: usize| {
        let (mut learner, mut random) = (learner(), Rng::with_seed(6));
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
fn a_damaged_lesson_or_snapshot_is_refused() {
    let mut learner = learner();
    let stray_link =
        TrainingPair { links: vec![Link { words: [0, 9], affinity: 255 }], ..lesson(&[1], &[1]) };
    for damaged in [stray_link, lesson(&[], &[1]), lesson(&[1; 65], &[1])] {
        assert!(!learner.learn(&damaged, ""));
    }
    let bytes = learner.counts().write();
    assert!(LexiconCounts::read(&bytes[..bytes.len() / 2]).is_err());
}
