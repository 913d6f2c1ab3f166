//! Tunes a combiner: first the match model, then each network's weights, then the last choice's.

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::combiner::{BEAM, Combiner, Options, Outputs, paths_to_pass_on};
use super::features::{self, Candidate, ScoredLine, USUAL_PRECISIONS, WORDS};
use super::line::{Line, MAX_BYTES, MAX_TOKENS, Token};
use super::match_model::MatchModel;
use super::network::{self, Network};
use super::ngrams::MAX_ORDER;
use super::{search, sentence, spacing};
use crate::metrics::{BleuStats, TokenizedReference};
use crate::tune::minimum_risk::{self, Prior, means};

/// The first searches make a word this much cheaper and dearer, so that the pool shows what length is worth.
const WORD_PRICE_PROBE: f32 = 0.15;

/// Each search adds so many paths of a line to the pool.
const PATHS_OF_A_SEARCH: usize = 40;

/// The usual precisions count as so many n-grams beside those of the tuning lines.
const WEIGHT_OF_USUAL_PRECISIONS: f32 = 200.0;

/// On fewer lines, a system may beat the combination by luck alone.
const FEWEST_LINES_TO_JUDGE: usize = 50;

pub struct Tuned<'a> {
    pub combiner: Combiner<'a>,
    /// The combined translation of each tuning line. To combine such a line afresh would let it see its own
    /// reference, which the combiner remembers.
    pub translations: Vec<String>,
    /// The positions of the lines that were fit to tune on.
    pub lines_used: Vec<usize>,
}

struct TuningLine<'a> {
    scored: ScoredLine<'a>,
    reference: TokenizedReference,
}

impl TuningLine<'_> {
    fn bleu_stats(&self, tokens: &[Token]) -> BleuStats {
        self.reference.compare(&Vec::from_iter(tokens.iter().map(|token| self.scored.line.word(*token).hash)))
    }
}

/// The candidates of each tuning line that have been met so far.
type Pool = Vec<Vec<minimum_risk::Candidate>>;

impl<'a> Combiner<'a> {
    /// Learns from the outputs for some lines, and a reference for each that is spelled as they are. It leaves
    /// out a line whose reference is empty, or that has a text of over [`MAX_TOKENS`] tokens.
    pub fn tune<'b>(options: Options<'a>, outputs: &'b [Outputs], references: &[String]) -> Tuned<'a> {
        assert_eq!(outputs.len(), references.len(), "each tuning line needs a reference");
        assert!(outputs.iter().all(|lists| lists.len() == options.system_count), "each system needs a list");
        let usable = |(index, (outputs, reference)): (usize, (&'b Outputs, &String))| {
            if outputs.iter().flatten().chain([reference]).any(|text| text.len() > MAX_BYTES) {
                return None;
            }
            let line = Line::new(outputs, &options);
            let tokens = options.spelling.cut(reference).into_iter();
            let hashes = Vec::from_iter(tokens.map(|range| xxh3_64(reference[range].as_bytes())));
            let is_usable = (1..=MAX_TOKENS).contains(&hashes.len())
                && line.voter_count > 0
                && !line.is_too_long_to_align();
            is_usable.then_some((index, (line, hashes)))
        };
        let (indices, (lines, references)): (Vec<usize>, (Vec<Line>, Vec<_>)) =
            outputs.par_iter().zip(references).enumerate().filter_map(usable).unzip();

        let mut combiner = Combiner::untuned(options);
        let (match_model, chances) = MatchModel::train(&lines, &references, options.system_count);
        combiner.match_model = match_model;
        let mut tuning_lines = Vec::new();
        for ((line, chances), reference) in lines.into_iter().zip(chances).zip(&references) {
            let reference = TokenizedReference::new(reference);
            tuning_lines.push(TuningLine { scored: combiner.scored(chances, line), reference });
        }
        let paths = combiner.tune_weights(&tuning_lines);
        let choices: Vec<Vec<Token>> = tuning_lines
            .par_iter()
            .zip(&paths)
            .map(|(line, paths)| combiner.choose(&line.scored, paths))
            .collect();
        combiner.unbeaten_system = unbeaten_system(&tuning_lines, &choices, options.system_count);

        let translate = |(index, outputs)| match indices.binary_search(&index) {
            Ok(at) => combiner.unbeaten_output(outputs).unwrap_or_else(|| {
                spacing::write(&tuning_lines[at].scored.line, &choices[at], &combiner.system_weights())
            }),
            Err(_) => combiner.combine(outputs),
        };
        let translations = outputs.par_iter().enumerate().map(translate).collect();
        Tuned { combiner, translations, lines_used: indices }
    }

    /// Gives the best paths through each line's networks.
    fn tune_weights(&mut self, lines: &[TuningLine]) -> Vec<Vec<Vec<Token>>> {
        let priors = features::priors(expected_precisions(lines), self.options.system_count);
        self.skeleton_weights = means(&priors);
        let skeletons: Vec<_> = lines.par_iter().map(|line| self.skeletons(&line.scored)).collect();
        let mut paths = vec![Vec::new(); lines.len()];
        for (aligner, weights) in self.options.method.aligners().iter().zip(&mut self.network_weights) {
            let networks: Vec<Vec<Network>> = (lines, &skeletons)
                .into_par_iter()
                .map(|(line, skeletons)| network::build(&line.scored.line, skeletons, *aligner))
                .collect();
            *weights = tune_search(lines, &networks, &priors);
            (lines, &networks, &mut paths).into_par_iter().for_each(|(line, networks, paths)| {
                paths.extend(paths_to_pass_on(&line.scored, networks, weights))
            });
        }
        let mut pool = empty_pool(lines);
        add_to_pool(&mut pool, lines, |index| {
            sentence::rank(&lines[index].scored, &paths[index], &self.skeleton_weights)
        });
        self.sentence_weights = minimum_risk::optimise(&pool, &priors);
        paths
    }
}

/// The best system, if its BLEU is no lower than that of the combination's `choices`.
fn unbeaten_system(lines: &[TuningLine], choices: &[Vec<Token>], system_count: usize) -> Option<usize> {
    let mut of_systems = vec![BleuStats::default(); system_count];
    let mut of_choices = BleuStats::default();
    for (line, choice) in lines.iter().zip(choices) {
        of_choices += line.bleu_stats(choice);
        for (system, stats) in of_systems.iter_mut().enumerate() {
            let output = line.scored.line.outputs.iter().find(|output| output.system == system);
            *stats += line.bleu_stats(output.map_or(&[], |output| &output.tokens));
        }
    }
    let scores = of_systems.iter().map(BleuStats::score).enumerate().rev();
    let (system, score) = scores.max_by(|(_, one), (_, other)| one.total_cmp(other))?;
    (lines.len() >= FEWEST_LINES_TO_JUDGE && score >= of_choices.score()).then_some(system)
}

fn tune_search(lines: &[TuningLine], networks: &[Vec<Network>], priors: &[Prior]) -> Vec<f32> {
    let mut pool = empty_pool(lines);
    let search_with = |weights: &[f32], pool: &mut Pool| {
        add_to_pool(pool, lines, |index| {
            search::best_paths(&lines[index].scored, &networks[index], weights, BEAM, PATHS_OF_A_SEARCH)
        });
    };
    for change in [-WORD_PRICE_PROBE, WORD_PRICE_PROBE] {
        let mut weights = means(priors);
        weights[WORDS] += change;
        search_with(&weights, &mut pool);
    }
    search_with(&minimum_risk::optimise(&pool, priors), &mut pool);
    minimum_risk::optimise(&pool, priors)
}

fn empty_pool(lines: &[TuningLine]) -> Pool {
    lines.iter().map(|_| Vec::new()).collect()
}

/// `candidates_of` gives those of the line with an index.
fn add_to_pool(
    pool: &mut Pool,
    lines: &[TuningLine],
    candidates_of: impl Fn(usize) -> Vec<Candidate> + Sync,
) {
    pool.par_iter_mut().zip(lines).enumerate().for_each(|(index, (list, line))| {
        for Candidate { tokens, features, .. } in candidates_of(index) {
            if list.iter().all(|known| known.features != features) {
                list.push(minimum_risk::Candidate { features, bleu_stats: line.bleu_stats(&tokens) });
            }
        }
    });
}

/// The share of an output's n-grams of each order that its reference is expected to have.
fn expected_precisions(lines: &[TuningLine]) -> [f32; MAX_ORDER] {
    let mut matches = USUAL_PRECISIONS.map(|precision| precision * WEIGHT_OF_USUAL_PRECISIONS);
    let mut totals = [WEIGHT_OF_USUAL_PRECISIONS; MAX_ORDER];
    for TuningLine { scored, .. } in lines {
        for ngram in &scored.line.ngrams.ngrams {
            for occurrence in ngram.occurrences.clone() {
                matches[ngram.order - 1] += scored.line.share(occurrence) * scored.chances[occurrence];
                totals[ngram.order - 1] += scored.line.share(occurrence);
            }
        }
    }
    std::array::from_fn(|index| matches[index] / totals[index])
}
