//! The weigh role on real text: the kept pairs in the output of `bitextd clean --explain`.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};

use bitextd_core::record::{Pair, Verdict};
use bitextd_core::score::Candidate;
use bitextd_core::score::phrase::Fingerprint;
use bitextd_core::text::Words;
use bitextd_core::weigh::graph::{self, Graph, NewPair, Tolerance};

use crate::role::{BATCH_SIZE, RoleDriver};
use crate::{cpu_seconds, generate};

pub fn report(path: &str) {
    let candidates = read_kept_pairs(path);
    let fingerprints: Vec<_> =
        candidates.iter().filter_map(|candidate| candidate.fingerprint.clone()).collect();
    println!("for each pair: occurrences, distinct phrase pairs, phrase vertices, occurrences of vertices");
    for pairs in [fingerprints.len() / 16, fingerprints.len() / 4, fingerprints.len()] {
        let real =
            phrase_counts(fingerprints.iter().step_by(fingerprints.len() / pairs).take(pairs).cloned());
        let generated = phrase_counts((0..pairs).map(|number| generate::fingerprint(number as u64)));
        println!("{pairs:>8} pairs: real {real:.2?}, generated {generated:.2?}");
    }
    let mut order: Vec<usize> = (0..fingerprints.len()).collect();
    let final_weights = final_weights(&fingerprints);
    for name in ["in file order", "shuffled"] {
        let solved = weights_on_arrival(order.iter().map(|&index| &fingerprints[index]));
        let first_and_final: Vec<_> =
            solved.into_iter().zip(order.iter().map(|&index| final_weights[index])).collect();
        println!("{name}, a full solve for each batch of {BATCH_SIZE}: {}", correlations(&first_and_final));
        for batch_size in [1, BATCH_SIZE] {
            let mut stream: Vec<_> = order.iter().map(|&index| candidates[index].clone()).collect();
            let mut role = RoleDriver::new();
            stream.chunks_mut(batch_size).for_each(|batch| role.feed(batch));
            role.solve(true);
            let first_and_final = stream
                .iter()
                .zip(&order)
                .filter_map(|(new, &index)| Some((new.pair.weight?, final_weights[index])));
            let first_and_final: Vec<_> = first_and_final.collect();
            let revisions = role.revisions as f64 / first_and_final.len() as f64;
            println!(
                "{name}, batches of {batch_size}: {revisions:.2} revisions a pair; {}",
                correlations(&first_and_final)
            );
        }
        fastrand::Rng::with_seed(1).shuffle(&mut order);
    }
}

fn read_kept_pairs(path: &str) -> Vec<Candidate> {
    let lines = BufReader::new(std::fs::File::open(path).unwrap()).lines();
    let pairs = lines.filter_map(|line| serde_json::from_str::<Pair>(&line.unwrap()).ok());
    let kept = pairs.filter(|pair| pair.verdict == Verdict::Keep).map(|mut pair| {
        assert!(pair.src_lang == pair.langs().first, "English must be the target");
        (pair.src_tokens, pair.tgt_tokens, pair.phrases, pair.features) = Default::default();
        pair
    });
    let kept: Vec<_> = kept.collect();
    let words =
        kept.iter().map(|pair| (Words::new(&pair.src, pair.src_lang), Words::new(&pair.tgt, pair.tgt_lang)));
    let words: Vec<_> = words.collect();
    let start = cpu_seconds();
    let fingerprints = kept.iter().zip(&words).map(|(pair, (first, second))| {
        let links = pair.links.as_ref().expect("the file was written with --explain");
        Fingerprint::of(first, second, links, graph::Settings::default().phrase_length)
    });
    let fingerprints: Vec<_> = fingerprints.collect();
    println!(
        "{} kept pairs; {:.1} µs a fingerprint",
        kept.len(),
        (cpu_seconds() - start) * 1e6 / kept.len() as f64
    );
    kept.into_iter()
        .zip(fingerprints)
        .map(|(pair, fingerprint)| Candidate::new(pair, Some(fingerprint)))
        .collect()
}

/// Gives the occurrences, distinct phrase pairs, phrase vertices and edges, each for an average pair.
fn phrase_counts(fingerprints: impl ExactSizeIterator<Item = Fingerprint>) -> [f64; 4] {
    let pairs = fingerprints.len() as f64;
    let mut phrases: HashMap<u64, (usize, usize)> = HashMap::new();
    for fingerprint in fingerprints {
        for occurrences in fingerprint.phrases.chunk_by(|one, next| one == next) {
            let (holders, occurrence_count) = phrases.entry(occurrences[0]).or_default();
            *holders += 1;
            *occurrence_count += occurrences.len();
        }
    }
    let vertices = || phrases.values().filter(|(holders, _)| *holders >= 2);
    let occurrences = phrases.values().map(|(_, occurrence_count)| occurrence_count).sum();
    let edges = vertices().map(|(_, occurrence_count)| occurrence_count).sum();
    [occurrences, phrases.len(), vertices().count(), edges].map(|count: usize| count as f64 / pairs)
}

fn final_weights(fingerprints: &[Fingerprint]) -> Vec<f32> {
    let mut graph = Graph::new(graph::Settings::default());
    for (number, fingerprint) in (0..).zip(fingerprints) {
        graph.insert(number, as_new_pair(fingerprint), 1.0, ());
    }
    let solve = graph.start_solve(Tolerance::Each(1e-4));
    graph.finish_solve(solve);
    graph.since(0).map(|(_, _, raw_weight)| raw_weight as f32).collect()
}

/// Gives the weights that a fold-in with no error would.
fn weights_on_arrival<'a>(fingerprints: impl ExactSizeIterator<Item = &'a Fingerprint>) -> Vec<f32> {
    let mut graph = Graph::new(graph::Settings::default());
    let mut weights = Vec::new();
    let total_pairs = fingerprints.len();
    for (count, fingerprint) in (1..).zip(fingerprints) {
        graph.insert(count as u64 - 1, as_new_pair(fingerprint), 1.0, ());
        if count % BATCH_SIZE == 0 || count == total_pairs {
            let solve = graph.start_solve(Tolerance::Each(1e-2));
            let mean = graph.finish_solve(solve).mean_raw_weight;
            weights.extend(
                graph.since(weights.len() as u64).map(|(_, _, raw_weight)| (raw_weight / mean) as f32),
            );
        }
    }
    weights
}

fn correlations(first_and_final: &[(f32, f32)]) -> String {
    let [all, half, tenth] =
        [0, 5, 9].map(|tenths| rank_correlation(&first_and_final[first_and_final.len() * tenths / 10..]));
    format!(
        "rank correlation of first and final weights {all:.3}, in the last half {half:.3}, in the last tenth {tenth:.3}"
    )
}

/// Gives Spearman's correlation, with tied values at their mean rank.
fn rank_correlation(first_and_final: &[(f32, f32)]) -> f64 {
    let centred_ranks = |values: Vec<f32>| -> Vec<f64> {
        let mut sorted = values.clone();
        sorted.sort_by(f32::total_cmp);
        let rank = |value| sorted.partition_point(|x| x < value) + sorted.partition_point(|x| x <= value);
        values.iter().map(|value| rank(value) as f64 - values.len() as f64).collect()
    };
    let (first_weights, final_weights) = first_and_final.iter().copied().unzip();
    let first_ranks = centred_ranks(first_weights);
    let final_ranks = centred_ranks(final_weights);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&first_ranks, &final_ranks)
        / (dot(&first_ranks, &first_ranks) * dot(&final_ranks, &final_ranks)).sqrt()
}

fn as_new_pair(fingerprint: &Fingerprint) -> NewPair<'_> {
    NewPair { phrase_hashes: &fingerprint.phrases, tokens: fingerprint.tokens, prior: 1.0 }
}
