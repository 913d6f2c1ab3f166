//! The weigh role on real text: the kept pairs in the output of `bitextd clean --explain`.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};

use bitextd::internals::weighing::{
    Candidate, Fingerprint, Graph, GraphSettings, Pair, Tolerance, Verdict, Words,
};

use crate::role::{BATCH, Role};
use crate::{cpu_seconds, generate};

pub fn report(path: &str) {
    let candidates = read(path);
    let prints: Vec<_> = candidates.iter().filter_map(|candidate| candidate.fingerprint.clone()).collect();
    println!("for each pair: occurrences, distinct phrase pairs, phrase vertices, occurrences of vertices");
    for pairs in [prints.len() / 16, prints.len() / 4, prints.len()] {
        let real = counts(prints.iter().step_by(prints.len() / pairs).take(pairs).cloned());
        let generated = counts((0..pairs).map(|number| generate::fingerprint(number as u64)));
        println!("{pairs:>8} pairs: real {real:.2?}, generated {generated:.2?}");
    }
    let mut order: Vec<usize> = (0..prints.len()).collect();
    let last = final_weights(&prints);
    for name in ["in file order", "shuffled"] {
        let solved = weights_on_arrival(order.iter().map(|&at| &prints[at]));
        let both: Vec<_> = solved.into_iter().zip(order.iter().map(|&at| last[at])).collect();
        println!("{name}, a full solve for each batch of {BATCH}: {}", correlations(&both));
        for batch in [1, BATCH] {
            let mut stream: Vec<_> = order.iter().map(|&at| candidates[at].clone()).collect();
            let mut role = Role::new();
            stream.chunks_mut(batch).for_each(|batch| role.feed(batch));
            role.solve(true);
            let both = stream.iter().zip(&order).filter_map(|(new, &at)| Some((new.pair.weight?, last[at])));
            let both: Vec<_> = both.collect();
            let revisions = role.revisions as f64 / both.len() as f64;
            println!("{name}, batches of {batch}: {revisions:.2} revisions a pair; {}", correlations(&both));
        }
        fastrand::Rng::with_seed(1).shuffle(&mut order);
    }
}

fn read(path: &str) -> Vec<Candidate> {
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
    let prints = kept.iter().zip(&words).map(|(pair, (first, second))| {
        let links = pair.links.as_ref().expect("the file was written with --explain");
        Fingerprint::of(first, second, links, GraphSettings::default().phrase_length)
    });
    let prints: Vec<_> = prints.collect();
    println!(
        "{} kept pairs; {:.1} µs a fingerprint",
        kept.len(),
        (cpu_seconds() - start) * 1e6 / kept.len() as f64
    );
    kept.into_iter().zip(prints).map(|(pair, print)| Candidate::new(pair, Some(print))).collect()
}

fn counts(prints: impl ExactSizeIterator<Item = Fingerprint>) -> [f64; 4] {
    let pairs = prints.len() as f64;
    let mut phrases: HashMap<u64, (usize, usize)> = HashMap::new();
    for print in prints {
        for occurrences in print.phrases.chunk_by(|one, next| one == next) {
            let (holders, times) = phrases.entry(occurrences[0]).or_default();
            *holders += 1;
            *times += occurrences.len();
        }
    }
    let vertices = || phrases.values().filter(|(holders, _)| *holders >= 2);
    let occurrences = phrases.values().map(|(_, times)| times).sum();
    let edges = vertices().map(|(_, times)| times).sum();
    [occurrences, phrases.len(), vertices().count(), edges].map(|count: usize| count as f64 / pairs)
}

fn final_weights(prints: &[Fingerprint]) -> Vec<f32> {
    let mut graph = Graph::new(GraphSettings::default());
    (0..).zip(prints).for_each(|(number, print)| graph.insert(number, &print.phrases, print.tokens, 1.0, ()));
    let solve = graph.start_solve(Tolerance::Each(1e-4));
    graph.adopt(solve);
    graph.since(0).map(|(_, _, worth)| worth as f32).collect()
}

/// What a fold-in with no error would give.
fn weights_on_arrival<'a>(prints: impl ExactSizeIterator<Item = &'a Fingerprint>) -> Vec<f32> {
    let (mut graph, mut weights, all) = (Graph::new(GraphSettings::default()), Vec::new(), prints.len());
    for (count, print) in (1..).zip(prints) {
        graph.insert(count as u64 - 1, &print.phrases, print.tokens, 1.0, ());
        if count % BATCH == 0 || count == all {
            let solve = graph.start_solve(Tolerance::Each(1e-2));
            let mean = graph.adopt(solve).mean_worth;
            weights.extend(graph.since(weights.len() as u64).map(|(_, _, worth)| (worth / mean) as f32));
        }
    }
    weights
}

fn correlations(both: &[(f32, f32)]) -> String {
    let [all, half, tenth] = [0, 5, 9].map(|tenths| rank_correlation(&both[both.len() * tenths / 10..]));
    format!(
        "rank correlation of first and final weights {all:.3}, in the last half {half:.3}, in the last tenth {tenth:.3}"
    )
}

/// Spearman's, with tied values at their mean rank.
fn rank_correlation(both: &[(f32, f32)]) -> f64 {
    let centred_ranks = |values: Vec<f32>| -> Vec<f64> {
        let mut sorted = values.clone();
        sorted.sort_by(f32::total_cmp);
        let rank = |value| sorted.partition_point(|x| x < value) + sorted.partition_point(|x| x <= value);
        values.iter().map(|value| rank(value) as f64 - values.len() as f64).collect()
    };
    let (x, y) = both.iter().copied().unzip();
    let (x, y) = (centred_ranks(x), centred_ranks(y));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&x, &y) / (dot(&x, &x) * dot(&y, &y)).sqrt()
}
