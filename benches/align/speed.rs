//! Speed and memory of the alignment stage, tokenising included.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bitextd::internals::scoring::{self as align, Band, Bead, Documents, Settings};
use mimalloc::MiMalloc;

use crate::gold::{Gold, Tally};

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// The binary's allocator, with a count of the bytes in use. The benchmark has one thread.
pub struct Counting;

// SAFETY: every call is passed on unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.store(HELD.load(Relaxed) + layout.size(), Relaxed);
        PEAK.store(PEAK.load(Relaxed).max(HELD.load(Relaxed)), Relaxed);
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.store(HELD.load(Relaxed) - layout.size(), Relaxed);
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
    tally: Tally,
}

/// The least of `runs` runs.
fn cost(documents: &[Gold], runs: usize, search: impl Fn(&mut Documents) -> Vec<Bead>) -> Cost {
    let word_models = crate::word_models(documents[0].langs);
    let run = |_| {
        let (start, held) = (cpu_seconds(), HELD.load(Relaxed));
        PEAK.store(held, Relaxed);
        let aligned = |gold: &Gold| {
            let units = gold.units();
            search(&mut Documents::new(&word_models, &units[0], &units[1]))
        };
        let beads: Vec<_> = documents.iter().map(aligned).collect();
        let mut cost = Cost {
            seconds: cpu_seconds() - start,
            megabytes: (PEAK.load(Relaxed) - held) as f64 / 1e6,
            tally: Tally::default(),
        };
        documents.iter().zip(&beads).for_each(|(gold, beads)| cost.tally.add(gold, beads));
        cost
    };
    (0..runs).map(run).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("a run")
}

fn banded(anchors: bool) -> impl Fn(&mut Documents) -> Vec<Bead> {
    move |documents| {
        let search = align::narrow(documents, &Settings { anchors });
        align::search_band(documents, &search)
    }
}

/// One run, with cold caches. `benches/speed.py` sets it against the encoder.
pub fn throughput(documents: &[Gold]) {
    let sentences: usize = documents.iter().map(Gold::sentences).sum();
    println!("{:.0} sentences a CPU second", sentences as f64 / cost(documents, 1, banded(true)).seconds);
}

pub fn scaling(documents: &[Gold]) {
    // Pages from all sets in turn, so that the small document is a fair sample of the large one.
    let pages: Vec<Gold> = documents.iter().flat_map(|gold| gold.pages(40)).collect();
    let document = |sentences: usize| {
        let mut picked = Vec::new();
        while picked.iter().map(Gold::sentences).sum::<usize>() < sentences {
            picked.push(pages[picked.len() * 37 % pages.len()].clone());
        }
        [Gold::joined(&picked)]
    };
    let (small, large) = (document(2_000), document(20_000));
    let tenfold = 10.0 * small[0].sentences() as f64 / large[0].sentences() as f64;
    for anchors in [true, false] {
        let (small, large) = (cost(&small, 5, banded(anchors)), cost(&large, 3, banded(anchors)));
        println!(
            "anchors {anchors}: from 2,000 to 20,000 sentences, time grows {:.1}-fold to {:.2} s and memory {:.1}-fold to {:.0} MB; F1 {:.3} and {:.3}",
            tenfold * large.seconds / small.seconds,
            large.seconds,
            tenfold * large.megabytes / small.megabytes,
            large.megabytes,
            small.tally.f1(),
            large.tally.f1(),
        );
    }
    let quadratic = cost(&small, 1, |documents| {
        let search = align::Search {
            band: Band::full(documents.size()),
            ..align::narrow(documents, &Settings::default())
        };
        align::search_band(documents, &search)
    });
    let ours = cost(&small, 3, banded(true));
    println!(
        "2,000 sentences: {:.0} times the speed of the full search; F1 {:.3} against {:.3}",
        quadratic.seconds / ours.seconds,
        ours.tally.f1(),
        quadratic.tally.f1()
    );
}
