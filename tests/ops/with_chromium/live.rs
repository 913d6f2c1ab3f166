//! The live parts of the status page, while data flows.

use super::checks::*;
use crate::browser::{Browser, ENTER, TAB};
use crate::daemon::Daemon;
use crate::process::{bitextd, output_of};
use crate::records::{pages, pair_of_site, varied_crawl};

const RECORD_COUNT: &str = ".tiles > :nth-child(2) dd";
const PAIR_COUNT: &str = ".tiles > :nth-child(4) dd";

#[test]
#[ignore = "needs Chromium"]
fn the_page_follows_the_stream_in_place_and_shows_languages_sites_and_pages() {
    let browser = Browser::start();
    let daemon = Daemon::with_flowing_data(varied_crawl());
    // All that is looked at comes by refreshes, or is changed by them.
    browser.open(&format!("http://{}/", daemon.address));
    daemon.send_to("bitext.pages", &pages());
    browser.wait_for("#state", "ready");
    browser.wait_for("#languages h2", "12 language pairs");
    browser.wait_for("#page-list summary", "town.example 4 Pages 2 Paired 1 Waiting 1 Unpaired no_text");
    browser.wait_for("#site-list summary", "flights.example 80.0% Kept 25 Pairs");
    browser.wait_for("#site-list summary", "copies.example 0.0% Kept 10 Pairs");
    assert!(browser.count("#flow .coarse .chart .keep") > 0);
    assert_readable(&browser);

    a_row_keeps_the_focus_and_its_place_through_refreshes(&browser);
    selected_text_is_held_with_a_sign_while_the_rest_goes_on(&browser);
    assert_lists_show_the_crawl(&browser, &format!(" --brokers '{}'", daemon.brokers));
    browser.activate("#page-list summary");
    browser.wait_for("#page-list .body", "https://town.example/<i id=planted>");
    browser.wait_for_change("#examples");
    a_search_finds_a_site_that_is_not_listed(&browser, &daemon);

    browser.tab_to("#paused");
    browser.press(&[" "]);
    browser.wait_for("#notice", "Paused. The figures are of");
    assert_readable_and_accessible(&browser);
    assert_markup_stayed_text(&browser);

    let report = output_of(&mut bitextd(&["report", "--brokers", &daemon.brokers]), "");
    assert!(["2 paired", "1 waiting", "1 unpaired"].iter().all(|pages| report.contains(pages)));
}

fn a_row_keeps_the_focus_and_its_place_through_refreshes(browser: &Browser) {
    browser.tab_to("#zh-en > summary");
    browser.wait_for_change("#zh-en > summary");
    browser.wait_for_change("#zh-en > summary");
    assert!(browser.has_focus("#zh-en > summary"));
    browser.press(&[ENTER]);
    browser.wait_for("#zh-en figcaption", "Machine");
    browser.wait_for_change("#zh-en .ranking");
    assert_eq!(browser.property("#zh-en", "open"), true);
    let is_in_view =
        "(top => top >= 0 && top < innerHeight)(document.activeElement.getBoundingClientRect().top)";
    assert_eq!(browser.evaluate(is_in_view), true);
    browser.press(&[TAB]);
    assert!(browser.has_focus("#zh-en + .row > summary"));
}

fn selected_text_is_held_with_a_sign_while_the_rest_goes_on(browser: &Browser) {
    let select = format!("getSelection().selectAllChildren(document.querySelector({PAIR_COUNT:?}))");
    let selected = browser.evaluate(&format!("({select}, getSelection().toString())"));
    browser.wait_for("#notice", "Paused where text is selected");
    browser.wait_for_change(RECORD_COUNT);
    browser.wait_for_change(RECORD_COUNT);
    assert_eq!(browser.evaluate("getSelection().toString()"), selected);
    browser.evaluate("getSelection().removeAllRanges()");
    browser.wait_for_change(PAIR_COUNT);
    assert_eq!(browser.property("#notice", "textContent"), "");
}

fn a_search_finds_a_site_that_is_not_listed(browser: &Browser, daemon: &Daemon) {
    let of_small_site = |number| pair_of_site(&format!("small-{number}.example"), "de", "Same", "Same");
    daemon.send(&Vec::from_iter((100..160).map(of_small_site)));
    browser.wait_for("#sites h2", "of 65 sites");
    assert!(!browser.property("#site-list", "textContent").to_string().contains("small-159"));
    browser.fill("#site-list input", "small-159");
    browser.wait_for("#site-list .name", "small-159.example");
    browser.fill("#site-list input", "flights");
    browser.wait_for("#site-list .templates", "Book cheap flights");
}
