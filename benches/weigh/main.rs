//! Speed and memory of the weigh role. It reads `/proc`, so it needs Linux.
//!
//!     cargo bench --features internals --bench weigh                  all but `text`
//!     cargo bench --features internals --bench weigh -- stream PAIRS  the whole role
//!     cargo bench --features internals --bench weigh -- restore PAIRS
//!     cargo bench --features internals --bench weigh -- solve PAIRS   against SciPy ($PYTHON)
//!     cargo bench --features internals --bench weigh -- text FILE     output of `clean --explain`

mod generate;
mod role;
mod text;

use std::io::{BufWriter, Write};
use std::process::Command;

use bitextd::internals::weighing::{Graph, GraphSettings, Tolerance};
use role::{BATCH, Role};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let count = |pairs: &str| pairs.parse().expect("a number of pairs");
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["stream", pairs] => stream(count(pairs)),
        ["restore", pairs] => restore(count(pairs)),
        ["solve", pairs] => solve(count(pairs)),
        ["text", path] => text::report(path),
        [] => {
            // Each in a process of its own, for its own peak of memory.
            for part in
                [["stream", "1000000"], ["stream", "10000000"], ["restore", "1000000"], ["solve", "1000000"]]
            {
                assert!(
                    Command::new(std::env::current_exe().unwrap()).args(part).status().unwrap().success()
                );
            }
        }
        _ => panic!("expected stream PAIRS, restore PAIRS, solve PAIRS or text FILE"),
    }
}

/// Of this thread, in the kernel too.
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
fn run(role: &mut Role, pairs: u64) {
    let (sender, batches) = std::sync::mpsc::sync_channel(4);
    std::thread::spawn(move || {
        for first in (0..pairs).step_by(BATCH) {
            let batch: Vec<_> = (first..pairs).take(BATCH).map(generate::candidate).collect();
            sender.send(batch).unwrap();
        }
    });
    batches.into_iter().for_each(|mut batch| role.feed(&mut batch));
    role.solve(true);
    assert!(role.weigher.is_settled());
}

fn stream(pairs: u64) {
    let mut role = Role::new();
    run(&mut role, pairs);
    let (seconds, figures, pairs) = (cpu_seconds(), role.weigher.figures()[0], pairs as f64);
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

fn restore(pairs: u64) {
    let mut role = Role { journal: Some(Vec::new()), ..Role::new() };
    run(&mut role, pairs);
    let journal = role.journal.take().unwrap();
    drop(role);
    let (start, mut weigher) = (cpu_seconds(), role::new_weigher());
    journal.iter().for_each(|(key, value)| weigher.restore(key, value.as_deref()).unwrap());
    weigher.finish_restore().unwrap();
    let bytes: usize =
        journal.iter().map(|(key, value)| key.len() + value.as_ref().map_or(0, Vec::len)).sum();
    println!(
        "restored {:.0} pairs a CPU second from a journal that was never compacted, of {} bytes a pair",
        pairs as f64 / (cpu_seconds() - start),
        bytes as u64 / pairs,
    );
}

/// One solve from ranks of 1, to the tolerance of `clean`.
fn solve(pairs: u64) {
    const TOLERANCE: f64 = 1e-4;
    let folder = tempfile::tempdir().unwrap();
    let create = |name| BufWriter::new(std::fs::File::create(folder.path().join(name)).unwrap());
    let [mut lengths, mut hashes, mut ranks] = ["lengths", "hashes", "ranks"].map(create);
    let mut graph = Graph::new(GraphSettings { length_exponent: 0.0, ..GraphSettings::default() });
    for number in 0..pairs {
        let phrases = generate::fingerprint(number).phrases;
        graph.insert(number, &phrases, 1, 1.0, ());
        lengths.write_all(&(phrases.len() as u32).to_ne_bytes()).unwrap();
        hashes.write_all(bytemuck::cast_slice(&phrases)).unwrap();
    }
    let start = cpu_seconds();
    let solve = graph.start_solve(Tolerance::Each(TOLERANCE));
    let sweeps = graph.adopt(solve).sweeps;
    let seconds = cpu_seconds() - start;
    println!("one solve of {pairs} pairs: {seconds:.2} CPU s, {sweeps} sweeps");
    graph.since(0).for_each(|(_, _, rank)| ranks.write_all(&rank.to_ne_bytes()).unwrap());
    drop((lengths, hashes, ranks, graph));

    let mut peer = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    peer.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/weigh/scipy_peer.py")).arg(folder.path());
    let status = peer.args([TOLERANCE, seconds].map(|number| number.to_string())).status();
    assert!(status.is_ok_and(|status| status.success()), "the peer failed; it needs $PYTHON with SciPy");
}
