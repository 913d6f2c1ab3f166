//! Speed and memory of the weigh role. It reads `/proc`, so it needs Linux.
//!
//!     cargo bench --features internals --bench weigh                  stream, restore and solve
//!     cargo bench --features internals --bench weigh -- stream PAIRS  the whole role
//!     cargo bench --features internals --bench weigh -- restore PAIRS
//!     cargo bench --features internals --bench weigh -- solve PAIRS   against SciPy ($PYTHON)
//!     cargo bench --features internals --bench weigh -- text FILE     output of `clean --explain`
//!     cargo bench --features internals --bench weigh -- cost LANGS TSV  what `machine` and the caps cost
//!     cargo bench --features internals --bench weigh -- sites SITES   memory, with so many sites

mod generate;
mod quality;
mod role;
mod text;

use std::io::{BufWriter, Write};
use std::process::Command;

use bitextd_core::weigh::graph::{self, Graph, NewPair, Tolerance};
use role::{BATCH_SIZE, RoleDriver};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let count = |pairs: &str| pairs.parse().expect("a number of pairs");
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["stream", pairs] => measure_stream(count(pairs)),
        ["restore", pairs] => measure_restore(count(pairs)),
        ["solve", pairs] => measure_solve(count(pairs)),
        ["text", path] => text::report(path),
        ["cost", langs, path] => quality::measure_cost(langs, path),
        ["sites", sites] => quality::measure_sites(count(sites)),
        [] => {
            // Each runs in a process of its own, so that it has its own peak of memory.
            let benchmarks =
                [["stream", "1000000"], ["stream", "10000000"], ["restore", "1000000"], ["solve", "1000000"]];
            for arguments in benchmarks {
                let status = Command::new(std::env::current_exe().unwrap()).args(arguments).status().unwrap();
                assert!(status.success());
            }
        }
        _ => panic!(
            "expected stream PAIRS, restore PAIRS, solve PAIRS, text FILE, cost LANGS TSV or sites SITES"
        ),
    }
}

/// The CPU time of this thread so far, in the kernel too.
fn cpu_seconds() -> f64 {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap();
    statistics.split(' ').next().unwrap().parse::<f64>().unwrap() / 1e9
}

fn peak_bytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim_end_matches("kB").trim().parse::<f64>().unwrap() * 1024.0
}

/// Another thread makes the pairs, so that the time of this one is the role's.
fn feed_generated_pairs(role: &mut RoleDriver, pairs: u64) {
    let (sender, batches) = std::sync::mpsc::sync_channel(4);
    std::thread::spawn(move || {
        for first in (0..pairs).step_by(BATCH_SIZE) {
            let batch: Vec<_> = (first..pairs).take(BATCH_SIZE).map(generate::candidate).collect();
            sender.send(batch).unwrap();
        }
    });
    batches.into_iter().for_each(|mut batch| role.feed(&mut batch));
    role.solve(true);
    assert!(role.weigher.is_settled());
}

fn measure_stream(pairs: u64) {
    let mut role = RoleDriver::new();
    feed_generated_pairs(&mut role, pairs);
    let seconds = cpu_seconds();
    let figures = role.weigher.figures()[0];
    let pairs = pairs as f64;
    println!(
        "{pairs} pairs in {seconds:.2} CPU s: {:.0} a second. For each pair: {:.0} bytes at the process's peak \
         ({:.0} of state), {:.2} revisions, {:.1} edges, {:.2} phrase vertices",
        pairs / seconds,
        peak_bytes() / pairs,
        figures.bytes as f64 / pairs,
        role.revisions as f64 / pairs,
        figures.edges as f64 / pairs,
        figures.phrases as f64 / pairs,
    );
}

fn measure_restore(pairs: u64) {
    let mut role = RoleDriver { journal: Some(Vec::new()), ..RoleDriver::new() };
    feed_generated_pairs(&mut role, pairs);
    let journal = role.journal.take().unwrap();
    drop(role);
    let start = cpu_seconds();
    let mut weigher = role::new_weigher();
    for (key, value) in &journal {
        weigher.restore(key, value.as_deref()).unwrap();
    }
    weigher.finish_restore().unwrap();
    let bytes: usize =
        journal.iter().map(|(key, value)| key.len() + value.as_ref().map_or(0, Vec::len)).sum();
    println!(
        "restored {:.0} pairs a CPU second from a journal that was never compacted, of {} bytes a pair",
        pairs as f64 / (cpu_seconds() - start),
        bytes as u64 / pairs,
    );
}

/// Times one solve from ranks of 1, to the tolerance of `clean`.
fn measure_solve(pairs: u64) {
    const TOLERANCE: f64 = 1e-4;
    let folder = tempfile::tempdir().unwrap();
    let create = |name| BufWriter::new(std::fs::File::create(folder.path().join(name)).unwrap());
    let [mut lengths, mut hashes, mut ranks] = ["lengths", "hashes", "ranks"].map(create);
    let mut graph = Graph::new(graph::Settings { length_exponent: 0.0, ..graph::Settings::default() });
    for number in 0..pairs {
        let phrases = generate::fingerprint(number).phrases;
        graph.insert(number, NewPair { phrase_hashes: &phrases, tokens: 1, prior: 1.0 }, 1.0, ());
        lengths.write_all(&(phrases.len() as u32).to_ne_bytes()).unwrap();
        hashes.write_all(bytemuck::cast_slice(&phrases)).unwrap();
    }
    let start = cpu_seconds();
    let solve = graph.start_solve(Tolerance::Each(TOLERANCE));
    let sweeps = graph.finish_solve(solve).sweeps;
    let seconds = cpu_seconds() - start;
    println!("one solve of {pairs} pairs: {seconds:.2} CPU s, {sweeps} sweeps");
    graph.since(0).for_each(|(_, _, rank)| ranks.write_all(&rank.to_ne_bytes()).unwrap());
    drop((lengths, hashes, ranks, graph));

    let mut peer = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    peer.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/weigh/scipy_peer.py")).arg(folder.path());
    let status = peer.args([TOLERANCE, seconds].map(|number| number.to_string())).status();
    assert!(status.is_ok_and(|status| status.success()), "the peer failed; it needs $PYTHON with SciPy");
}
