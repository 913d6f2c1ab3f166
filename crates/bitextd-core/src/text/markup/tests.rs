//! Markup that must go, and text like it that must stay.

use crate::text::clean;

#[track_caller]
fn assert_cleaned(cases: &[(&str, &str)]) {
    let results = cases.iter().map(|(raw, expected)| (raw, clean(raw), expected));
    let failed: Vec<_> = results.filter(|(_, cleaned, expected)| cleaned != *expected).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn inline_tags_leave_nothing_and_blocks_leave_a_space() {
    assert_cleaned(&[
        ("<a href=\"/x?a>b\" download>Go</a><BR/>on<br >!", "Go on !"),
        ("<B>n</B>ow<img src=a.png alt='ü'/>", "now"),
        ("<div class=\"teaser\" data-id=7><p><span lang=de>Guten Tag</span></p></div>", "Guten Tag"),
        ("<tr><td>12</td><td>34</td></tr>", "12 34"),
        ("<ul><li>tea<li>milk</ul>", "tea milk"),
        ("now <del>20</del><ins>15</ins> euros", "now 20 15 euros"),
        ("Press <g id=\"1\">Start</g> or <xliff:g id=\"key\">%s</xliff:g>.", "Press Start or %s."),
        ("read <b> all </b> of it", "read all of it"),
    ]);
}

#[test]
fn a_tag_whose_partner_was_in_another_sentence_goes() {
    assert_cleaned(&[
        ("<div class=\"text\"><p>It rains.", "It rains."),
        ("<P>It rains.</div>", "It rains."),
        ("It rains.</span></p> <p>", "It rains."),
        ("It <span class=\"x\">rains.", "It rains."),
        ("It is <strong>very wet.", "It is very wet."),
        ("Contact us</h3>", "Contact us"),
    ]);
}

#[test]
fn comments_scripts_and_readings_go_with_their_content() {
    assert_cleaned(&[
        ("one<!-- <b>two</b> --> three", "one three"),
        ("<style>p { color: red }</style>Hello<script>if (a<b) go()</script>", "Hello"),
        ("<ruby>漢<rp>(</rp><rt>かん</rt><rp>)</rp>字<rt>じ</rt></ruby>を書く", "漢字を書く"),
        ("<ruby><rb>東<rt>とう<rb>京<rt>きょう</ruby>へ", "東京へ"),
    ]);
}

#[test]
fn a_superscript_never_joins_the_number_before_it() {
    assert_cleaned(&[
        ("10<sup>6</sup> cells in 3 m<sup>2</sup>", "10⁶ cells in 3 m²"),
        ("10<SUP>&minus;3</SUP> and 10<sup>2.5</sup>", "10⁻³ and 10^(2.5)"),
        ("2<sup><i>n</i></sup> or 2<sup>n+1</sup>", "2^n or 2^(n+1)"),
        ("in 1990<sup><a href=\"#n\">12</a></sup> and 1991<sup>[3]</sup>", "in 1990¹² and 1991[3]"),
        ("the 21<sup>st</sup>, M<sup>me</sup> Roy, Acme<sup>®</sup>", "the 21st, Mme Roy, Acme®"),
        ("H<sub>2</sub>O and 101<sub>2</sub>", "H2O and 101₂"),
        ("10<sup>6", "10^6"),
    ]);
}

#[test]
fn colour_codes_and_bbcode_go() {
    assert_cleaned(&[
        ("\u{1b}[1;31mError:\u{1b}[0m no disk", "Error: no disk"),
        ("\u{3}04,01red\u{3} text", "red text"),
        ("§6Golden §lsword§r of §4fire", "Golden sword of fire"),
        ("§a欢迎回来", "欢迎回来"),
        ("{\\an8}{\\c&H00FF00&}Run!{\\r}", "Run!"),
        ("|cffff0000Danger|r ahead", "Danger ahead"),
        ("<color=#ff0000>Danger</color> <size=12>ahead", "Danger ahead"),
        ("[color=red][B]Sale[/B][/color] at [url=http://a.example]our shop[/url]", "Sale at our shop"),
        ("See [img]http://a.example/b.png[/img] this", "See this"),
    ]);
}

#[test]
fn text_that_only_looks_like_markup_stays() {
    let texts = [
        "x < 3 > y",
        "<none> <T>",
        "Box<U> and List<P>",
        "<a new name>",
        "a<b and c>d",
        "<b",
        "</",
        "<![ <? </ <!-",
        "<a href=\"x",
        "<a@b.org>",
        "#include <stdio.h>",
        "Put the text in a <div> element, or in a <p>.",
        "Das <b>-Element und das <div> Element",
        "<ul> lists have no numbers, unlike <ol>",
        "It ends with </body>.",
        "The tags <h1>, <h2> and `<em>` are allowed.",
        "It is shown as <input type=\"text\">",
        "usage: resize <size> <table> <label>",
        "x[i] + y[b] [sic] [1] [url]",
        "§3a und §12 Abs. 1, § 4b",
        "{\\alpha} and {\\bf bold} or {name}",
        "cat|cut or a|r",
    ];
    assert_cleaned(&texts.map(|text| (text, text)));
}
