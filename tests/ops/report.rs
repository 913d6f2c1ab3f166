//! What `bitextd report` foretells, and what it refuses.

use std::collections::BTreeSet;

use crate::process::{bitextd, output_of};
use crate::records::{pair, sentences};

/// Translations, near misses and nonsense, each twice, and again with other punctuation.
fn crawl() -> String {
    let mut lines = String::new();
    for n in 0..60 {
        let tgt = match n % 4 {
            0 => sentences(n).1,
            1 => sentences(n + 72).1,
            2 => sentences(n + 217).1,
            _ => sentences(n + 1).1.rsplit(' ').skip(n % 5).collect::<Vec<_>>().join(" "),
        };
        for tgt in [tgt.clone(), tgt.clone(), tgt.replace('.', "") + "?"] {
            lines += &format!("{}\n", pair(&sentences(n).0, &tgt));
        }
    }
    lines + "not a record\n"
}

/// The "pairs kept" of the row whose body names this setting.
fn predicted(report: &str, setting: &str) -> usize {
    let row = report.split("<details").find(|row| row.contains(&format!("--set {setting}<"))).unwrap();
    row.split_once("data-value")
        .unwrap()
        .1
        .split_once("<b>")
        .unwrap()
        .1
        .split('<')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn the_report_foretells_what_clean_keeps_under_another_threshold() {
    let crawl = crawl();
    let scored = output_of(&mut bitextd(&["clean"]), &crawl);
    let report = output_of(&mut bitextd(&["report", "--from", "-"]), &scored);
    let mut counts = BTreeSet::new();
    for setting in ["min_score=0.05", "min_score=0.90", "min_match_degree=0.60"] {
        let setting = format!("filter.{setting}");
        let again = output_of(&mut bitextd(&["clean", "--set", &setting]), &crawl);
        let kept = again.matches(r#""verdict":"keep""#).count();
        assert_eq!(predicted(&report, &setting), kept, "{setting}");
        counts.insert(kept);
    }
    assert!(counts.len() > 1, "the thresholds make no difference to this crawl");
    assert!(report.contains("<dt>Invalid records</dt><dd>1<"));
}

#[test]
fn a_file_that_clean_did_not_write_is_refused_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let error = |content: &str| {
        std::fs::write(folder.path().join("in.jsonl"), content).unwrap();
        let mut report = bitextd(&["report", "--from", "in.jsonl", "-o", "out.html"]);
        let output = report.current_dir(folder.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(!folder.path().join("out.html").exists());
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(error(&format!("\n{}\n", pair("书", "Book"))).contains("in.jsonl:2"));
    assert!(error("").contains("in.jsonl holds no pairs"));
}
