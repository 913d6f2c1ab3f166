//! Fits the bead weights as a conditional random field: it raises the probability of the paths that
//! hold every gold bead.

use bitextd::internals::scoring::{
    self as align, Band, Bead, Documents, Features, NAMES, SHAPES, Scores, Settings, WordModels,
};

use crate::gold::Gold;

const N: usize = NAMES.len();
const ROUNDS: usize = 60;
const DECAY: f64 = 0.3;
/// What a step costs that the gold alignment forbids. Finite, so that some path is always left.
const FORBIDDEN: f32 = -40.0;

/// A document's lattice, with the features of every step and whether the gold alignment allows it.
pub struct Example {
    pub gold: Gold,
    band: Band,
    beads: Vec<(usize, Features, bool)>,
    gaps: [Vec<([Features; 2], bool)>; 2],
}

impl Example {
    pub fn new(gold: Gold, word_models: &WordModels, settings: &Settings, cooccurrence: bool) -> Self {
        let units = gold.units();
        let mut documents = Documents::new(word_models, &units[0], &units[1]);
        let search = align::narrow(&mut documents, settings);
        if !cooccurrence {
            documents.partners.fill(None);
        }
        let nodes: Vec<_> = search.band.nodes().collect();
        let spans = |edge: usize| {
            let ((_, i, j), (a, b)) = (nodes[edge / SHAPES.len()], SHAPES[edge % SHAPES.len()]);
            [(i - a..i).collect::<Vec<_>>(), (j - b..j).collect()]
        };
        let wanted: std::collections::HashSet<_> = gold.beads.iter().collect();
        let mut beads = Vec::new();
        align::each_bead(&documents, &search, |edge, features| {
            beads.push((edge, *features, wanted.contains(&spans(edge))))
        });

        // The sentences of a gold bead that the lattice lacks may be aligned in any way.
        let marked = |beads: &mut dyn Iterator<Item = [Vec<usize>; 2]>| {
            let mut marks = gold.sides.each_ref().map(|side| vec![false; side.len()]);
            beads.for_each(|bead| {
                (0..2).for_each(|side| bead[side].iter().for_each(|n| marks[side][*n] = true))
            });
            marks
        };
        let held = marked(&mut beads.iter().filter(|bead| bead.2).map(|bead| spans(bead.0)));
        let paired =
            marked(&mut gold.beads.iter().filter(|bead| bead.iter().all(|side| !side.is_empty())).cloned());
        for (edge, _, allowed) in &mut beads {
            *allowed |=
                (0..2).all(|side| spans(*edge)[side].iter().all(|n| paired[side][*n] && !held[side][*n]));
        }
        let gaps = [0, 1].map(|side| {
            let gap =
                |n| ([false, true].map(|opens| align::omission(&documents, side, n, opens)), !held[side][n]);
            (0..gold.sides[side].len()).map(gap).collect()
        });
        drop(units);
        Example { gold, band: search.band, beads, gaps }
    }

    fn scores(&self, weights: &Features, forbidden: f32) -> Scores {
        let score =
            |features, allowed: bool| align::weigh(features, weights) + if allowed { 0.0 } else { forbidden };
        let mut beads = vec![f32::NEG_INFINITY; self.band.node_count() * SHAPES.len()];
        self.beads.iter().for_each(|(edge, features, allowed)| beads[*edge] = score(features, *allowed));
        let gaps = self.gaps.each_ref().map(|side| {
            side.iter()
                .map(|(both, allowed)| both.each_ref().map(|features| score(features, *allowed)))
                .collect()
        });
        Scores { beads, gaps }
    }

    pub fn decode(&self, weights: &Features) -> Vec<Bead> {
        // An aligner that is fitted to ignore the words must not be overruled by them.
        let blind = NAMES.iter().zip(weights).any(|(name, weight)| *name == "Matched" && *weight == 0.0);
        let mut support = vec![1.0; self.band.node_count() * SHAPES.len()];
        self.beads
            .iter()
            .filter(|_| !blind)
            .for_each(|(edge, features, _)| support[*edge] = align::support(features));
        align::decode(&self.band, &self.scores(weights, 0.0), &support)
    }

    /// Adds the gradient of the negative log-likelihood, and returns that.
    fn loss(&self, weights: &Features, gradient: &mut [f64; N]) -> f64 {
        let [(all, free), (right, forced)] =
            [0.0, FORBIDDEN].map(|forbidden| align::posteriors(&self.band, &self.scores(weights, forbidden)));
        let mut add = |features: &Features, excess: f32| {
            if excess != 0.0 {
                gradient
                    .iter_mut()
                    .zip(features)
                    .for_each(|(slope, value)| *slope += f64::from(excess * value));
            }
        };
        self.beads
            .iter()
            .for_each(|(edge, features, _)| add(features, free.beads[*edge] - forced.beads[*edge]));
        for (side, gaps) in self.gaps.iter().enumerate() {
            for (n, (both, _)) in gaps.iter().enumerate() {
                (0..2).for_each(|opens| {
                    add(&both[opens], free.gaps[side][n][opens] - forced.gaps[side][n][opens])
                });
            }
        }
        all - right
    }
}

/// BFGS, from no weights at all. Features whose names start with one of `without` get none.
pub fn fit(examples: &[&Example], without: &[&str]) -> Features {
    let off = NAMES.map(|name| without.iter().any(|start| name.starts_with(start)));
    let narrowed = |point: &[f64; N]| point.map(|weight| weight as f32);
    let evaluate = |point: &[f64; N]| {
        let mut gradient = [0.0; N];
        let mut loss: f64 =
            examples.iter().map(|example| example.loss(&narrowed(point), &mut gradient)).sum();
        for n in 0..N {
            loss += 0.5 * DECAY * point[n] * point[n];
            gradient[n] = if off[n] { 0.0 } else { gradient[n] + DECAY * point[n] };
        }
        (loss, gradient)
    };
    let inner = |a: &[f64; N], b: &[f64; N]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut point = [0.0; N];
    let (mut loss, mut gradient) = evaluate(&point);
    let mut inverse: [[f64; N]; N] =
        std::array::from_fn(|a| std::array::from_fn(|b| if a == b { 1e-2 } else { 0.0 }));
    for _ in 0..ROUNDS {
        let direction = inverse.map(|row| -inner(&row, &gradient));
        let first = (1.0 / inner(&direction, &direction).sqrt()).min(1.0);
        let better =
            std::iter::successors(Some(first), |length| Some(length * 0.2)).take(6).find_map(|length| {
                let step = direction.map(|part| part * length);
                let (new_loss, new_gradient) = evaluate(&std::array::from_fn(|n| point[n] + step[n]));
                (new_loss < loss).then_some((step, new_loss, new_gradient))
            });
        let Some((step, new_loss, new_gradient)) = better else { break };
        let change: [f64; N] = std::array::from_fn(|n| new_gradient[n] - gradient[n]);
        let (curvature, bent) = (inner(&step, &change), inverse.map(|row| inner(&row, &change)));
        if curvature > 0.0 {
            let stretch = 1.0 + inner(&change, &bent) / curvature;
            for (a, row) in inverse.iter_mut().enumerate() {
                for (b, cell) in row.iter_mut().enumerate() {
                    *cell +=
                        (stretch * step[a] * step[b] - bent[a] * step[b] - step[a] * bent[b]) / curvature;
                }
            }
        }
        point = std::array::from_fn(|n| point[n] + step[n]);
        (loss, gradient) = (new_loss, new_gradient);
    }
    narrowed(&point)
}
