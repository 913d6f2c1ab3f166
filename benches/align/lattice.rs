//! A document pair's lattice, with the features of every step and whether the gold alignment allows it.

use std::collections::HashSet;

use bitextd::internals::scoring::{
    self as align, BEAD_SHAPES, Band, Bead, BeadFeatures, DocumentPair, FEATURE_NAMES, Settings, StepScores,
    WordModels,
};

use crate::gold::{GoldBead, GoldDocuments};

/// What a step costs that the gold alignment forbids. It is finite, so that some path is always left.
const FORBIDDEN_SCORE: f32 = -40.0;

pub struct LabelledLattice {
    pub gold: GoldDocuments,
    band: Band,
    beads: Vec<LabelledBead>,
    /// There is one for each sentence of each side.
    omissions: [Vec<LabelledOmission>; 2],
}

struct LabelledBead {
    edge: usize,
    features: BeadFeatures,
    is_allowed: bool,
}

struct LabelledOmission {
    /// The features within a run of omissions, and as the first of one.
    features: [BeadFeatures; 2],
    is_allowed: bool,
}

impl LabelledLattice {
    pub fn new(
        gold: GoldDocuments,
        word_models: &WordModels,
        settings: &Settings,
        uses_cooccurrence: bool,
    ) -> Self {
        let mut documents = {
            let [first, second] = gold.input_sentences();
            DocumentPair::new(word_models, &first, &second)
        };
        let search = align::narrow_search(&mut documents, settings);
        if !uses_cooccurrence {
            documents.partners.fill(None);
        }
        let nodes: Vec<_> = search.band.nodes().collect();
        let sentences_of = |edge: usize| -> GoldBead {
            let (_, i, j) = nodes[edge / BEAD_SHAPES.len()];
            let (down, across) = BEAD_SHAPES[edge % BEAD_SHAPES.len()];
            [(i - down..i).collect(), (j - across..j).collect()]
        };
        let gold_beads: HashSet<_> = gold.beads.iter().collect();
        let mut beads = Vec::new();
        align::for_each_bead(&documents, &search, |edge, features| {
            beads.push(LabelledBead {
                edge,
                features: *features,
                is_allowed: gold_beads.contains(&sentences_of(edge)),
            });
        });

        // The sentences of a gold bead that the lattice lacks may be aligned in any way.
        let in_lattice = sentences_in(
            &gold,
            beads.iter().filter(|bead| bead.is_allowed).map(|bead| sentences_of(bead.edge)),
        );
        let has_both_sides = |bead: &&GoldBead| bead.iter().all(|side| !side.is_empty());
        let is_paired = sentences_in(&gold, gold.beads.iter().filter(has_both_sides).cloned());
        for bead in &mut beads {
            let sentences = sentences_of(bead.edge);
            bead.is_allowed |= (0..2)
                .all(|side| sentences[side].iter().all(|n| is_paired[side][*n] && !in_lattice[side][*n]));
        }
        let omissions = [0, 1].map(|side| {
            let omission = |sentence| LabelledOmission {
                features: [false, true]
                    .map(|opens_run| align::omission_features(&documents, side, sentence, opens_run)),
                is_allowed: !in_lattice[side][sentence],
            };
            (0..gold.sides[side].len()).map(omission).collect()
        });
        LabelledLattice { gold, band: search.band, beads, omissions }
    }

    fn scores(&self, weights: &BeadFeatures, forbidden_score: f32) -> StepScores {
        let score = |features: &BeadFeatures, is_allowed: bool| {
            align::weighted_sum(features, weights) + if is_allowed { 0.0 } else { forbidden_score }
        };
        let mut beads = vec![f32::NEG_INFINITY; self.band.node_count() * BEAD_SHAPES.len()];
        for bead in &self.beads {
            beads[bead.edge] = score(&bead.features, bead.is_allowed);
        }
        let omission_scores = |omission: &LabelledOmission| {
            omission.features.each_ref().map(|features| score(features, omission.is_allowed))
        };
        let gaps = self.omissions.each_ref().map(|side| side.iter().map(omission_scores).collect());
        StepScores { beads, gaps }
    }

    pub fn decode(&self, weights: &BeadFeatures) -> Vec<Bead> {
        // An aligner that is fitted to ignore the words must not be overruled by them.
        let ignores_words =
            FEATURE_NAMES.iter().zip(weights).any(|(name, weight)| *name == "Matched" && *weight == 0.0);
        let mut support = vec![1.0; self.band.node_count() * BEAD_SHAPES.len()];
        if !ignores_words {
            for bead in &self.beads {
                support[bead.edge] = align::word_support(&bead.features);
            }
        }
        align::decode(&self.band, &self.scores(weights, 0.0), &support)
    }

    /// Returns the negative log-likelihood of the gold alignment, and adds its gradient to `gradient`.
    pub fn loss(&self, weights: &BeadFeatures, gradient: &mut [f64]) -> f64 {
        let (log_all_paths, free) = align::posteriors(&self.band, &self.scores(weights, 0.0));
        let (log_gold_paths, forced) = align::posteriors(&self.band, &self.scores(weights, FORBIDDEN_SCORE));
        let mut add = |features: &BeadFeatures, excess: f32| {
            if excess != 0.0 {
                for (slope, value) in gradient.iter_mut().zip(features) {
                    *slope += f64::from(excess * value);
                }
            }
        };
        for bead in &self.beads {
            add(&bead.features, free.beads[bead.edge] - forced.beads[bead.edge]);
        }
        for (side, omissions) in self.omissions.iter().enumerate() {
            for (sentence, omission) in omissions.iter().enumerate() {
                for (opens_run, features) in omission.features.iter().enumerate() {
                    add(
                        features,
                        free.gaps[side][sentence][opens_run] - forced.gaps[side][sentence][opens_run],
                    );
                }
            }
        }
        log_all_paths - log_gold_paths
    }
}

/// Says of each sentence of each side whether one of `beads` holds it.
fn sentences_in(gold: &GoldDocuments, beads: impl Iterator<Item = GoldBead>) -> [Vec<bool>; 2] {
    let mut is_held = gold.sides.each_ref().map(|side| vec![false; side.len()]);
    for bead in beads {
        for (is_held, sentences) in is_held.iter_mut().zip(bead) {
            for sentence in sentences {
                is_held[sentence] = true;
            }
        }
    }
    is_held
}
