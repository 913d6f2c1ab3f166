//! Dynamic programming over a band: the best path, and each step's probability over all paths.
//!
//! A path is in one of two states: after a bead, or in a run of omissions. Opening a run has its own
//! score, so that a long run can cost little.

use std::ops::Range;

use super::band::Band;

/// How many sentences of each side a bead may have. The sketch uses a prefix of these.
pub const SHAPES: [(usize, usize); 13] =
    [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4), (4, 1), (2, 2), (2, 3), (3, 2), (1, 5), (5, 1), (1, 6)];

const OMISSIONS: [(usize, usize); 2] = [(1, 0), (0, 1)];

#[derive(Clone, Debug)]
pub struct Step {
    pub first: Range<usize>,
    pub second: Range<usize>,
    /// A place in [`SHAPES`], or none for an omission.
    pub shape: Option<usize>,
}

/// A number for every step that a path can take.
#[derive(Clone)]
pub struct Scores {
    /// For each node, and each shape of bead that ends there.
    pub beads: Vec<f32>,
    /// For each side and sentence: its omission within a run, and as the first of a run.
    pub gaps: [Vec<[f32; 2]>; 2],
}

/// `bead(i, j, shape)` scores a bead that ends at (i, j). `gap` scores an omission within a run,
/// and as the first of one.
pub fn best_path(
    band: &Band,
    shapes: usize,
    mut bead: impl FnMut(usize, usize, usize) -> f32,
    gap: [f32; 2],
) -> Vec<Step> {
    #[derive(Clone, Copy, Default)]
    struct Choice {
        shape: u8,
        side: u8,
        opens: bool,
        ends_in_gap: bool,
    }
    let mut best = vec![[f32::NEG_INFINITY; 2]; band.node_count()];
    let mut choices = vec![Choice::default(); band.node_count()];
    best[0][0] = 0.0;
    for (node, i, j) in band.nodes().skip(1) {
        let (mut here, mut choice) = ([f32::NEG_INFINITY; 2], Choice::default());
        for (shape, size) in SHAPES[..shapes].iter().enumerate() {
            let Some(from) = band.before(i, j, *size) else { continue };
            let total = best[from][0].max(best[from][1]) + bead(i, j, shape);
            if total > here[0] {
                (here[0], choice.shape) = (total, shape as u8);
            }
        }
        // The second side's omissions are preferred last, so the first side's come first in a run.
        for (side, size) in OMISSIONS.iter().enumerate() {
            let Some(from) = band.before(i, j, *size) else { continue };
            for (total, opens) in [(best[from][0] + gap[1], true), (best[from][1] + gap[0], false)] {
                if total >= here[1] {
                    (here[1], choice.side, choice.opens) = (total, side as u8, opens);
                }
            }
        }
        choice.ends_in_gap = here[1] > here[0];
        (best[node], choices[node]) = (here, choice);
    }

    let (mut path, (mut i, mut j), mut known_state) = (Vec::new(), band.size(), None);
    while (i, j) != (0, 0) {
        let choice = choices[band.index(i, j).expect("a path stays in its band")];
        let in_gap = known_state.unwrap_or(choice.ends_in_gap);
        let size =
            if in_gap { OMISSIONS[usize::from(choice.side)] } else { SHAPES[usize::from(choice.shape)] };
        path.push(Step {
            first: i - size.0..i,
            second: j - size.1..j,
            shape: (!in_gap).then_some(choice.shape.into()),
        });
        (i, j, known_state) = (i - size.0, j - size.1, in_gap.then_some(!choice.opens));
    }
    path.reverse();
    path
}

fn log_add(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if high - low < 12.0 { high + f64::from(((low - high) as f32).exp().ln_1p()) } else { high }
}

/// The log of the summed weight of all paths, and the probability of each step.
///
/// In a run, the omissions of one side all come before those of the other, or else the sum would
/// count each of their interleavings. So here a run has one state for each side.
pub fn posteriors(band: &Band, scores: &Scores) -> (f64, Scores) {
    const NEVER: f64 = f64::NEG_INFINITY;
    // The steps into a state of omission: the side, the state before, and whether it opens a run.
    const INTO_GAP: [(usize, usize, usize); 5] = [(0, 0, 1), (0, 1, 0), (1, 0, 1), (1, 1, 0), (1, 2, 0)];
    let beads = |node: usize, i: usize, j: usize| {
        let edges = (node * SHAPES.len()..).zip(SHAPES).filter(|(edge, _)| scores.beads[*edge].is_finite());
        edges.filter_map(move |(edge, size)| {
            Some((edge, band.before(i, j, size)?, f64::from(scores.beads[edge])))
        })
    };
    let omissions = |i: usize, j: usize| {
        INTO_GAP.into_iter().filter_map(move |(side, state, opens)| {
            let from = band.before(i, j, OMISSIONS[side])?;
            let line = [i, j][side] - 1;
            Some((side, state, opens, from, line, f64::from(scores.gaps[side][line][opens])))
        })
    };

    // The last of the four is the sum of the three states.
    let mut forward = vec![[NEVER; 4]; band.node_count()];
    forward[0] = [0.0, NEVER, NEVER, 0.0];
    for (node, i, j) in band.nodes().skip(1) {
        let mut here = [NEVER; 4];
        here[0] =
            beads(node, i, j).fold(NEVER, |sum, (_, from, score)| log_add(sum, forward[from][3] + score));
        for (side, state, _, from, _, score) in omissions(i, j) {
            here[side + 1] = log_add(here[side + 1], forward[from][state] + score);
        }
        here[3] = log_add(here[0], log_add(here[1], here[2]));
        forward[node] = here;
    }

    let total = forward[band.node_count() - 1][3];
    let probability = |log: f64| if log - total > -16.0 { ((log - total) as f32).exp() } else { 0.0 };
    let mut found = Scores {
        beads: vec![0.0; scores.beads.len()],
        gaps: scores.gaps.each_ref().map(|side| vec![[0.0; 2]; side.len()]),
    };
    // The last of the four is for going on with a bead, which any state may.
    let mut backward = vec![[NEVER; 4]; band.node_count()];
    backward[band.node_count() - 1][3] = 0.0;
    for (node, i, j) in band.nodes().rev() {
        let rest: [f64; 3] = std::array::from_fn(|state| log_add(backward[node][state], backward[node][3]));
        for (edge, from, score) in beads(node, i, j) {
            backward[from][3] = log_add(backward[from][3], score + rest[0]);
            found.beads[edge] = probability(forward[from][3] + score + rest[0]);
        }
        for (side, state, opens, from, line, score) in omissions(i, j) {
            backward[from][state] = log_add(backward[from][state], score + rest[side + 1]);
            found.gaps[side][line][opens] += probability(forward[from][state] + score + rest[side + 1]);
        }
    }
    (total, found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn over_all_paths_each_sentence_is_in_one_step() {
        let mut random = fastrand::Rng::with_seed(5);
        let band = Band::full((6, 7));
        let beads = (0..band.node_count() * SHAPES.len()).map(|_| 4.0 * random.f32() - 2.0).collect();
        let gaps = [6, 7].map(|lines| (0..lines).map(|_| [-random.f32(), -2.0 * random.f32()]).collect());
        let (_, found) = posteriors(&band, &Scores { beads, gaps });
        for line in 0..7 {
            let mut mass: f32 = found.gaps[1][line].iter().sum();
            for (node, _, j) in band.nodes() {
                let holding = SHAPES.iter().enumerate().filter(|(_, size)| j > line && j <= line + size.1);
                mass += holding.map(|(shape, _)| found.beads[node * SHAPES.len() + shape]).sum::<f32>();
            }
            assert!((mass - 1.0).abs() < 1e-3, "{mass}");
        }
    }

    #[test]
    fn one_long_run_of_omissions_beats_two_short_ones() {
        let bead = |i, j, _| {
            if [(1, 1), (2, 3), (2, 5), (3, 6)].contains(&(i, j)) { 9.0 + f32::from(j == 3) } else { -9.0 }
        };
        let path = best_path(&Band::full((3, 6)), 1, bead, [-0.1, -3.0]);
        let ends: Vec<_> = path
            .iter()
            .filter(|step| step.shape.is_some())
            .map(|step| (step.first.end, step.second.end))
            .collect();
        assert_eq!(ends, [(1, 1), (2, 5), (3, 6)]);
    }
}
