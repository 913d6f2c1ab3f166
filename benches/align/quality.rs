//! Cross-validated F1, its ablation, and the weights to ship.

use bitextd::internals::scoring::{Features, Lexicon, NAMES, Settings, Vectors, WordModels};

use crate::fit::{self, Example};
use crate::gold::{Gold, SETS, Tally};

/// What an aligner may use.
#[derive(Clone, Copy)]
struct Means {
    lexicon: bool,
    vectors: bool,
    anchors: bool,
    cooccurrence: bool,
}

const ALL: Means = Means { lexicon: true, vectors: true, anchors: true, cooccurrence: true };

/// One set, cut into two parts that share no text.
fn halves(documents: &[Gold]) -> [Vec<Gold>; 2] {
    let parts = if documents.len() < 4 {
        documents.iter().flat_map(|gold| gold.pages(gold.beads.len().div_ceil(2))).collect()
    } else {
        documents.to_vec()
    };
    [0, 1].map(|half| parts.iter().skip(half).step_by(2).cloned().collect())
}

struct Half {
    whole: Vec<Example>,
    noisy: Vec<Example>,
    unrelated: Vec<Example>,
    /// What is fitted on, where the whole is too large to count as one set among six.
    sample: Vec<Example>,
}

impl Half {
    fn new(documents: &[Gold], means: Means) -> Half {
        let langs = documents[0].langs;
        let word_models = WordModels::new(
            langs,
            Lexicon::builtin(langs).filter(|_| means.lexicon),
            means.vectors.then(Vectors::builtin),
        );
        let settings = Settings { anchors: means.anchors };
        let mut random = fastrand::Rng::with_seed(1);
        let pages: Vec<Gold> = documents.iter().flat_map(|gold| gold.pages(60)).collect();
        let stranger = |n: usize| &pages[(n + pages.len() / 2) % pages.len()];
        let picked = |count: usize| pages.iter().enumerate().step_by(pages.len().div_ceil(count));
        let examples = |golds: Vec<Gold>| {
            golds
                .into_iter()
                .map(|gold| Example::new(gold, &word_models, &settings, means.cooccurrence))
                .collect()
        };
        Half {
            whole: examples(documents.to_vec()),
            noisy: examples(picked(6).map(|(n, page)| page.noisy(stranger(n), &mut random)).collect()),
            unrelated: examples(
                picked(2).map(|(n, page)| page.pages(25)[0].unrelated(&stranger(n).pages(25)[0])).collect(),
            ),
            sample: examples(if pages.len() > 20 {
                picked(12).map(|(_, page)| page.clone()).collect()
            } else {
                Vec::new()
            }),
        }
    }

    fn training(&self) -> impl Iterator<Item = &Example> {
        let clean = if self.sample.is_empty() { &self.whole } else { &self.sample };
        clean.iter().chain(self.noisy.iter().step_by(2)).chain(&self.unrelated)
    }
}

/// Fits on each half of every set, and measures on the other half.
fn cross_validate(sets: &[[Half; 2]], without: &[&str]) -> [Vec<Tally>; 3] {
    let mut tallies = [(); 3].map(|()| vec![Tally::default(); sets.len()]);
    for half in 0..2 {
        let weights =
            fit::fit(&sets.iter().flat_map(|set| set[half].training()).collect::<Vec<_>>(), without);
        for (n, set) in sets.iter().map(|set| &set[1 - half]).enumerate() {
            for (tally, examples) in tallies.iter_mut().zip([&set.whole, &set.noisy, &set.unrelated]) {
                examples.iter().for_each(|example| tally[n].add(&example.gold, &example.decode(&weights)));
            }
        }
    }
    tallies
}

fn prepare(sets: &[Vec<Gold>], means: Means) -> Vec<[Half; 2]> {
    sets.iter().map(|documents| halves(documents).map(|half| Half::new(&half, means))).collect()
}

fn row(name: &str, cells: impl Iterator<Item = String>) {
    println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
}

fn f1_row(name: &str, tallies: &[Tally]) {
    row(name, tallies.iter().map(|tally| format!("{:.3}", tally.f1())));
}

pub fn measure(sets: &[Vec<Gold>]) {
    let sets = prepare(sets, ALL);
    let [whole, noisy, unrelated] = cross_validate(&sets, &[]);
    row("", SETS.iter().map(|set| set.to_string()));
    f1_row("F1", &whole);
    f1_row("F1 on noisy pages", &noisy);
    let sentences = |set: &[Half; 2]| {
        set.iter().flat_map(|half| &half.unrelated).map(|example| example.gold.sentences()).sum::<usize>()
    };
    row(
        "pairs from unrelated sentences",
        unrelated.iter().zip(&sets).map(|(tally, set)| format!("{} from {}", tally.found, sentences(set))),
    );

    let weights: Features =
        fit::fit(&sets.iter().flatten().flat_map(Half::training).collect::<Vec<_>>(), &[]);
    println!("\nFitted on both halves, for src/align/weights.rs:");
    NAMES
        .iter()
        .zip(weights)
        .filter(|(name, _)| !name.starts_with("Paragraph"))
        .for_each(|(name, weight)| println!("    {weight:.3}, // {name}"));
}

/// Each row adds one kind of evidence, and is fitted anew.
pub fn ablate(sets: &[Vec<Gold>]) {
    let none = Means { lexicon: false, vectors: false, anchors: false, cooccurrence: false };
    let dictionary = Means { lexicon: true, ..none };
    let steps: [(&str, Means, &[&str]); 7] = [
        ("length only", none, &["Placed", "Unplaced", "Match", "Idle", "Mark"]),
        ("+ dictionary, numbers, names", dictionary, &["Placed", "Mark"]),
        ("+ position mapping", dictionary, &["Mark"]),
        ("+ anchors", Means { anchors: true, ..dictionary }, &["Mark"]),
        ("+ word vectors", Means { cooccurrence: false, ..ALL }, &["Mark"]),
        ("+ the document's co-occurrences", ALL, &["Mark"]),
        ("+ punctuation", ALL, &[]),
    ];
    row("", SETS.iter().map(|set| set.to_string()));
    for (name, means, without) in steps {
        f1_row(name, &cross_validate(&prepare(sets, means), without)[0]);
    }
}
