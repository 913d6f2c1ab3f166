//! What `machine`, the evidence of sites and the caps cost in time and memory.

use std::time::Instant;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Body, Input, Pair, Provenance};
use bitextd_core::score::domain::Domains;
use bitextd_core::score::{Candidate, Scorer, Stage};
use bitextd_core::settings::PipelineSettings;
use bitextd_core::weigh::{SiteEvidence, SitePair, TestSets, WeighRules, Weigher, dedupe, graph};

use crate::role::{BATCH_SIZE, RoleDriver};
use crate::{cpu_seconds, generate, peak_bytes};

const PAIRS_PER_SITE: usize = 100;

/// Scores and weighs the rows of a file, and then weighs them again without what is measured here.
pub fn measure_cost(langs: &str, path: &str) {
    let (candidates, stage_seconds) = score_rows(langs.parse().unwrap(), path);
    let mut plain_candidates = candidates.clone();
    for candidate in &mut plain_candidates {
        candidate.cap_keys = None;
        candidate.pair.machine_alone = None;
    }
    let [(plain_seconds, plain_bytes, _), (seconds, bytes, kept)] = [plain_candidates, candidates].map(weigh);
    let scoring_seconds: f64 = stage_seconds.iter().sum();
    let [machine, cap_keys] = [Stage::Machine, Stage::CapKeys].map(|stage| stage_seconds[stage as usize]);
    println!("the machine model: {:.1}% of scoring", 100.0 * machine / scoring_seconds);
    println!(
        "with cap keys, caps and sites: {:.1}% of scoring and weighing",
        100.0 * (machine + cap_keys + seconds - plain_seconds) / (scoring_seconds + seconds)
    );
    // A live pair has room for its places whether it takes them or not.
    let added_bytes = (bytes - plain_bytes) / kept + size_of::<dedupe::CapPlaces>() as f64;
    println!("{added_bytes:.0} bytes for each of {kept} kept pairs, at {PAIRS_PER_SITE} pairs a site");
}

/// Also gives the seconds of each stage.
fn score_rows(langs: LangPair, path: &str) -> (Vec<Candidate>, [f64; Stage::ALL.len()]) {
    let mut inputs = Vec::new();
    for (number, row) in std::fs::read_to_string(path).unwrap().lines().enumerate() {
        let (src, tgt) = row.split_once('\t').expect("two columns");
        let src_url = Some(format!("https://www.site{}.example/page", number / PAIRS_PER_SITE).into());
        let provenance = Provenance { src_url, tgt_url: None, meta: None };
        let body = Body::Pair { src: src.into(), tgt: tgt.into() };
        inputs.push(Input::new("".into(), [langs.first.into(), langs.second.into()], body, provenance));
    }
    let scorer = Scorer::new(PipelineSettings::default().scoring(), Domains::default()).unwrap();
    // The first pair loads the models.
    scorer.score(&inputs[0]).unwrap();
    let mut candidates = Vec::new();
    let mut stage_seconds = [0.0; Stage::ALL.len()];
    for batch in inputs.chunks(BATCH_SIZE) {
        let mut stage_start = Instant::now();
        let results = scorer.score_all(&Vec::from_iter(batch), &mut |stage| {
            let now = Instant::now();
            stage_seconds[stage as usize] += (now - stage_start).as_secs_f64();
            stage_start = now;
        });
        candidates.extend(results.into_iter().flat_map(|result| result.unwrap().candidates));
    }
    (candidates, stage_seconds)
}

/// Gives the CPU seconds, the bytes of state and the number of kept pairs.
fn weigh(mut candidates: Vec<Candidate>) -> (f64, f64, f64) {
    let mut role = RoleDriver::new();
    let start = cpu_seconds();
    candidates.chunks_mut(BATCH_SIZE).for_each(|batch| role.feed(batch));
    role.solve(true);
    let figures = role.weigher.figures()[0];
    (cpu_seconds() - start, figures.bytes as f64, figures.pairs as f64)
}

/// Each site has one pair. The graph is kept small, so that what grows is the evidence of sites alone.
pub fn measure_sites(sites: u64) {
    let graph = graph::Settings { max_pairs: 1000, ..Default::default() };
    let dedupe = dedupe::Settings { max_pairs: 1000, ..Default::default() };
    let mut weigher = Weigher::new(WeighRules::new(&graph, &dedupe, TestSets::default()));
    let mut evidence = SiteEvidence::default();
    let candidate = |number: u64| {
        let Candidate { pair, fingerprint, .. } = generate::candidate(number);
        let src_url = Some(format!("https://www.site{number}.example/").into());
        Candidate::new(Pair { src_url, machine_alone: Some(0.3), ..pair }, fingerprint)
    };
    let mut next_report = 100_000;
    for first in (0..sites).step_by(BATCH_SIZE) {
        let mut batch: Vec<_> = (first..sites).take(BATCH_SIZE).map(candidate).collect();
        weigher.apply(weigher.plan_admissions(&mut batch, 0));
        batch.iter().for_each(|kept| evidence.add_kept(&SitePair::of(&kept.pair).unwrap()));
        let seen = first + batch.len() as u64;
        if seen >= next_report.min(sites) {
            next_report *= 10;
            println!(
                "{seen} sites: {:.0} MB in the daemon, {:.0} MB in `clean` or `export`; both peaked at {:.0} MB",
                weigher.figures()[0].bytes as f64 / 1e6,
                evidence.bytes() as f64 / 1e6,
                peak_bytes() / 1e6
            );
        }
    }
}
