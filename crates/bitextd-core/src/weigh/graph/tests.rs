//! The graph against the paper's Algorithm 1, written as plainly as it is printed.

use std::collections::BTreeMap;

use super::*;

const D: f64 = 0.85;

/// u for each pair, given the hashes of its phrase occurrences.
pub fn slow_ranks(pairs: &[&[u64]], d: f64) -> Vec<f64> {
    let mut holders: BTreeMap<u64, BTreeMap<usize, f64>> = BTreeMap::new();
    for (i, hashes) in pairs.iter().enumerate() {
        for &hash in *hashes {
            *holders.entry(hash).or_default().entry(i).or_default() += 1.0;
        }
    }
    let (mut edges, mut masses) = (Vec::new(), vec![0.0; pairs.len()]);
    for (j, counts) in holders.values().enumerate().filter(|(_, counts)| counts.len() >= 2) {
        for (&i, count) in counts {
            let a = count * (1.0 + pairs.len() as f64 / counts.len() as f64).ln();
            edges.push((i, j, a));
            masses[i] += a;
        }
    }
    let mut columns = vec![0.0; holders.len()];
    for (i, j, r) in &mut edges {
        *r /= masses[*i];
        columns[*j] += *r;
    }
    let (mut u, mut v) = (vec![1.0; pairs.len()], vec![1.0; holders.len()]);
    for _ in 0..(16.0 / (1.0 - d)) as usize {
        let (mut next_u, mut next_v) = (vec![1.0 - d; u.len()], vec![1.0 - d; v.len()]);
        for &(i, j, r) in &edges {
            next_u[i] += d * r / columns[j] * v[j];
            next_v[j] += d * r * u[i];
        }
        (u, v) = (next_u, next_v);
    }
    u
}

/// Sorted hashes, a few of them very common and many rare.
pub fn random_phrases(random: &mut fastrand::Rng) -> Vec<u64> {
    let count = random.usize(..14);
    let ranks = std::iter::repeat_with(|| (4.0 / random.f64().powf(2.5)) as u64).take(count);
    let mut hashes: Vec<u64> = ranks.map(|rank| rank.wrapping_mul(0x9e37_79b9_7f4a_7c15)).collect();
    hashes.sort_unstable();
    hashes
}

fn empty(damping: f64) -> Graph<Vec<u64>> {
    Graph::new(Settings { damping, length_exponent: 0.0, ..Settings::default() })
}

fn add(graph: &mut Graph<Vec<u64>>, hashes: &[u64]) {
    let rank = graph.fold_in(&[(hashes, 1)])[0].rank;
    graph.insert(graph.rows.end(), hashes, 1, rank, hashes.to_vec());
}

fn solve(graph: &mut Graph<Vec<u64>>, tolerance: f64) -> Vec<f64> {
    let solve = graph.start_solve(Tolerance::Each(tolerance));
    assert!(graph.adopt(solve).converged);
    graph.since(0).map(|(_, _, rank)| rank).collect()
}

fn largest_error(graph: &Graph<Vec<u64>>) -> f64 {
    let pairs: Vec<&[u64]> = graph.since(0).map(|(_, hashes, _)| &hashes[..]).collect();
    let both = graph.since(0).zip(slow_ranks(&pairs, graph.settings.damping));
    both.map(|((_, _, rank), exact)| (rank / exact - 1.0).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The paper draws its example graph and gives no numbers for it. This one is small enough to solve
/// on paper. All three vertices have df = 2, so r is (½, ½), (⅓, ⅓, ⅓) and (1), and C is (⅚, ⅚, 4/3).
/// With d = ½ the equations are `17u₁ − 2u₂ = 16`, `−24u₁ + 219u₂ − 15u₃ = 183` and `13u₃ − u₂ = 11`.
#[test]
fn a_small_graph_has_the_ranks_that_the_equations_give() {
    let pairs: [&[u64]; 4] = [&[1, 2, 7], &[1, 2, 3], &[3], &[8, 8, 9]];
    let mut graph = empty(0.5);
    pairs.iter().for_each(|hashes| add(&mut graph, hashes));
    for u in [solve(&mut graph, 1e-6), slow_ranks(&pairs, 0.5)] {
        for (rank, expected) in u.iter().zip([70.0 / 66.0, 67.0 / 66.0, 61.0 / 66.0, 0.5]) {
            assert!((rank - expected).abs() < 1e-5, "{u:?}");
        }
    }
}

#[test]
fn the_mean_rank_follows_from_the_numbers_of_vertices() {
    let (mut graph, mut random) = (empty(D), fastrand::Rng::with_seed(1));
    (0..300).for_each(|_| add(&mut graph, &[vec![0], random_phrases(&mut random)].concat()));
    solve(&mut graph, 1e-5);
    let expected = (1.0 + D * graph.phrase_vertices() as f64 / 300.0) / (1.0 + D);
    assert!((graph.mean_worth() / expected - 1.0).abs() < 1e-4);
}

#[test]
fn a_solve_is_within_its_tolerance_whatever_came_and_went() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut graph = empty([D, D, 0.0, 0.4, D, 0.99][seed as usize % 6]);
        for _ in 0..if seed < 2 { 3000 } else { random.usize(1..200) } {
            add(&mut graph, &random_phrases(&mut random));
            let oldest = graph.since(0).next().map_or(0, |(number, ..)| number);
            match random.u8(..100) {
                0..20 => drop(graph.remove(random.u64(..graph.rows.end()))),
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
    let (mut graph, mut random) = (empty(D), fastrand::Rng::with_seed(1));
    (0..500).for_each(|_| add(&mut graph, &random_phrases(&mut random)));
    let solve = graph.start_solve(Tolerance::Mean(0.02));
    graph.adopt(solve);
    let pairs: Vec<&[u64]> = graph.since(0).map(|(_, hashes, _)| &hashes[..]).collect();
    let both = graph.since(0).zip(slow_ranks(&pairs, D));
    assert!(both.map(|((_, _, rank), exact)| (rank - exact).abs()).sum::<f64>() <= 0.02 * 500.0);
}

#[test]
fn one_new_pair_is_folded_in_by_the_closed_form() {
    let mut graph = empty(D);
    (0..3).for_each(|_| add(&mut graph, &[1]));
    let v = 1.0 - D + D * solve(&mut graph, 1e-6).iter().sum::<f64>();
    // Its one vertex has C = 3, and its r is 1.
    let expected = (1.0 - D + D * v / 4.0) / (1.0 - D * D / 4.0);
    assert!((f64::from(graph.fold_in(&[(&[1, 2], 1)])[0].rank) - expected).abs() < 1e-4);
    assert!((f64::from(graph.fold_in(&[(&[2], 1)])[0].rank) - (1.0 - D)).abs() < 1e-6);
}

#[test]
fn a_window_of_pairs_takes_no_more_memory_as_it_moves_on() {
    let mut graph = Graph::new(Settings::default());
    let mut sizes = Vec::new();
    for number in 0..40_000_u64 {
        // Each pair shares one phrase pair with the next, and has one of its own.
        let mut hashes = [number, number + 1, !number].map(|n| xxhash_rust::xxh3::xxh3_64(&n.to_le_bytes()));
        hashes.sort_unstable();
        graph.insert(number, &hashes, 1, 1.0, ());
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
    let (mut graph, mut random) = (empty(D), fastrand::Rng::with_seed(1));
    for number in (1 << 32) - 50..(1 << 32) + 50 {
        let hashes = random_phrases(&mut random);
        graph.insert(number, &hashes, 1, 1.0, hashes.clone());
    }
    solve(&mut graph, 1e-3);
    assert!(largest_error(&graph) <= 1e-3);
}
