//! What must hold of any page in any state.

use std::process::Command;
use std::sync::LazyLock;

use serde_json::json;

use crate::browser::Browser;
use crate::process::{ROOT, output_of};

static AXE_CORE: LazyLock<String> = LazyLock::new(|| {
    let path = output_of(&mut Command::new(format!("{ROOT}/scripts/axe-core")), "");
    std::fs::read_to_string(path.trim()).unwrap()
});

#[track_caller]
pub fn assert_readable(browser: &Browser) {
    assert_eq!(browser.run(include_str!("layout.js")), json!([]));
}

/// No rule of axe-core is broken, however slightly, on a phone in light or on a desktop in dark.
#[track_caller]
pub fn assert_readable_and_accessible(browser: &Browser) {
    browser.run(&AXE_CORE);
    let describe = "(rule) => [rule.id, rule.impact, rule.nodes[0].html, rule.nodes[0].failureSummary]";
    let check =
        format!("axe.run({{resultTypes: ['violations']}}).then((found) => found.violations.map({describe}))");
    for (width, colour_scheme) in [(1280, "dark"), (360, "light")] {
        browser.set_screen(width, colour_scheme);
        assert_readable(browser);
        assert_eq!(browser.evaluate(&check), json!([]), "at {width} px");
    }
}

/// The records plant elements with this id, in their text and in their URLs.
#[track_caller]
pub fn assert_markup_stayed_text(browser: &Browser) {
    assert_eq!(browser.count("#planted"), 0);
    assert_eq!(browser.errors(), json!([]));
}

/// What the status page and the report both show of `varied_crawl`.
pub fn assert_lists_show_the_crawl(browser: &Browser, withdraw_options: &str) {
    browser.activate("#reason-mismatch > summary");
    browser.wait_for("#reason-mismatch .measures", "weekday");
    assert_eq!(browser.texts("#reason-mismatch .text mark"), ["Montag", "Friday"]);
    browser.activate("#reason-personal_data > summary");
    browser.wait_for("#reason-personal_data .sample", "anna@town.example");

    let languages = || browser.texts("#language-list .rows .name code");
    assert_eq!(languages().len(), 10);
    browser.activate("#language-list .more button");
    assert_eq!(languages().len(), 12);
    browser.choose("#language-list select", "Name");
    assert_eq!(languages()[..3], ["eu-en", "ca-en", "zh-en"], "Basque, Catalan and Chinese");
    browser.fill("#language-list input", "welsh");
    assert_eq!(languages(), ["cy-en"]);

    browser.fill("#site-list input", "<i id=planted>");
    let planted_site = "#site-list .row:not([hidden])";
    browser.wait_for(&format!("{planted_site} .name"), "<i id=planted>.example");
    browser.activate(&format!("{planted_site} > summary"));
    browser.wait_for(&format!("{planted_site} .sample"), "<script id=planted>");
    assert_eq!(browser.count(&format!("{planted_site} .command")), 0);

    browser.fill("#site-list input", "");
    browser.choose("#site-list select", "Most templates");
    let first_site = "#site-list .row:first-child";
    browser.wait_for(&format!("{first_site} > summary"), "flights.example 80.0% Kept 25 Pairs");
    browser.activate(&format!("{first_site} > summary"));
    browser.wait_for(&format!("{first_site} .templates"), "Book cheap flights from");
    assert_eq!(browser.texts(&format!("{first_site} .templates var")).len(), 1, "only the goal varies");
    browser.wait_for(&format!("{first_site} .sample"), "Buchen Sie günstige Flüge");
    let command = format!("bitextd withdraw --site flights.example{withdraw_options}");
    assert_eq!(browser.texts(&format!("{first_site} .command code")), [command]);
}
