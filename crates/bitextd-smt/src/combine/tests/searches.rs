//! Each search finds what trying every possibility does, on small random inputs.

use bitextd_core::logistic::sigmoid;

use super::super::features::{AGREEMENTS, ODD_LENGTH, ScoredLine};
use super::super::ihmm::{self, Emissions};
use super::super::line::{Line, Token};
use super::super::network::{self, Aligner, Network};
use super::super::search::{self, Beam};
use super::super::{logistic, sentence};
use super::*;
use crate::lm::{self, LanguageModel};
use crate::metrics::{Reference, Tokenizer};
use crate::tune::minimum_risk::Prior;
use crate::vocabulary::Vocabulary;

fn random_text(random: &mut fastrand::Rng) -> String {
    let words = ["a", "A", "ab", "b", "c", "(", "a", "b"];
    Vec::from_iter((0..random.usize(..6)).map(|_| words[random.usize(..words.len())])).join(" ")
}

/// Every way to take one item from each list.
fn every_combination<T: Copy>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    let mut combinations = vec![Vec::new()];
    for list in lists {
        let longer = |start: &Vec<T>| Vec::from_iter(list.iter().map(|item| [&start[..], &[*item]].concat()));
        combinations = combinations.iter().flat_map(longer).collect();
    }
    combinations
}

/// Whether some output has each two neighbours, and each end, of these tokens.
fn has_only_known_neighbours(line: &Line, tokens: &[Token]) -> bool {
    let pairs = |tokens: &[Token]| {
        let padded = [&[Token::MAX], tokens, &[Token::MAX]].concat();
        Vec::from_iter(padded.windows(2).map(<[Token]>::to_vec))
    };
    pairs(tokens).iter().all(|pair| line.outputs.iter().any(|output| pairs(&output.tokens).contains(pair)))
}

/// Visits lines of three systems with a language model, random chances, random weights, and their networks.
fn for_each_random_line(mut visit: impl FnMut(&ScoredLine, &[Network], &[f32])) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut vocabulary = Vocabulary::default();
    let text = Vec::from_iter((0..40).map(|_| vocabulary.add_all(&random_text(&mut random))));
    let model: LanguageModel = lm::estimate(text.iter().map(Vec::as_slice), 3).into();
    let options = Options { language_model: Some((&model, &vocabulary)), ..options(Method::Ter, 3) };
    for case in 0..150 {
        let lists: Outputs =
            [1, 1, 2].map(|count| (0..count).map(|_| random_text(&mut random)).collect()).into();
        let line = Line::new(&lists, &options);
        let chances = (0..line.ngrams.occurrence_count()).map(|_| random.f32()).collect();
        let networks = network::build(&line, &[0, 1, 2], [Aligner::Ter, Aligner::Ihmm][case % 2]);
        let mut weights = Vec::from_iter((0..AGREEMENTS + 3).map(|_| 2.0 * random.f32() - 1.0));
        // The beam takes an odd length for a fault, as its prior makes it.
        weights[ODD_LENGTH] = -weights[ODD_LENGTH].abs();
        visit(&ScoredLine { line, chances, language_model: Some(&model) }, &networks, &weights);
    }
}

/// The best score of each text that a path through the networks can have, with the best first.
fn exhaustive_search(scored: &ScoredLine, networks: &[Network], weights: &[f32]) -> Vec<f32> {
    let mut best = std::collections::HashMap::new();
    for network in networks {
        for choices in
            every_combination(&Vec::from_iter(network.slots.iter().map(|slot| slot.choices.clone())))
        {
            if has_only_known_neighbours(&scored.line, &Vec::from_iter(choices.iter().flatten().copied())) {
                let candidate = search::candidate(scored, network, &choices, weights);
                let score = best.entry(candidate.tokens).or_insert(f32::NEG_INFINITY);
                *score = score.max(candidate.score);
            }
        }
    }
    let mut scores = Vec::from_iter(best.into_values());
    scores.sort_by(|one, other| other.total_cmp(one));
    scores
}

#[test]
fn an_unbounded_beam_finds_every_text_of_the_networks_with_its_best_score() {
    let unbounded = Beam { paths: usize::MAX, paths_that_end_alike: usize::MAX };
    for_each_random_line(|scored, networks, weights| {
        let expected = exhaustive_search(scored, networks, weights);
        let found = search::best_paths(scored, networks, weights, unbounded, usize::MAX);
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(found, expected)| (found.score - expected).abs() < 1e-3));
    });
}

#[test]
fn the_usual_beam_finds_the_best_path_and_the_narrowest_still_finds_one() {
    for_each_random_line(|scored, networks, weights| {
        let best = exhaustive_search(scored, networks, weights)[0];
        assert!(
            (search::best_paths(scored, networks, weights, combiner::BEAM, 1)[0].score - best).abs() < 1e-3
        );
        let narrowest = Beam { paths: 1, paths_that_end_alike: 1 };
        assert_eq!(search::best_paths(scored, &networks[..1], weights, narrowest, 5).len(), 1);
    });
}

#[test]
fn the_search_scores_a_path_as_its_features_do() {
    for_each_random_line(|scored, networks, weights| {
        for (choices, score) in search::Search::new(scored, weights, combiner::BEAM).run(&networks[0]) {
            assert!((search::candidate(scored, &networks[0], &choices, weights).score - score).abs() < 1e-3);
        }
    });
}

#[test]
fn every_word_of_every_output_votes_in_one_slot() {
    for_each_random_line(|scored, networks, _| {
        for (voter, output) in scored.line.outputs.iter().enumerate() {
            for network in networks {
                let mut votes = Vec::from_iter(network.slots.iter().filter_map(|slot| slot.votes[voter]));
                let mut tokens = output.tokens.clone();
                votes.sort_unstable();
                tokens.sort_unstable();
                assert_eq!(votes, tokens);
            }
        }
    });
}

#[test]
fn expected_matches_are_bleus_where_the_chances_are_those_of_one_reference() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let texts: [String; 3] =
            std::array::from_fn(|_| format!("a b a c {}", random_text(&mut random)).to_lowercase());
        let lists = outputs(&texts);
        let line = Line::new(&lists, &options(Method::Sentence, 3));
        let chances = (0..line.ngrams.occurrence_count()).map(|at| line.ngrams.votes(at)[0]).collect();
        let scored = ScoredLine { line, chances, language_model: None };
        let reference = Reference::new(&texts[0], Tokenizer::Mteval);
        for candidate in sentence::rank(&scored, &[], &[1.0; AGREEMENTS + 3]) {
            let text = spacing::write(&scored.line, &candidate.tokens, &[1.0; 3]);
            let length = candidate.tokens.len() as f32;
            let precisions: f32 =
                (0..4).map(|index| candidate.features[index] / (length - index as f32)).product();
            let penalty = (1.0 - scored.line.outputs[0].tokens.len() as f32 / length).min(0.0).exp();
            let bleu = 100.0 * penalty * precisions.powf(0.25);
            assert!((f64::from(bleu) - reference.compare(&text).score()).abs() < 1e-2, "{texts:?}");
        }
    }
}

#[test]
fn viterbi_finds_the_likeliest_of_all_alignments() {
    let emissions = Emissions::new(&["house", "houses", "horse", "a", "an", "tree"].map(String::from));
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..150 {
        let [output, skeleton] =
            [5, 9].map(|bound| Vec::from_iter((0..random.usize(..bound)).map(|_| random.u32(..6))));
        let log_probability = |states: &[Option<usize>]| {
            let mut next = 0;
            let mut sum = 0.0;
            for (word, state) in output.iter().zip(states) {
                sum += state.map_or(ihmm::NO_STATE, |state| {
                    ihmm::jump(state.abs_diff(next)) + emissions.get(*word, skeleton[state])
                });
                next = state.map_or(next, |state| state + 1);
            }
            sum + ihmm::jump(skeleton.len() - next)
        };
        let states = Vec::from_iter((0..skeleton.len()).map(Some).chain([None]));
        let all = every_combination(&vec![states; output.len()]);
        let best = all.iter().map(|states| log_probability(states)).fold(f32::NEG_INFINITY, f32::max);
        assert!((log_probability(&ihmm::best_states(&output, &skeleton, &emissions)) - best).abs() < 1e-4);
    }
}

#[test]
fn logistic_regression_finds_the_weights_that_made_its_examples() {
    let mut random = fastrand::Rng::with_seed(4);
    let rows = Vec::from_iter((0..20_000).map(|_| [1.0, random.f32(), random.f32(), 0.0]));
    let mut happens = |row: &[f32; 4]| random.f32() < sigmoid(-1.0 + 3.0 * row[1] - 2.0 * row[2]);
    let examples = Vec::from_iter(rows.iter().map(|row| (&row[..], happens(row))));
    let weights = logistic::fit(&examples, &[Prior { mean: 0.5, deviation: 3.0 }; 4], &[4.0; 4]);
    // The examples say nothing of the last weight, so it is the prior's.
    assert!(
        weights.iter().zip([-1.0, 3.0, -2.0, 0.5]).all(|(found, truth)| (found - truth).abs() < 0.15),
        "{weights:?}"
    );
}
