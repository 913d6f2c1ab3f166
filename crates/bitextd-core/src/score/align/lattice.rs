//! Dynamic programming over a band: the best path, and each step's probability over all paths.
//!
//! A path is in one of two states: after a bead, or in a run of omissions. Opening a run has its own
//! score, so that a long run can cost little.

use super::band::Band;
use super::step::{BEAD_SHAPES, Step};

/// For each side, the step that omits one of its sentences.
const OMISSION_SHAPES: [(usize, usize); 2] = [(1, 0), (0, 1)];

/// What the omission of any sentence scores.
#[derive(Clone, Copy)]
pub struct OmissionScores {
    pub within_run: f32,
    pub opening_run: f32,
}

/// The scores of the best paths to a node, by the kind of their last step.
#[derive(Clone, Copy)]
struct BestScores {
    after_bead: f32,
    after_omission: f32,
}

/// The last steps of the best paths to a node.
#[derive(Clone, Copy, Default)]
struct Backpointer {
    bead_shape: u8,
    omitted_side: u8,
    opens_run: bool,
    /// Whether the path that ends in an omission is the better of the two.
    ends_in_omission: bool,
}

/// A number for every step that a path can take.
#[derive(Clone)]
pub struct StepScores {
    /// There is an edge for each node and each shape of bead that ends there. Its number is `node *
    /// BEAD_SHAPES.len() + shape`.
    pub beads: Vec<f32>,
    /// Each sentence of each side has two numbers: for its omission within a run, and as the first of a
    /// run.
    pub gaps: [Vec<[f32; 2]>; 2],
}

/// Finds the best path that uses only the first `shape_count` of [`BEAD_SHAPES`].
/// `bead_score(i, j, shape)` scores a bead that ends at node (i, j).
pub fn best_path(
    band: &Band,
    shape_count: usize,
    mut bead_score: impl FnMut(usize, usize, usize) -> f32,
    omission: OmissionScores,
) -> Vec<Step> {
    let unreached = BestScores { after_bead: f32::NEG_INFINITY, after_omission: f32::NEG_INFINITY };
    let mut best = vec![unreached; band.node_count()];
    let mut backpointers = vec![Backpointer::default(); band.node_count()];
    best[0].after_bead = 0.0;
    for (node, i, j) in band.nodes().skip(1) {
        let mut here = unreached;
        let mut backpointer = Backpointer::default();
        for (shape, size) in BEAD_SHAPES[..shape_count].iter().enumerate() {
            let Some(from) = band.before(i, j, *size) else { continue };
            let total = best[from].after_bead.max(best[from].after_omission) + bead_score(i, j, shape);
            if total > here.after_bead {
                here.after_bead = total;
                backpointer.bead_shape = shape as u8;
            }
        }
        // The second side's omissions are preferred last, so the first side's come first in a run.
        for (side, size) in OMISSION_SHAPES.iter().enumerate() {
            let Some(from) = band.before(i, j, *size) else { continue };
            let opening = best[from].after_bead + omission.opening_run;
            let continuing = best[from].after_omission + omission.within_run;
            for (total, opens_run) in [(opening, true), (continuing, false)] {
                if total >= here.after_omission {
                    here.after_omission = total;
                    backpointer.omitted_side = side as u8;
                    backpointer.opens_run = opens_run;
                }
            }
        }
        backpointer.ends_in_omission = here.after_omission > here.after_bead;
        best[node] = here;
        backpointers[node] = backpointer;
    }
    trace_back(band, &backpointers)
}

fn trace_back(band: &Band, backpointers: &[Backpointer]) -> Vec<Step> {
    let mut path = Vec::new();
    let (mut i, mut j) = band.size();
    // An omission fixes the kind of the step before it. A bead leaves that open.
    let mut must_be_omission = None;
    while (i, j) != (0, 0) {
        let backpointer = backpointers[band.index(i, j).expect("a path stays in its band")];
        let is_omission = must_be_omission.unwrap_or(backpointer.ends_in_omission);
        let shape = (!is_omission).then_some(usize::from(backpointer.bead_shape));
        let (down, across) = match shape {
            Some(shape) => BEAD_SHAPES[shape],
            None => OMISSION_SHAPES[usize::from(backpointer.omitted_side)],
        };
        path.push(Step { first: i - down..i, second: j - across..j, shape });
        i -= down;
        j -= across;
        must_be_omission = is_omission.then_some(!backpointer.opens_run);
    }
    path.reverse();
    path
}

/// Adds two numbers that are given as logarithms.
fn log_add(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if high - low < 12.0 { high + f64::from(((low - high) as f32).exp().ln_1p()) } else { high }
}

/// Returns the log of the summed weight of all paths, and the probability of each step.
///
/// In a run, the omissions of one side all come before those of the other, or else the sum would
/// count each of their interleavings. So here a run has one state for each side.
pub fn posteriors(band: &Band, scores: &StepScores) -> (f64, StepScores) {
    const NEVER: f64 = f64::NEG_INFINITY;
    // State 0 follows a bead, and state `side + 1` follows an omission on that side.
    const AFTER_BEAD: usize = 0;
    const ANY_STATE: usize = 3;
    // Each step into a state of omission has a side, a state before it, and 1 if it opens a run.
    const INTO_OMISSION: [(usize, usize, usize); 5] = [(0, 0, 1), (0, 1, 0), (1, 0, 1), (1, 1, 0), (1, 2, 0)];
    let beads = |node: usize, i: usize, j: usize| {
        let edges =
            (node * BEAD_SHAPES.len()..).zip(BEAD_SHAPES).filter(|(edge, _)| scores.beads[*edge].is_finite());
        edges.filter_map(move |(edge, size)| {
            Some((edge, band.before(i, j, size)?, f64::from(scores.beads[edge])))
        })
    };
    let omissions = |i: usize, j: usize| {
        INTO_OMISSION.into_iter().filter_map(move |(side, state, opens_run)| {
            let from = band.before(i, j, OMISSION_SHAPES[side])?;
            let sentence = [i, j][side] - 1;
            Some((side, state, opens_run, from, sentence, f64::from(scores.gaps[side][sentence][opens_run])))
        })
    };

    // Going forward, `ANY_STATE` holds the sum of the three states.
    let mut forward = vec![[NEVER; 4]; band.node_count()];
    forward[0] = [0.0, NEVER, NEVER, 0.0];
    for (node, i, j) in band.nodes().skip(1) {
        let mut here = [NEVER; 4];
        here[AFTER_BEAD] = beads(node, i, j)
            .fold(NEVER, |sum, (_, from, score)| log_add(sum, forward[from][ANY_STATE] + score));
        for (side, state, _, from, _, score) in omissions(i, j) {
            here[side + 1] = log_add(here[side + 1], forward[from][state] + score);
        }
        here[ANY_STATE] = log_add(here[AFTER_BEAD], log_add(here[1], here[2]));
        forward[node] = here;
    }

    let total = forward[band.node_count() - 1][ANY_STATE];
    let probability = |log: f64| if log - total > -16.0 { ((log - total) as f32).exp() } else { 0.0 };
    let mut posteriors = StepScores {
        beads: vec![0.0; scores.beads.len()],
        gaps: scores.gaps.each_ref().map(|side| vec![[0.0; 2]; side.len()]),
    };
    // Going backward, `ANY_STATE` is for going on with a bead, which any state may.
    let mut backward = vec![[NEVER; 4]; band.node_count()];
    backward[band.node_count() - 1][ANY_STATE] = 0.0;
    for (node, i, j) in band.nodes().rev() {
        let rest: [f64; 3] =
            std::array::from_fn(|state| log_add(backward[node][state], backward[node][ANY_STATE]));
        for (edge, from, score) in beads(node, i, j) {
            backward[from][ANY_STATE] = log_add(backward[from][ANY_STATE], score + rest[AFTER_BEAD]);
            posteriors.beads[edge] = probability(forward[from][ANY_STATE] + score + rest[AFTER_BEAD]);
        }
        for (side, state, opens_run, from, sentence, score) in omissions(i, j) {
            backward[from][state] = log_add(backward[from][state], score + rest[side + 1]);
            posteriors.gaps[side][sentence][opens_run] +=
                probability(forward[from][state] + score + rest[side + 1]);
        }
    }
    (total, posteriors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn over_all_paths_each_sentence_is_in_one_step() {
        let mut random = fastrand::Rng::with_seed(5);
        let band = Band::full((6, 7));
        let beads = (0..band.node_count() * BEAD_SHAPES.len()).map(|_| 4.0 * random.f32() - 2.0).collect();
        let gaps =
            [6, 7].map(|sentences| (0..sentences).map(|_| [-random.f32(), -2.0 * random.f32()]).collect());
        let (_, probabilities) = posteriors(&band, &StepScores { beads, gaps });
        for sentence in 0..7 {
            let mut mass: f32 = probabilities.gaps[1][sentence].iter().sum();
            for (node, _, j) in band.nodes() {
                let holding =
                    BEAD_SHAPES.iter().enumerate().filter(|(_, size)| j > sentence && j <= sentence + size.1);
                mass += holding
                    .map(|(shape, _)| probabilities.beads[node * BEAD_SHAPES.len() + shape])
                    .sum::<f32>();
            }
            assert!((mass - 1.0).abs() < 1e-3, "{mass}");
        }
    }

    #[test]
    fn one_long_run_of_omissions_beats_two_short_ones() {
        let bead = |i, j, _| {
            if [(1, 1), (2, 3), (2, 5), (3, 6)].contains(&(i, j)) { 9.0 + f32::from(j == 3) } else { -9.0 }
        };
        let path =
            best_path(&Band::full((3, 6)), 1, bead, OmissionScores { within_run: -0.1, opening_run: -3.0 });
        let ends: Vec<_> = path
            .iter()
            .filter(|step| step.shape.is_some())
            .map(|step| (step.first.end, step.second.end))
            .collect();
        assert_eq!(ends, [(1, 1), (2, 5), (3, 6)]);
    }
}
