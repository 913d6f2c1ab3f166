//! The graph against the paper's Algorithm 1, written as plainly as it is printed.

use std::collections::BTreeMap;

use super::*;

const DAMPING: f64 = 0.85;

/// Gives u for each pair, from the hashes of its phrase occurrences.
fn slow_ranks(pairs: &[&[u64]], d: f64) -> Vec<f64> {
    slow_ranks_with_priors(pairs, &vec![1.0; pairs.len()], d)
}

/// The letters are the paper's, which has no q.
pub fn slow_ranks_with_priors(pairs: &[&[u64]], q: &[f64], d: f64) -> Vec<f64> {
    let mean_q = q.iter().sum::<f64>() / q.len() as f64;
    let mut holders: BTreeMap<u64, BTreeMap<usize, f64>> = BTreeMap::new();
    for (i, hashes) in pairs.iter().enumerate() {
        for &hash in *hashes {
            *holders.entry(hash).or_default().entry(i).or_default() += 1.0;
        }
    }
    let mut edges = Vec::new();
    let mut row_sums = vec![0.0; pairs.len()];
    for (j, counts) in holders.values().enumerate().filter(|(_, counts)| counts.len() >= 2) {
        for (&i, count) in counts {
            let a = count * (1.0 + pairs.len() as f64 / counts.len() as f64).ln();
            edges.push((i, j, a));
            row_sums[i] += a;
        }
    }
    let mut column_sums = vec![0.0; holders.len()];
    for (i, j, r) in &mut edges {
        *r /= row_sums[*i];
        column_sums[*j] += *r;
    }
    let mut u = vec![1.0; pairs.len()];
    let mut v = vec![1.0; holders.len()];
    for _ in 0..(16.0 / (1.0 - d)) as usize {
        let mut next_u: Vec<f64> = q.iter().map(|q| (1.0 - d) * q / mean_q).collect();
        let mut next_v = vec![1.0 - d; v.len()];
        for &(i, j, r) in &edges {
            next_u[i] += d * r / column_sums[j] * v[j];
            next_v[j] += d * r * u[i];
        }
        u = next_u;
        v = next_v;
    }
    u
}

/// Gives sorted hashes, a few of them very common and many rare.
pub fn random_phrases(random: &mut fastrand::Rng) -> Vec<u64> {
    let count = random.usize(..14);
    let ranks = std::iter::repeat_with(|| (4.0 / random.f64().powf(2.5)) as u64).take(count);
    let mut hashes: Vec<u64> = ranks.map(|rank| rank.wrapping_mul(0x9e37_79b9_7f4a_7c15)).collect();
    hashes.sort_unstable();
    hashes
}

/// Each vertex carries its own phrase hashes, and its raw weight is its rank.
fn empty_graph(damping: f64) -> Graph<Vec<u64>> {
    Graph::new(Settings { damping, length_exponent: 0.0, ..Settings::default() })
}

fn plain_pair(phrase_hashes: &[u64]) -> NewPair<'_> {
    NewPair { phrase_hashes, tokens: 1, prior: 1.0 }
}

fn folded_in_rank(graph: &Graph<Vec<u64>>, phrase_hashes: &[u64]) -> f32 {
    graph.fold_in(&[plain_pair(phrase_hashes)])[0].rank
}

fn add(graph: &mut Graph<Vec<u64>>, hashes: &[u64]) {
    let rank = folded_in_rank(graph, hashes);
    graph.insert(graph.sentences.end_number(), plain_pair(hashes), rank, hashes.to_vec());
}

fn solve(graph: &mut Graph<Vec<u64>>, tolerance: f64) -> Vec<f64> {
    let solve = graph.start_solve(Tolerance::Each(tolerance));
    assert!(graph.finish_solve(solve).converged);
    graph.since(0).map(|(_, _, rank)| rank).collect()
}

fn largest_error(graph: &Graph<Vec<u64>>) -> f64 {
    let pairs: Vec<&[u64]> = graph.since(0).map(|(_, hashes, _)| &hashes[..]).collect();
    let solved_and_exact = graph.since(0).zip(slow_ranks(&pairs, graph.settings.damping));
    solved_and_exact
        .map(|((_, _, rank), exact)| (rank / exact - 1.0).abs())
        .max_by(f64::total_cmp)
        .unwrap_or(0.0)
}

/// The paper draws its example graph and gives no numbers for it. This one is small enough to solve
/// on paper. All three vertices have df = 2, so r is (½, ½), (⅓, ⅓, ⅓) and (1), and C is (⅚, ⅚, 4/3).
/// With d = ½ the equations are `17u₁ − 2u₂ = 16`, `−24u₁ + 219u₂ − 15u₃ = 183` and `13u₃ − u₂ = 11`.
#[test]
fn a_small_graph_has_the_ranks_that_the_equations_give() {
    let pairs: [&[u64]; 4] = [&[1, 2, 7], &[1, 2, 3], &[3], &[8, 8, 9]];
    let mut graph = empty_graph(0.5);
    pairs.iter().for_each(|hashes| add(&mut graph, hashes));
    for u in [solve(&mut graph, 1e-6), slow_ranks(&pairs, 0.5)] {
        for (rank, expected) in u.iter().zip([70.0 / 66.0, 67.0 / 66.0, 61.0 / 66.0, 0.5]) {
            assert!((rank - expected).abs() < 1e-5, "{u:?}");
        }
    }
}

#[test]
fn the_mean_rank_follows_from_the_numbers_of_vertices() {
    let mut graph = empty_graph(DAMPING);
    let mut random = fastrand::Rng::with_seed(1);
    (0..300).for_each(|_| add(&mut graph, &[vec![0], random_phrases(&mut random)].concat()));
    solve(&mut graph, 1e-5);
    let expected = (1.0 + DAMPING * graph.phrase_vertices() as f64 / 300.0) / (1.0 + DAMPING);
    assert!((graph.mean_raw_weight() / expected - 1.0).abs() < 1e-4);
}

#[test]
fn a_solve_is_within_its_tolerance_whatever_came_and_went() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut graph = empty_graph([DAMPING, DAMPING, 0.0, 0.4, DAMPING, 0.99][seed as usize % 6]);
        let arrivals = if seed < 2 { 3000 } else { random.usize(1..200) };
        for _ in 0..arrivals {
            add(&mut graph, &random_phrases(&mut random));
            let oldest = graph.since(0).next().map_or(0, |(number, ..)| number);
            match random.u8(..100) {
                0..20 => drop(graph.remove(random.u64(..graph.sentences.end_number()))),
                20..60 => drop(graph.remove(oldest)),
                60 => drop(solve(&mut graph, 0.05)),
                _ => {}
            }
        }
        for tolerance in [0.05, 0.002] {
            solve(&mut graph, tolerance);
            assert!(largest_error(&graph) <= tolerance, "seed {seed}: {}", largest_error(&graph));
        }
    }
}

#[test]
fn a_rough_solve_is_within_its_tolerance_on_average() {
    let mut graph = empty_graph(DAMPING);
    let mut random = fastrand::Rng::with_seed(1);
    (0..500).for_each(|_| add(&mut graph, &random_phrases(&mut random)));
    let solve = graph.start_solve(Tolerance::Mean(0.02));
    graph.finish_solve(solve);
    let pairs: Vec<&[u64]> = graph.since(0).map(|(_, hashes, _)| &hashes[..]).collect();
    let solved_and_exact = graph.since(0).zip(slow_ranks(&pairs, DAMPING));
    assert!(solved_and_exact.map(|((_, _, rank), exact)| (rank - exact).abs()).sum::<f64>() <= 0.02 * 500.0);
}

#[test]
fn one_new_pair_is_folded_in_by_the_closed_form() {
    let mut graph = empty_graph(DAMPING);
    (0..3).for_each(|_| add(&mut graph, &[1]));
    let v = 1.0 - DAMPING + DAMPING * solve(&mut graph, 1e-6).iter().sum::<f64>();
    // Its one vertex has C = 3, and its r is 1.
    let expected = (1.0 - DAMPING + DAMPING * v / 4.0) / (1.0 - DAMPING * DAMPING / 4.0);
    assert!((f64::from(folded_in_rank(&graph, &[1, 2])) - expected).abs() < 1e-4);
    assert!((f64::from(folded_in_rank(&graph, &[2])) - (1.0 - DAMPING)).abs() < 1e-6);
}

#[test]
fn a_new_pair_restarts_with_its_prior_over_the_mean_of_the_live_pairs_and_its_batch() {
    let mut graph = empty_graph(0.5);
    for (number, prior) in [(0, 0.1), (1, 0.9), (2, 0.6)] {
        graph.insert(number, NewPair { prior, ..plain_pair(&[]) }, 1.0, vec![]);
    }
    graph.remove(0);
    let estimates = graph.fold_in(&[0.2, 0.3].map(|prior| NewPair { prior, ..plain_pair(&[]) }));
    assert!((estimates[0].rank - 0.2).abs() < 1e-6 && (estimates[1].rank - 0.3).abs() < 1e-6);
}

#[test]
fn a_window_of_pairs_takes_no_more_memory_as_it_moves_on() {
    let mut graph = Graph::new(Settings::default());
    let mut sizes = Vec::new();
    for number in 0..40_000_u64 {
        // Each pair shares one phrase pair with the next, and has one of its own.
        let mut hashes = [number, number + 1, !number].map(|n| xxhash_rust::xxh3::xxh3_64(&n.to_le_bytes()));
        hashes.sort_unstable();
        graph.insert(number, plain_pair(&hashes), 1.0, ());
        if let Some(oldest) = number.checked_sub(2048) {
            graph.remove(oldest);
        }
        if number % 10_240 == 8191 {
            sizes.push(graph.bytes());
        }
    }
    assert_eq!((graph.pairs(), graph.phrase_vertices()), (2048, 2047));
    assert!(sizes[3] < sizes[0] * 11 / 10, "{sizes:?}");
}

#[test]
fn numbers_may_pass_the_range_of_their_low_halves() {
    let mut graph = empty_graph(DAMPING);
    let mut random = fastrand::Rng::with_seed(1);
    for number in (1 << 32) - 50..(1 << 32) + 50 {
        let hashes = random_phrases(&mut random);
        graph.insert(number, plain_pair(&hashes), 1.0, hashes.clone());
    }
    solve(&mut graph, 1e-3);
    assert!(largest_error(&graph) <= 1e-3);
}
