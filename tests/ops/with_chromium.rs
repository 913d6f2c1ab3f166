//! The status page and the report, in a real browser.

use serde_json::json;

use crate::browser::Browser;
use crate::daemon::Daemon;
use crate::process::{bitextd, output_of};
use crate::records::{pair, pair_with_markup, sentences};

#[test]
#[ignore = "needs Chromium"]
fn the_status_page_follows_the_stream_explains_pairs_and_keeps_markup_as_text() {
    let browser = Browser::start();
    let daemon = Daemon::start();
    browser.open(&format!("http://{}/", daemon.address));
    browser.wait_for("#state", "ready");
    assert!(browser.count("#figures .chart .keep") > 0);

    daemon.send(&[pair_with_markup()]);
    browser.wait_for("#examples .sample", "<script id=planted>");
    browser.wait_for("#examples .sites td", "<i id=planted>");

    browser.click("#example");
    browser.wait_for("#answer .trees text", "library");
    assert!(browser.count("#answer .arc") > 15 && browser.count("#answer .link") > 5);

    browser.click("[value=documents]");
    browser.click("#example");
    browser.wait_for("#answer .path title", "source 1, target 1");
    assert!(browser.count("#answer .path .anchor") > 0);

    browser.click("[value=pair]");
    let record = pair_with_markup();
    let fields = "document.forms[0].elements";
    browser.evaluate(&format!(
        "[{fields}.src.value, {fields}.tgt.value] = [{}, {}]",
        record["src"], record["tgt"]
    ));
    browser.click("#send");
    browser.wait_for("#answer", "<script id=planted>");
    assert_eq!(browser.count("#planted"), 0);
    assert_eq!(browser.errors(), json!([]));

    browser.evaluate(&format!("{fields}.src_lang.value = '<i id=planted>'"));
    browser.click("#send");
    browser.wait_for("#answer", "\"<i id=planted>\" is not a language code");
    assert_eq!(browser.count("#planted"), 0);

    drop(daemon);
    browser.wait_for("#state", "the daemon does not answer");
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_opens_by_itself_and_keeps_markup_as_text() {
    let browser = Browser::start();
    let (src, tgt) = sentences(0);
    let scored =
        output_of(&mut bitextd(&["clean"]), &format!("{}\n{}\n", pair_with_markup(), pair(&src, &tgt)));
    let folder = tempfile::tempdir().unwrap();
    let from = "<i id=planted>.jsonl";
    let report = folder.path().join("report.html");
    std::fs::write(folder.path().join(from), scored).unwrap();
    output_of(bitextd(&["report", "--from", from, "-o"]).arg(&report).current_dir(folder.path()), "");

    browser.open(&format!("file://{}", report.display()));
    browser.wait_for("header", from);
    browser.wait_for(".sample", "<script id=planted>");
    assert_eq!(browser.count("#planted"), 0);
    assert_eq!(browser.evaluate("getComputedStyle(document.body).maxWidth"), "1200px");
    assert_eq!(browser.errors(), json!([]));
}
