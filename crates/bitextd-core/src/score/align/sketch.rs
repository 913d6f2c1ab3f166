//! A first path, from sentence lengths and sentence vectors alone, and what it shows of the
//! translator's habits.

use super::band::Band;
use super::document::{Documents, Line};
use super::lattice::{self, SHAPES, Step};
use crate::models::vectors::{DIMENSIONS, Vector};

/// The sketch has the beads with one sentence on a side, and at most this many on the other.
const LONGEST_RUN: usize = 4;
const SKETCHED_SHAPES: usize = 2 * LONGEST_RUN - 1;

// The sketch's scores, in units of one usual deviation of length. It only has to come near.
/// Where the vectors know no word, and where they know the languages. In the first case only shared
/// names and numbers give a cosine, so a bead must not need one.
const BY_MEANING: [f32; 2] = [3.0, 10.0];
const BEAD: [f32; 2] = [1.0, -1.0];
const MERGE: f32 = -0.8;
/// Within a run, and as the first of one.
const OMISSION: [f32; 2] = [-0.8, -3.0];

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The length of the second side for a first side of length 1.
    pub ratio: f32,
    /// The usual [`Style::deviation`] of a bead, before it is divided by this.
    pub spread: f32,
    /// The share of beads that are not one to one.
    pub looseness: f32,
    /// The log of how many second sentences go to one first sentence.
    pub skew: f32,
}

impl Style {
    /// How far two lengths are from fitting each other, in usual deviations. As Gale and Church
    /// found, the variance grows in step with the length.
    pub fn deviation(&self, first: f32, second: f32) -> f32 {
        let expected = first * self.ratio;
        (expected - second).abs() / (self.spread * (0.5 * (expected + second) + 12.0).sqrt())
    }

    /// Each figure starts from a usual value, which a short document hardly moves.
    fn of(documents: &Documents, path: &[Step]) -> Style {
        let length = |side: usize, lines: &std::ops::Range<usize>| {
            documents.sides[side][lines.clone()].iter().map(|line| line.length).sum::<f32>()
        };
        let copied = |step: &Step| {
            documents.sides[0][step.first.start].hash == documents.sides[1][step.second.start].hash
        };
        let beads: Vec<&Step> = path.iter().filter(|step| step.shape.is_some() && !copied(step)).collect();
        let lengths: Vec<(f32, f32)> =
            beads.iter().map(|step| (length(0, &step.first), length(1, &step.second))).collect();
        let usual = documents
            .word_models
            .length_ratio()
            .unwrap_or_else(|| length(1, &(0..documents.size().1)) / length(0, &(0..documents.size().0)))
            .clamp(0.4, 2.5);
        let (first, second) =
            lengths.iter().fold((300.0, 300.0 * usual), |sum, bead| (sum.0 + bead.0, sum.1 + bead.1));
        let mut style = Style { ratio: second / first, spread: 1.0, looseness: 0.0, skew: 0.0 };
        let count = beads.len() as f32 + 8.0;
        style.spread =
            (lengths.iter().map(|(a, b)| style.deviation(*a, *b).min(5.0)).sum::<f32>() + 8.0 * 1.4) / count;
        style.looseness =
            (beads.iter().filter(|step| step.shape != Some(0)).count() as f32 + 8.0 * 0.15) / count;
        let (first, second) =
            beads.iter().fold((8, 8), |sum, step| (sum.0 + step.first.len(), sum.1 + step.second.len()));
        style.skew = (second as f32 / first as f32).ln();
        style
    }
}

/// One document's sentence vectors and lengths.
struct Outline {
    directions: Vec<Vector>,
    norms: Vec<f32>,
    /// For the run of 1, 2, … sentences that ends with each: its length, and one over its vector's.
    runs: Vec<[(f32, f32); LONGEST_RUN]>,
}

impl Outline {
    fn new(lines: &[Line]) -> Self {
        let mut sums: Vec<[f32; DIMENSIONS]> = lines.iter().map(|line| line.sentence.meaning()).collect();
        // What all sentences of a document share tells none of them apart.
        let words = |line: &Line| line.terms.len() as f32;
        let all_words = lines.iter().map(words).sum::<f32>() + 200.0;
        let mut mean = [0.0; DIMENSIONS];
        for sum in &sums {
            mean.iter_mut().zip(sum).for_each(|(mean, value)| *mean += value / all_words);
        }
        for (sum, line) in sums.iter_mut().zip(lines) {
            sum.iter_mut().zip(mean).for_each(|(value, mean)| *value -= mean * words(line));
        }
        let run = |last: usize| {
            let (mut length, mut total) = (0.0, [0.0; DIMENSIONS]);
            std::array::from_fn(|back| {
                let Some(n) = last.checked_sub(back) else { return (0.0, 0.0) };
                length += lines[n].length;
                total.iter_mut().zip(&sums[n]).for_each(|(total, value)| *total += value);
                (length, 1.0 / (norm(&total) + 0.3))
            })
        };
        Outline {
            directions: sums.iter().map(Vector::quantise).collect(),
            norms: sums.iter().map(norm).collect(),
            runs: (0..lines.len()).map(run).collect(),
        }
    }
}

fn norm(vector: &[f32; DIMENSIONS]) -> f32 {
    let mut lanes = [0.0f32; 8];
    for block in vector.as_chunks::<8>().0 {
        lanes.iter_mut().zip(block).for_each(|(lane, value)| *lane += value * value);
    }
    lanes.iter().sum::<f32>().sqrt()
}

pub fn sketch(documents: &Documents, anchors: &[(usize, usize)]) -> (Vec<Step>, Style) {
    let band = Band::between(anchors, documents.size());
    let [first, second] = documents.sides.each_ref().map(|lines| Outline::new(lines));
    // The dot product of the two sentences before each node.
    let mut products = vec![0.0; band.node_count()];
    for i in 1..=documents.size().0 {
        let columns = band.row(i).start.max(1) - 1..band.row(i).end - 1;
        let Some(start) = band.index(i, columns.start + 1) else { continue };
        let row = &mut products[start..start + columns.len()];
        first.directions[i - 1].cosines(&second.directions[columns.clone()], row);
        row.iter_mut()
            .zip(&second.norms[columns])
            .for_each(|(product, norm)| *product *= norm * first.norms[i - 1]);
    }

    let anchored: Vec<Step> =
        anchors.iter().map(|&(i, j)| Step { first: i..i + 1, second: j..j + 1, shape: Some(0) }).collect();
    let guess = Style { spread: 2.0, ..Style::of(documents, &anchored) };
    let legibility =
        [0, 1].map(|side| documents.legibility(side, |word| word.listed)).into_iter().fold(1.0, f32::min);
    let [by_meaning, base] = [BY_MEANING, BEAD].map(|[blind, seeing]| blind + legibility * (seeing - blind));
    let bead = |i: usize, j: usize, shape: usize| {
        let (a, b) = SHAPES[shape];
        let (first, second) = (first.runs[i - 1][a - 1], second.runs[j - 1][b - 1]);
        let cells = (0..a.max(b))
            .filter_map(|back| if a > 1 { band.index(i - back, j) } else { band.index(i, j - back) });
        let cosine = cells.map(|node| products[node]).sum::<f32>() * first.1 * second.1;
        base + by_meaning * cosine - guess.deviation(first.0, second.0) + MERGE * (a + b - 2) as f32
    };
    let path = lattice::best_path(&band, SKETCHED_SHAPES, bead, OMISSION);
    let style = Style::of(documents, &path);
    (path, style)
}
