//! Sentence alignment: `cargo bench --features internals --bench align -- [PART...]`, with the parts
//! `quality`, `ablation`, `paragraphs`, `speed` and `scaling`. The data is read from `$DATA`, by
//! default `../shared/data`.

mod fit;
mod gold;
mod lattice;
mod paragraphs;
mod quality;
mod speed;

use std::path::PathBuf;

use bitextd::internals::scoring::{LangPair, Lexicon, Vectors, WordModels};

#[global_allocator]
static ALLOCATOR: speed::CountingAllocator = speed::CountingAllocator;

fn word_models(langs: LangPair) -> WordModels {
    WordModels::new(langs, Lexicon::builtin(langs), Some(Vectors::builtin()))
}

fn main() {
    let data = PathBuf::from(std::env::var("DATA").unwrap_or("../shared/data".into()));
    assert!(data.is_dir(), "there is no {}: name the folder of the evaluation data in DATA", data.display());
    let sets: Vec<_> = gold::SETS.iter().map(|set| gold::read(&data.join("alignment"), set)).collect();
    let chinese = sets[..4].concat();
    let chosen_parts: Vec<String> = std::env::args().skip(1).filter(|part| !part.starts_with('-')).collect();
    let parts: [(&str, &dyn Fn()); 5] = [
        ("quality", &|| quality::measure(&sets)),
        ("ablation", &|| quality::ablate(&sets)),
        ("paragraphs", &|| paragraphs::count(&data.join("crawl"))),
        ("speed", &|| speed::throughput(&chinese)),
        ("scaling", &|| speed::scaling(&chinese)),
    ];
    for (name, run) in parts {
        if chosen_parts.is_empty() || chosen_parts.iter().any(|part| part == name) {
            run();
        }
    }
}
