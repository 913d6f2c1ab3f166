//! The form of the status page, while data flows.

use std::time::{Duration, Instant};

use super::checks::*;
use crate::browser::{ARROW_RIGHT, Browser};
use crate::daemon::Daemon;
use crate::process::eventually;
use crate::records::{pair_with_markup, sentences};

const SOURCE_LANGUAGE: &str = "[name=src_name]";

fn open_form() -> (Browser, Daemon) {
    let browser = Browser::start();
    let daemon = Daemon::with_flowing_data(Vec::new());
    browser.open(&format!("http://{}/", daemon.address));
    browser.activate("[href='#try']");
    (browser, daemon)
}

fn explain(browser: &Browser, src: &str, tgt: &str) {
    browser.fill("#src-text", src);
    browser.fill("#tgt-text", tgt);
    browser.activate("#send");
}

fn choose_next_kind(browser: &Browser) {
    browser.tab_to("[name=kind]:checked");
    browser.press(&[ARROW_RIGHT]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_form_explains_pairs_documents_and_pages() {
    let (browser, _daemon) = open_form();
    browser.activate("#send");
    browser.wait_for("#message", "Source text is empty");
    assert!(browser.has_focus("#src-text"));

    an_example_can_be_undone_and_its_links_can_all_be_seen(&browser);
    a_long_sentence_is_whole_and_markup_stays_text(&browser);
    arabic_runs_from_the_right(&browser);

    browser.choose(SOURCE_LANGUAGE, "Basque");
    explain(&browser, "Etxea oso handia da.", "The house is very big.");
    browser.wait_for("#answer .warning", "eu is scored without word vectors of its own, a lexicon");
    browser.wait_for("#answer .warning", "The results are provisional");
    browser.wait_for(
        "#answer .warning",
        "no trees: they need a parser for both sides, and there is none for Basque",
    );
    assert!(browser.has_focus("#send"));
    assert_readable_and_accessible(&browser);

    choose_next_kind(&browser);
    browser.activate("#example");
    browser.wait_for("#answer .path", "source 1, target 1");
    assert!(browser.count("#answer .path .anchor") > 0);
    pages_give_their_text_and_its_alignment(&browser);
    assert_readable_and_accessible(&browser);
    assert_markup_stayed_text(&browser);

    choose_next_kind(&browser);
    browser.fill("[name=src_lang]", "<i id=planted>");
    browser.activate("#send");
    browser.wait_for("#message", "Source language: \"<i id=planted>\" is not a language code");
    assert_eq!(browser.count("#planted"), 0);
}

fn an_example_can_be_undone_and_its_links_can_all_be_seen(browser: &Browser) {
    browser.choose(SOURCE_LANGUAGE, "German");
    browser.fill("#src-text", "Mein eigener Satz");
    browser.activate("#example");
    browser.wait_for("#answer .trees", "library");
    assert!(browser.count("#answer .arc") > 15 && browser.count("#answer .link") > 5);
    browser.wait_for("#answer .links li", "图书馆 — library");

    browser.tab_to("#answer .scroll");
    browser.press(&[ARROW_RIGHT]);
    let scrolled = || browser.property("#answer .scroll", "scrollLeft").as_f64().unwrap();
    eventually(|| (scrolled() > 0.0).then_some(()).ok_or("the drawing does not scroll".into()));
    browser.wait_for_change(".tiles");
    assert!(scrolled() > 0.0 && browser.has_focus("#answer .scroll"));
    browser.tab_to("#answer .fit");
    browser.press(&[" "]);
    assert_eq!(
        browser.property("#answer .scroll", "scrollWidth"),
        browser.property("#answer .scroll", "clientWidth")
    );

    browser.activate("#restore");
    assert_eq!(browser.property("#src-text", "value"), "Mein eigener Satz");
    assert_eq!(browser.property("[name=src_lang]", "value"), "de");
    assert!(browser.has_focus("#src-text"));
}

fn a_long_sentence_is_whole_and_markup_stays_text(browser: &Browser) {
    let (src, tgt): (String, String) = (0..9).map(sentences).unzip();
    browser.choose(SOURCE_LANGUAGE, "Chinese");
    explain(browser, &src, &format!("{tgt} This is the end."));
    assert!(tgt.len() > 400);
    browser.wait_for("#answer .side", "This is the end.");

    let record = pair_with_markup();
    explain(browser, record["src"].as_str().unwrap(), record["tgt"].as_str().unwrap());
    browser.wait_for("#answer", "<script id=planted>");
    assert_markup_stayed_text(browser);
}

fn arabic_runs_from_the_right(browser: &Browser) {
    browser.choose(SOURCE_LANGUAGE, "Arabic");
    explain(browser, "الكتاب الجديد على الطاولة.", "The new book is on the table.");
    browser.wait_for("#answer .trees", "table");
    for arabic in ["#src-text", "#answer .text[lang=ar]"] {
        assert_eq!(browser.property(arabic, "matches(':dir(rtl)')"), true, "{arabic}");
    }
    for (lang, falls) in [("ar", true), ("en", false)] {
        let words = format!("[...document.querySelectorAll('.trees text[lang={lang}]')]");
        let places: Vec<f64> =
            serde_json::from_value(browser.evaluate(&format!("{words}.map((word) => word.getBBox().x)")))
                .unwrap();
        assert!(
            places.len() > 3 && places.windows(2).all(|pair| (pair[1] < pair[0]) == falls),
            "{lang}: {places:?}"
        );
    }
}

fn pages_give_their_text_and_its_alignment(browser: &Browser) {
    choose_next_kind(browser);
    let page = |menu, text| {
        format!(
            "<nav><a href=/>{menu}</a></nav><script>document.body.id = 'planted'</script><img src=x id=planted>\
             <main><p id=planted>{text} &lt;img src=x id=planted&gt;</main>"
        )
    };
    let german = page("Startseite", "Das Schwimmbad ist jeden Tag geöffnet. Kinder haben freien Eintritt.");
    explain(
        browser,
        &german,
        &page("Home", "The swimming pool is open every day. Admission is free for children."),
    );
    browser.wait_for("#answer figcaption", "Source text as extracted: 1 paragraph in German");
    assert_eq!(
        browser.texts("#answer .extracted")[0],
        "Das Schwimmbad ist jeden Tag geöffnet. Kinder haben freien Eintritt. <img src=x id=planted>"
    );
    browser.wait_for("#answer .sample", "jeden Tag geöffnet.enThe swimming pool is open every day.");
}

#[test]
#[ignore = "needs Chromium"]
fn a_suspended_daemon_is_reported_by_the_form_and_goes_on_when_it_is_resumed() {
    // This is longer than a consumer's session, a transaction and the retries of a request.
    const SUSPENSION: Duration = Duration::from_secs(35);
    let (browser, daemon) = open_form();
    browser.activate("#example");
    browser.wait_for("#message", "The pair would be kept.");
    browser.wait_for_change(".tiles");

    daemon.server.signal("STOP");
    let suspended = Instant::now();
    explain(&browser, "老师买了书。", "The teacher bought a book.");
    assert_eq!(browser.texts("#answer"), [""]);
    browser.wait_for("#message.warning", "The daemon");
    browser.wait_for("#state", "the daemon does not answer");
    browser.wait_for("#notice", "The figures are of");
    browser.wait_for("#message", "Press Explain to try again");
    assert!(browser.has_focus("#send:enabled"));
    std::thread::sleep(SUSPENSION.saturating_sub(suspended.elapsed()));

    daemon.server.signal("CONT");
    browser.activate("#send");
    browser.wait_for("#answer .side", "The teacher bought a book.");
    browser.wait_for("#state", "ready");
    for _ in 0..3 {
        browser.wait_for_change("#zh-en > summary");
    }
    assert_eq!(daemon.metric_sum(r#"bitextd_assignments_total{role="score"}"#), 1.0);
    assert_eq!(daemon.metric_sum(r#"bitextd_kafka_errors_total{kind="fenced"}"#), 0.0);
}
