//! Tests of the main text and the language that are found in a page.

use super::Extracted;
use crate::pages::page::{Content, Page};
use crate::pages::settings::Settings;
use crate::record::Fault;

const FIRST: &str = "The ferry leaves the northern pier every morning, unless the wind is too strong for it.";
const SECOND: &str = "Passengers who bring a bicycle should come twenty minutes early, and wait at the gate.";
const GERMAN: &str = "Die Fähre legt jeden Morgen am nördlichen Steg ab, wenn der Wind nicht zu stark ist.";

fn page(html: &str) -> Page {
    Page::new("https://example.org/a".into(), Content::Html(html.into()), None).unwrap()
}

fn text_of(html: &str) -> String {
    Extracted::from_page(&page(html), &Settings::default()).unwrap().text()
}

fn language_of(html: &str) -> Option<String> {
    let extracted = Extracted::from_page(&page(html), &Settings::default()).unwrap();
    extracted.language.map(|language| language.tag.to_string())
}

#[test]
fn menus_scripts_notices_and_comments_are_left_out() {
    let html = format!(
        "<title>Ferries</title><script>let a = '<p>{SECOND}'</script><ul><li><a href=/>Home</a><li><a href=/b>Boats</a></ul>
         <div class='page has-sidebar'><h1>The ferry</h1><div class=text><p>{FIRST}<div class=shareBar>Tell your friends about it.</div>
         <p>{SECOND}</div><div id=comments><p>{GERMAN}<p>{GERMAN}<p>{GERMAN}</div></div>
         <div class=cookie-banner>We use cookies to give you the best experience on this website.</div>"
    );
    assert_eq!(text_of(&html), format!("The ferry\n{FIRST}\n{SECOND}"));
}

#[test]
fn a_manual_keeps_every_section_heading_item_and_cell_but_no_block_of_code() {
    let long = format!("<p>{FIRST}</p>").repeat(10);
    let html = format!(
        "<div class=sidebar-layout><h1>Settings<a href=#top>¶</a></h1><section id=cookies><h2>Cookies</h2>{long}</section>
         <section id=menu><h2><a href=#menu>Menus</a></h2><ul><li>Open<li>Close</ul>
         <table><tr><th>Key<td>Sets <code>size</code><tr><td>One<br>Two</table><pre>let size = 3;</pre></section></div>"
    );
    let expected = format!(
        "Settings\nCookies\n{}Menus\nOpen\nClose\nKey\nSets size\nOne\nTwo",
        format!("{FIRST}\n").repeat(10)
    );
    assert_eq!(text_of(&html), expected);
}

#[test]
fn broken_and_xml_markup_loses_no_text() {
    let html = format!(
        "<script src=a.js /><svg><path/></svg></div></span><p><b>{FIRST}<p>Fish &amp; ch&#105;ps</i> here."
    );
    assert_eq!(text_of(&html), format!("{FIRST}\nFish & chips here."));
    assert_eq!(text_of("<p>图书馆每天\n  开门。 It\nopens."), "图书馆每天开门。 It opens.");
}

#[test]
fn the_text_decides_the_language_and_the_claim_only_adds_to_it() {
    assert_eq!(language_of(&format!("<html lang=de><p>{FIRST}")).unwrap(), "en");
    assert_eq!(language_of(&format!("<html lang=en><p>{GERMAN}")).unwrap(), "de");
    assert_eq!(language_of(&format!("<html lang=de-AT><p>{GERMAN}<p>{FIRST}<p>{SECOND}")).unwrap(), "de-AT");
    assert_eq!(
        language_of("<html lang=zh><p>圖書館每天上午九點開門，讀者可以在網上預訂圖書。").unwrap(),
        "zh-Hant"
    );
    assert_eq!(language_of("<html lang=de><p>12345"), None);
}

#[test]
fn a_page_past_a_limit_is_refused_with_the_limit_s_name() {
    let settings = Settings { max_bytes: 10_000, max_depth: 50, max_elements: 500, ..Settings::default() };
    for (html, limit) in [
        ("a".repeat(10_001), "pages.max_bytes"),
        ("<div>".repeat(51), "pages.max_depth"),
        ("<p>a".repeat(501), "pages.max_elements"),
        ("a</p>".repeat(501), "pages.max_elements"),
    ] {
        let (fault, cause) = Extracted::from_page(&page(&html), &settings).err().unwrap();
        assert!(fault == Fault::OverLimit && cause.contains(limit), "{cause}");
    }
    assert!(Extracted::from_page(&page(&"<li><a>a".repeat(200)), &settings).is_ok());
}

#[test]
fn any_soup_of_tags_gives_lines_with_no_stray_space() {
    let pieces = "<p>|</p>|<div class=menu>|<div>|</div>|<table>|<tr>|<td>|</table>|<li>|<ul>|</ul>|<a href=x>|</a>|<h1>|</h2>|\
        <pre>|</pre>|<main>|<br>|<span hidden>|</span>|<button>|</button>|Some words here. | 文 |&nbsp;|<!--|-->|<";
    let pieces: Vec<&str> = pieces.split('|').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let html: String = (0..40).map(|_| pieces[random.usize(..pieces.len())]).collect();
        assert!(text_of(&html).lines().all(|line| !line.is_empty() && line == line.trim()), "{html}");
    }
}
