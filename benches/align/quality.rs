//! Cross-validated F1, its ablation, and the weights to ship.

use bitextd::internals::scoring::{BeadFeatures, FEATURE_NAMES, Lexicon, Settings, Vectors, WordModels};

use crate::fit;
use crate::gold::{BeadCounts, GoldDocuments, SETS};
use crate::lattice::LabelledLattice;

/// What an aligner may use.
#[derive(Clone, Copy)]
struct Resources {
    lexicon: bool,
    vectors: bool,
    anchors: bool,
    cooccurrence: bool,
}

const ALL_RESOURCES: Resources =
    Resources { lexicon: true, vectors: true, anchors: true, cooccurrence: true };

/// Cuts one set into two parts that share no text.
fn halves(documents: &[GoldDocuments]) -> [Vec<GoldDocuments>; 2] {
    let parts = if documents.len() < 4 {
        documents.iter().flat_map(|gold| gold.pages(gold.beads.len().div_ceil(2))).collect()
    } else {
        documents.to_vec()
    };
    [0, 1].map(|half| parts.iter().skip(half).step_by(2).cloned().collect())
}

/// Half of a set: as it is, as noisy pages, and as pages that do not translate each other.
struct Fold {
    whole: Vec<LabelledLattice>,
    noisy: Vec<LabelledLattice>,
    unrelated: Vec<LabelledLattice>,
    /// What is fitted on, where the whole is too large to count as one set among six.
    sample: Vec<LabelledLattice>,
}

impl Fold {
    fn new(documents: &[GoldDocuments], resources: Resources) -> Fold {
        let langs = documents[0].langs;
        let word_models = WordModels::new(
            langs,
            Lexicon::builtin(langs).filter(|_| resources.lexicon),
            resources.vectors.then(Vectors::builtin),
        );
        let settings = Settings { anchors: resources.anchors };
        let mut random = fastrand::Rng::with_seed(1);
        let pages: Vec<GoldDocuments> = documents.iter().flat_map(|gold| gold.pages(60)).collect();
        let unrelated_page = |n: usize| &pages[(n + pages.len() / 2) % pages.len()];
        let evenly_picked = |count: usize| pages.iter().enumerate().step_by(pages.len().div_ceil(count));
        let lattices = |golds: Vec<GoldDocuments>| {
            golds
                .into_iter()
                .map(|gold| LabelledLattice::new(gold, &word_models, &settings, resources.cooccurrence))
                .collect()
        };
        Fold {
            whole: lattices(documents.to_vec()),
            noisy: lattices(
                evenly_picked(6).map(|(n, page)| page.noisy(unrelated_page(n), &mut random)).collect(),
            ),
            unrelated: lattices(
                evenly_picked(2)
                    .map(|(n, page)| page.pages(25)[0].unrelated(&unrelated_page(n).pages(25)[0]))
                    .collect(),
            ),
            sample: lattices(if pages.len() > 20 {
                evenly_picked(12).map(|(_, page)| page.clone()).collect()
            } else {
                Vec::new()
            }),
        }
    }

    fn training(&self) -> impl Iterator<Item = &LabelledLattice> {
        let clean = if self.sample.is_empty() { &self.whole } else { &self.sample };
        clean.iter().chain(self.noisy.iter().step_by(2)).chain(&self.unrelated)
    }
}

/// Fits on each half of every set, and measures on the other half. Returns each set's counts for whole
/// documents, for noisy pages and for unrelated pages.
fn cross_validate(sets: &[[Fold; 2]], without: &[&str]) -> [Vec<BeadCounts>; 3] {
    let mut all_counts = [(); 3].map(|()| vec![BeadCounts::default(); sets.len()]);
    for half in 0..2 {
        let weights =
            fit::fit(&sets.iter().flat_map(|set| set[half].training()).collect::<Vec<_>>(), without);
        for (n, set) in sets.iter().map(|set| &set[1 - half]).enumerate() {
            for (counts, lattices) in all_counts.iter_mut().zip([&set.whole, &set.noisy, &set.unrelated]) {
                lattices.iter().for_each(|lattice| counts[n].add(&lattice.gold, &lattice.decode(&weights)));
            }
        }
    }
    all_counts
}

fn prepare(sets: &[Vec<GoldDocuments>], resources: Resources) -> Vec<[Fold; 2]> {
    sets.iter().map(|documents| halves(documents).map(|half| Fold::new(&half, resources))).collect()
}

fn print_row(name: &str, cells: impl Iterator<Item = String>) {
    println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
}

fn print_f1_row(name: &str, all_counts: &[BeadCounts]) {
    print_row(name, all_counts.iter().map(|counts| format!("{:.3}", counts.f1())));
}

pub fn measure(sets: &[Vec<GoldDocuments>]) {
    let sets = prepare(sets, ALL_RESOURCES);
    let [whole, noisy, unrelated] = cross_validate(&sets, &[]);
    print_row("", SETS.iter().map(|set| set.to_string()));
    print_f1_row("F1", &whole);
    print_f1_row("F1 on noisy pages", &noisy);
    let sentences = |set: &[Fold; 2]| {
        set.iter().flat_map(|half| &half.unrelated).map(|lattice| lattice.gold.sentences()).sum::<usize>()
    };
    print_row(
        "pairs from unrelated sentences",
        unrelated.iter().zip(&sets).map(|(counts, set)| format!("{} from {}", counts.found, sentences(set))),
    );

    let weights: BeadFeatures =
        fit::fit(&sets.iter().flatten().flat_map(Fold::training).collect::<Vec<_>>(), &[]);
    println!("\nFitted on both halves, for crates/bitextd-core/src/score/align/weights.rs:");
    for (name, weight) in FEATURE_NAMES.iter().zip(weights) {
        if !name.starts_with("Paragraph") {
            println!("    {weight:.3}, // {name}");
        }
    }
}

/// Each row adds one kind of evidence, and is fitted anew.
pub fn ablate(sets: &[Vec<GoldDocuments>]) {
    let none = Resources { lexicon: false, vectors: false, anchors: false, cooccurrence: false };
    let dictionary = Resources { lexicon: true, ..none };
    let steps: [(&str, Resources, &[&str]); 7] = [
        ("length only", none, &["Placed", "Unplaced", "Match", "Idle", "Mark"]),
        ("+ dictionary, numbers, names", dictionary, &["Placed", "Mark"]),
        ("+ position mapping", dictionary, &["Mark"]),
        ("+ anchors", Resources { anchors: true, ..dictionary }, &["Mark"]),
        ("+ word vectors", Resources { cooccurrence: false, ..ALL_RESOURCES }, &["Mark"]),
        ("+ the document's co-occurrences", ALL_RESOURCES, &["Mark"]),
        ("+ punctuation", ALL_RESOURCES, &[]),
    ];
    print_row("", SETS.iter().map(|set| set.to_string()));
    for (name, resources, without) in steps {
        print_f1_row(name, &cross_validate(&prepare(sets, resources), without)[0]);
    }
}
