//! The quality of the built-in models on the evaluation data. Each figure comes from the scorer
//! that is published with the data.

use std::path::Path;

use serde_json::{Value, json};

use crate::process::{BITEXTD, stdout_of};

const SHARED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared");

#[track_caller]
fn require_shared_data() {
    assert!(Path::new(SHARED).is_dir(), "{SHARED} is missing");
}

/// Runs a scorer on `results`, and gives the number that it prints after `name`.
fn figures(tool: &str, gold: &str, results: &str) -> impl Fn(&str) -> f64 + use<> {
    let printed = stdout_of("python3", &[&format!("{SHARED}/tools/{tool}.py"), gold, "/dev/stdin"], results);
    move |name| printed.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap()
}

fn clean(records: impl Iterator<Item = Value>, arguments: &[&str]) -> String {
    let input: String = records.map(|record| format!("{record}\n")).collect();
    stdout_of(BITEXTD, &[&["clean", "--format", "jsonl"], arguments].concat(), &input)
}

#[test]
#[ignore = "needs ../shared/data"]
fn sentence_alignment_holds_its_f1() {
    require_shared_data();
    let sets = [
        ("champollion-zh-en", 0.965),
        ("mac-zh-en", 0.9),
        ("nonlit-zh-en", 0.985),
        ("nejm-zh-en", 0.98),
        ("baf-fr-en", 0.92),
        ("textberg-de-fr", 0.89),
    ];
    for (set, least) in sets {
        let gold = format!("{SHARED}/data/alignment/{set}.jsonl");
        let text = std::fs::read_to_string(&gold).unwrap();
        let records = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).map(|page| {
            json!({"id": page["id"], "src_lang": page["src_lang"], "tgt_lang": page["tgt_lang"], "src_doc": page["src"], "tgt_doc": page["tgt"]})
        });
        // Judging the pairs only takes time, unless a lexicon is learnt from them.
        let settings: &[&str] = if set.ends_with("-en") { &["--set", "filter.max_tokens=1"] } else { &[] };
        let f1 = figures("score_alignment", &gold, &clean(records, settings))("strict_f1");
        assert!(f1 >= least, "{set}: {f1}");
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_filter_holds_its_auc_and_its_verdicts() {
    require_shared_data();
    let sets = [
        ("noise-zh", 0.98),
        ("noise-de", 0.98),
        ("noise-fr", 0.98),
        ("nejm-zh", 0.98),
        ("mac-zh", 0.9),
        ("refresd-fr", 0.86),
    ];
    for (set, least) in sets {
        let gold = format!("{SHARED}/data/filtering/{set}-en.tsv");
        let text = std::fs::read_to_string(&gold).unwrap();
        let rows = text.lines().map(|row| row.split('\t').collect::<Vec<_>>());
        let records = rows.map(
            |row| json!({"src_lang": set[set.len() - 2..], "tgt_lang": "en", "src": row[0], "tgt": row[1]}),
        );
        let figure = figures("score_filter", &gold, &clean(records, &[]));
        assert!(figure("auc") >= least, "{set}: {}", figure("auc"));
        let kept = figure("good_kept");
        let dropped = figure("bad_dropped");
        assert!(!set.starts_with("noise") || (kept >= 0.95 && dropped >= 0.85), "{set}: {kept} {dropped}");
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn word_links_hold_their_error_rate() {
    require_shared_data();
    for (set, most_error) in [("tsinghua-zh", 0.22), ("hansards-fr", 0.09)] {
        let text = std::fs::read_to_string(format!("{SHARED}/data/wordalign/{set}-en.tsv")).unwrap();
        let links =
            stdout_of(BITEXTD, &["link", "--src-lang", &set[set.len() - 2..], "--tgt-lang", "en"], &text);
        // The gold has sure links, as in 1-2, and possible ones, as in 1p2. A sure one counts twice.
        let mut agreed = 0;
        let mut found_and_sure = 0;
        for (row, found) in text.lines().zip(links.lines()) {
            let gold: Vec<&str> = row.rsplit('\t').next().unwrap().split(' ').collect();
            found_and_sure += gold.iter().filter(|link| link.contains('-')).count();
            for link in found.split_whitespace() {
                found_and_sure += 1;
                agreed += if gold.contains(&link) {
                    2
                } else {
                    usize::from(gold.contains(&&*link.replace('-', "p")))
                };
            }
        }
        let error = 1.0 - agreed as f64 / found_and_sure as f64;
        assert!(error <= most_error, "{set}: {error}");
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_reported_case_passes() {
    require_shared_data();
    let arguments =
        [&format!("{SHARED}/tools/run_cases.py"), BITEXTD, &format!("{SHARED}/cases/reported.jsonl")];
    assert!(stdout_of("python3", &arguments, "").ends_with(" 0 failed\n"));
}

#[test]
#[ignore = "needs ../shared/data"]
fn match_degrees_and_weights_are_those_of_the_formulas() {
    require_shared_data();
    let crawl = format!("{SHARED}/data/crawl/gnome-help-zh-en.jsonl.gz");
    let explained =
        stdout_of(BITEXTD, &["clean", "--explain", "--set", "graph.length_exponent=0", &crawl], "");
    assert!(
        stdout_of("python3", &[&format!("{SHARED}/tools/check_methods.py"), "/dev/stdin"], &explained)
            .contains("largest error")
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_pair_with_a_built_in_lexicon_learns_from_a_sample_unless_learning_is_asked_for() {
    require_shared_data();
    let corpus = format!("{SHARED}/data/parallel/es-en/tatoeba.tsv.gz");
    let rows = stdout_of("gzip", &["-dc", &corpus], "");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pairs.tsv");
    std::fs::write(&path, rows.split_inclusive('\n').take(7000).collect::<String>()).unwrap();
    let lessons = |settings: &[&str]| -> u64 {
        let mut command = std::process::Command::new(BITEXTD);
        command.args(["clean", "--src-lang=es", "--tgt-lang=en"]).args(settings).arg(&path);
        let summary = String::from_utf8(command.output().unwrap().stderr).unwrap();
        let (_, count) = summary.split_once("were learnt from ").unwrap();
        count.split(' ').next().unwrap().replace(',', "").parse().unwrap()
    };
    let by_default = lessons(&[]);
    assert!(by_default >= 3000 && by_default + 1000 < lessons(&["--set=learn.enabled=true"]), "{by_default}");
}
