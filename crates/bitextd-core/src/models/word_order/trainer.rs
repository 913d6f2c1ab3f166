//! Learns word order from plain sentences, by setting each against itself shuffled.

use anyhow::{Result, ensure};
use fastrand::Rng;
use hashbrown::HashMap;

use super::clues::{Joint, joints, slot};
use super::model::{STEPS_PER_NAT, WordOrder};
use crate::language::Lang;
use crate::logistic::sigmoid;
use crate::text::{TokenKind, Words};

const MIN_SENTENCES: usize = 200;
/// A shorter sentence, shuffled, keeps too many of its neighbours.
const MIN_TOKENS: usize = 5;
const COMMON_WORD_COUNT: usize = 1000;
const TOKENS_PER_WEIGHT: usize = 3;
const MOST_WEIGHTS: usize = 400_000;
const EPOCHS: usize = 2;
const LEARNING_RATE: f32 = 0.2;

/// A weight, with the sum of its squared slopes, by which AdaGrad slows it down.
#[derive(Clone, Copy)]
struct Weight {
    value: f32,
    squared_slopes: f32,
}

/// Takes cleaned sentences.
pub fn train(sentences: &[String], lang: Lang) -> Result<WordOrder> {
    let mut random = Rng::with_seed(1);
    let mut sentences: Vec<Words> = sentences.iter().map(|text| Words::new(text, lang)).collect();
    sentences.retain(|words| words.len() >= MIN_TOKENS);
    ensure!(
        sentences.len() >= MIN_SENTENCES,
        "word order needs at least {MIN_SENTENCES} sentences of {MIN_TOKENS} tokens, and there are {}",
        sentences.len()
    );
    let common_words = common_words(&sentences).into_iter().collect();
    let token_count: usize = sentences.iter().map(Words::len).sum();
    let weight_count = (token_count / TOKENS_PER_WEIGHT).min(MOST_WEIGHTS);
    let mut weights = vec![Weight { value: 0.0, squared_slopes: 1.0 }; weight_count];
    // These are of real joints that the model had not yet seen.
    let mut unseen_log_odds = Vec::new();
    for epoch in 0..EPOCHS {
        random.shuffle(&mut sentences);
        for (position, words) in sentences.iter().enumerate() {
            for joint in joints(words, &common_words) {
                let log_odds = learn(&mut weights, &joint, true);
                if epoch == 0 && 2 * position > sentences.len() {
                    unseen_log_odds.push(f64::from(log_odds));
                }
            }
            for joint in joints(&Words::new(&shuffled(words.text(), lang, &mut random), lang), &common_words)
            {
                learn(&mut weights, &joint, false);
            }
        }
    }
    let ends_in_mark =
        |words: &&Words| words.tokens().last().is_some_and(|last| last.kind == TokenKind::Mark);
    Ok(WordOrder {
        common_words,
        weights: weights.iter().map(|weight| (weight.value * STEPS_PER_NAT).round() as i8).collect(),
        usual_mean: (unseen_log_odds.iter().sum::<f64>() / unseen_log_odds.len().max(1) as f64) as f32,
        final_mark_share: sentences.iter().filter(ends_in_mark).count() as f32 / sentences.len() as f32,
        checksum: 0,
    })
}

/// Takes one step on a joint, and returns the log odds that it had before.
fn learn(weights: &mut [Weight], joint: &Joint, is_real: bool) -> f32 {
    let slots = joint.map(|clue| slot(clue, weights.len()));
    let log_odds: f32 = slots.iter().map(|slot| weights[*slot].value).sum();
    let slope = sigmoid(log_odds) - f32::from(is_real);
    for slot in slots {
        let weight = &mut weights[slot];
        weight.squared_slopes += slope * slope;
        weight.value -= LEARNING_RATE * slope / weight.squared_slopes.sqrt();
    }
    log_odds
}

/// The sorted hashes of the commonest words.
fn common_words(sentences: &[Words]) -> Vec<u64> {
    let mut counts = HashMap::<u64, u32>::new();
    for token in sentences.iter().flat_map(Words::tokens).filter(|token| token.is_word()) {
        *counts.entry(token.key.0).or_default() += 1;
    }
    let mut keys: Vec<u64> = counts.keys().copied().collect();
    keys.sort_unstable_by_key(|key| (std::cmp::Reverse(counts[key]), *key));
    keys.truncate(COMMON_WORD_COUNT);
    keys.sort_unstable();
    keys
}

/// Puts the words in a random order. Text with no spaces is cut into its words, or blindly into short pieces.
pub fn shuffled(text: &str, lang: Lang, random: &mut Rng) -> String {
    let mut parts: Vec<String> = if lang.is_spaced() {
        text.split(' ').map(String::from).collect()
    } else if random.bool() {
        Words::new(text, lang).surfaces().map(String::from).collect()
    } else {
        let piece_length = if lang.uses_han() { 2 } else { random.usize(3..8) };
        Vec::from_iter(text.chars()).chunks(piece_length).map(String::from_iter).collect()
    };
    random.shuffle(&mut parts);
    parts.join(if lang.is_spaced() { " " } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::store::Model;

    #[test]
    fn the_order_of_a_grammar_is_learnt_and_holds_for_new_words() {
        let mut random = Rng::with_seed(3);
        let mut root = || String::from_iter((0..5).map(|_| random.lowercase()));
        let sentences =
            Vec::from_iter((0..600).map(|_| format!("la {}oj {}as en {}on", root(), root(), root())));
        let lang = "eo".parse().unwrap();
        let model = WordOrder::from_bytes(train(&sentences, lang).unwrap().write().into()).unwrap();
        let judge = |text| model.judge(&Words::new(text, lang));
        assert!(judge("la hundoj kuras en parkon.").sum > 2.0);
        assert!(judge("kuras la en hundoj parkon").sum < -2.0);
        assert!(judge("la hundoj kuras en").end < 0.0);
        assert_eq!(judge("?!").sum, 0.0);
    }

    #[test]
    fn too_little_text_is_refused() {
        let error = train(&["one two three four five".into()], Lang::EN).err().unwrap();
        assert!(error.to_string().contains("there are 1"));
    }
}
