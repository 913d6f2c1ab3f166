//! Aligns an output with a skeleton by an indirect hidden Markov model (He et al., 2008).
//!
//! The skeleton's words are the states, and the output's words are what they emit. Nothing is trained: a word
//! is likely to emit one that is spelled like it, and the next state is likely to be the next word.

use crate::metrics::AlignedWords;

/// The log-probability that a word emits one with nothing in common, against that of emitting itself.
const UNLIKE_WORD: f32 = -3.0;

/// The log-probability that a word comes from no word of the skeleton.
pub const NO_STATE: f32 = -4.5;

/// A jump that ends further than this from the next word is as likely as any other such jump.
const LONGEST_NEAR_JUMP: usize = 5;

/// The log-probability that each word of a line emits each other, by their longest common prefix.
pub struct Emissions {
    word_count: usize,
    log_probabilities: Vec<f32>,
}

impl Emissions {
    pub fn new(words: &[String]) -> Self {
        let lengths = Vec::from_iter(words.iter().map(|word| word.chars().count()));
        let mut log_probabilities = Vec::with_capacity(words.len() * words.len());
        for (one, one_length) in words.iter().zip(&lengths) {
            for (other, other_length) in words.iter().zip(&lengths) {
                let common = one.chars().zip(other.chars()).take_while(|(one, other)| one == other).count();
                log_probabilities
                    .push(UNLIKE_WORD * (1.0 - common as f32 / *one_length.max(other_length) as f32));
            }
        }
        Emissions { word_count: words.len(), log_probabilities }
    }

    pub fn get(&self, emitted: u32, state: u32) -> f32 {
        self.log_probabilities[emitted as usize * self.word_count + state as usize]
    }
}

/// The log-probability of a jump that ends so many words from the next one.
pub fn jump(distance: usize) -> f32 {
    -2.0 * (1.0 + distance.min(LONGEST_NEAR_JUMP) as f32).ln()
}

/// The likeliest state of each word, by the Viterbi algorithm. A word with none leaves the place as it is.
pub fn best_states(output: &[u32], skeleton: &[u32], emissions: &Emissions) -> Vec<Option<usize>> {
    let jumps: [f32; LONGEST_NEAR_JUMP + 1] = std::array::from_fn(jump);
    // A place is the number of the skeleton's words up to and including the last state.
    let places = skeleton.len() + 1;
    let mut scores = vec![f32::NEG_INFINITY; (output.len() + 1) * places];
    scores[0] = 0.0;
    let mut arrivals = vec![0.0; skeleton.len()];
    for (position, word) in output.iter().enumerate() {
        let (before, after) = scores[position * places..].split_at_mut(places);
        arrivals.fill(before.iter().copied().fold(f32::NEG_INFINITY, f32::max) + jumps[LONGEST_NEAR_JUMP]);
        for (distance, jump) in jumps.iter().enumerate().take(LONGEST_NEAR_JUMP.min(places)) {
            raise(&mut arrivals, &before[distance..], *jump);
            raise(&mut arrivals[distance..], before, *jump);
        }
        after[0] = before[0] + NO_STATE;
        for (state, (arrival, state_word)) in arrivals.iter().zip(skeleton).enumerate() {
            after[state + 1] =
                (arrival + emissions.get(*word, *state_word)).max(before[state + 1] + NO_STATE);
        }
    }

    // The best way to a state is found again for the one path that needs it, which is cheaper than to keep all.
    let best_place_before = |position: usize, state: usize| {
        let arrival = |place: usize| {
            scores[position * places + place] + jumps[place.abs_diff(state).min(LONGEST_NEAR_JUMP)]
        };
        (0..places).max_by(|one, other| arrival(*one).total_cmp(&arrival(*other))).unwrap_or(0)
    };
    let mut states = vec![None; output.len()];
    let mut place = best_place_before(output.len(), skeleton.len());
    for position in (0..output.len()).rev() {
        if scores[(position + 1) * places + place] > scores[position * places + place] + NO_STATE {
            states[position] = Some(place - 1);
            place = best_place_before(position, place - 1);
        }
    }
    states
}

fn raise(arrivals: &mut [f32], departures: &[f32], jump: f32) {
    for (arrival, departure) in arrivals.iter_mut().zip(departures) {
        *arrival = if departure + jump > *arrival { departure + jump } else { *arrival };
    }
}

/// Puts the output in the skeleton's order. Of several words with one state, the likest keeps it. The others,
/// and the words with no state, are inserted beside the words that they stood next to.
pub fn align(output: &[u32], skeleton: &[u32], emissions: &Emissions) -> Vec<AlignedWords> {
    let mut words_at_place = vec![Vec::new(); skeleton.len() + 1];
    let mut keepers: Vec<Option<usize>> = vec![None; skeleton.len()];
    let mut place = 0;
    for (position, state) in best_states(output, skeleton, emissions).into_iter().enumerate() {
        if let Some(state) = state {
            let likeness = |position: usize| emissions.get(output[position], skeleton[state]);
            if keepers[state].is_none_or(|keeper| likeness(position) > likeness(keeper)) {
                keepers[state] = Some(position);
            }
            place = state + 1;
        }
        words_at_place[place].push(position);
    }
    let mut columns = Vec::new();
    for (place, positions) in words_at_place.into_iter().enumerate() {
        let state = place.checked_sub(1);
        if state.is_some() && positions.is_empty() {
            columns.push(AlignedWords { hypothesis: None, reference: state });
        }
        for position in positions {
            let reference = state.filter(|state| keepers[*state] == Some(position));
            columns.push(AlignedWords { hypothesis: Some(position), reference });
        }
    }
    columns
}
