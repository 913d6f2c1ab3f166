//! Speed and memory of the alignment stage, tokenising included.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bitextd::internals::scoring::{self as align, Band, Bead, DocumentPair, Settings};
use mimalloc::MiMalloc;

use crate::gold::{BeadCounts, GoldDocuments};

static BYTES_IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK_BYTES: AtomicUsize = AtomicUsize::new(0);

/// The binary's allocator, with a count of the bytes in use. The benchmark has one thread.
pub struct CountingAllocator;

// SAFETY: every call is passed on unchanged.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES_IN_USE.store(BYTES_IN_USE.load(Relaxed) + layout.size(), Relaxed);
        PEAK_BYTES.store(PEAK_BYTES.load(Relaxed).max(BYTES_IN_USE.load(Relaxed)), Relaxed);
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES_IN_USE.store(BYTES_IN_USE.load(Relaxed) - layout.size(), Relaxed);
        unsafe { MiMalloc.dealloc(pointer, layout) }
    }
}

fn cpu_seconds() -> f64 {
    // The kernel brings the figure up to date when the thread yields.
    std::thread::yield_now();
    let stat = std::fs::read_to_string("/proc/thread-self/schedstat").expect("Linux's scheduler statistics");
    stat.split(' ').next().and_then(|nanoseconds| nanoseconds.parse::<f64>().ok()).expect("a time") / 1e9
}

struct Cost {
    seconds: f64,
    megabytes: f64,
    counts: BeadCounts,
}

/// Returns the cost of the fastest of `runs` runs.
fn cost(documents: &[GoldDocuments], runs: usize, search: impl Fn(&mut DocumentPair) -> Vec<Bead>) -> Cost {
    let word_models = crate::word_models(documents[0].langs);
    let run = |_| {
        let start = cpu_seconds();
        let bytes_before = BYTES_IN_USE.load(Relaxed);
        PEAK_BYTES.store(bytes_before, Relaxed);
        let aligned = |gold: &GoldDocuments| {
            let input_sentences = gold.input_sentences();
            search(&mut DocumentPair::new(&word_models, &input_sentences[0], &input_sentences[1]))
        };
        let beads: Vec<_> = documents.iter().map(aligned).collect();
        let mut cost = Cost {
            seconds: cpu_seconds() - start,
            megabytes: (PEAK_BYTES.load(Relaxed) - bytes_before) as f64 / 1e6,
            counts: BeadCounts::default(),
        };
        documents.iter().zip(&beads).for_each(|(gold, beads)| cost.counts.add(gold, beads));
        cost
    };
    (0..runs).map(run).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("a run")
}

fn banded(anchors: bool) -> impl Fn(&mut DocumentPair) -> Vec<Bead> {
    move |documents| {
        let search = align::narrow_search(documents, &Settings { anchors });
        align::search_band(documents, &search)
    }
}

/// Times one run, with cold caches. `benches/speed.py` sets it against the encoder.
pub fn throughput(documents: &[GoldDocuments]) {
    let sentences: usize = documents.iter().map(GoldDocuments::sentences).sum();
    println!("{:.0} sentences a CPU second", sentences as f64 / cost(documents, 1, banded(true)).seconds);
}

pub fn scaling(documents: &[GoldDocuments]) {
    // Pages come from all sets in turn, so that the small document is a fair sample of the large one.
    let pages: Vec<GoldDocuments> = documents.iter().flat_map(|gold| gold.pages(40)).collect();
    let document = |sentences: usize| {
        let mut picked = Vec::new();
        while picked.iter().map(GoldDocuments::sentences).sum::<usize>() < sentences {
            picked.push(pages[picked.len() * 37 % pages.len()].clone());
        }
        [GoldDocuments::joined(&picked)]
    };
    let small = document(2_000);
    let large = document(20_000);
    let tenfold = 10.0 * small[0].sentences() as f64 / large[0].sentences() as f64;
    for anchors in [true, false] {
        let small = cost(&small, 5, banded(anchors));
        let large = cost(&large, 3, banded(anchors));
        println!(
            "anchors {anchors}: from 2,000 to 20,000 sentences, time grows {:.1}-fold to {:.2} s and memory {:.1}-fold to {:.0} MB; F1 {:.3} and {:.3}",
            tenfold * large.seconds / small.seconds,
            large.seconds,
            tenfold * large.megabytes / small.megabytes,
            large.megabytes,
            small.counts.f1(),
            large.counts.f1(),
        );
    }
    let quadratic = cost(&small, 1, |documents| {
        let search = align::SearchSpace {
            band: Band::full(documents.size()),
            ..align::narrow_search(documents, &Settings::default())
        };
        align::search_band(documents, &search)
    });
    let ours = cost(&small, 3, banded(true));
    println!(
        "2,000 sentences: {:.0} times the speed of the full search; F1 {:.3} against {:.3}",
        quadratic.seconds / ours.seconds,
        ours.counts.f1(),
        quadratic.counts.f1()
    );
}
