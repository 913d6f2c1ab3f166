//! The report, as a file.

use serde_json::{Value, json};

use super::checks::*;
use crate::browser::Browser;
use crate::process::{bitextd, output_of};
use crate::records::{pages, varied_crawl};

/// What `clean` makes of a crawl, with no score near the threshold, and with a large site.
fn results() -> String {
    let crawl: String = varied_crawl().iter().chain(&pages()).map(|record| format!("{record}\n")).collect();
    let mut results = String::new();
    for line in output_of(&mut bitextd(&["clean"]), &crawl).lines() {
        let mut pair: Value = serde_json::from_str(line).unwrap();
        if pair["verdict"] == "keep" {
            pair["score"] = json!(0.9);
        }
        results += &format!("{pair}\n");
        if pair["src_lang"] == "cy" {
            pair["src_url"] = json!("https://www.a-large-site-with-a-long-name.example/");
            pair["reasons"] = json!(["low_score"]);
            pair["score"] = json!(0.01);
            results += &format!("{pair}\n").repeat(13_640);
        }
    }
    results
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_opens_by_itself_fits_a_phone_and_keeps_markup_as_text() {
    let browser = Browser::start();
    let folder = tempfile::tempdir().unwrap();
    let from = "<i id=planted>.jsonl";
    let report = folder.path().join("report.html");
    std::fs::write(folder.path().join(from), results()).unwrap();
    output_of(bitextd(&["report", "--from", from, "-o"]).arg(&report).current_dir(folder.path()), "");

    browser.open(&format!("file://{}", report.display()));
    browser.wait_for("header", from);
    browser.wait_for(
        "#site-list summary",
        "long-name.example 0.0% Kept 13,640 Pairs – Machine 0 Templates low_score",
    );
    browser.wait_for("#page-list summary", "town.example 2 Paired");
    assert_readable(&browser);

    let in_force = "#thresholds > :first-child .row[open]";
    browser.wait_for(&format!("{in_force} figure:first-child .sample"), "score 0.010");
    assert_eq!(browser.texts(&format!("{in_force} figure:last-child .sample")).len(), 3);
    let tops = format!(
        "[...document.querySelectorAll('{in_force} .cells b')].map((cell) => cell.getBoundingClientRect().top)"
    );
    let tops: Vec<f64> = serde_json::from_value(browser.evaluate(&tops)).unwrap();
    assert_eq!(tops, [tops[0]; 3], "three columns");

    assert_lists_show_the_crawl(&browser, "");
    assert_readable_and_accessible(&browser);
    assert_markup_stayed_text(&browser);
}
