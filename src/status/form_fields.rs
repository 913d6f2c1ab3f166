//! Draws the form. `form.js` finds the fields and the buttons by these names and ids.

use std::collections::BTreeSet;

use bitextd_core::language::{Lang, LangTag};
use bitextd_core::score::models::Models;
use maud::{Markup, html};

/// The label of each side, which messages use too.
pub const SIDE_LABELS: [&str; 2] = ["Source", "Target"];

pub fn form_section() -> Markup {
    let languages = languages_by_name();
    html! {
        section id="try" {
            h2 { "Try a pair " small { "scored with this daemon's settings, and not published" } }
            noscript { p.warning { "The form needs JavaScript. " code { "bitextd explain" } " does the same in a terminal." } }
            form.needs-script novalidate {
                fieldset.controls aria-label="What to explain" {
                    label { input type="radio" name="kind" value="pair" checked; " A sentence pair" }
                    label { input type="radio" name="kind" value="documents"; " Two documents" }
                    label { input type="radio" name="kind" value="pages"; " Two HTML pages" }
                }
                div.halves {
                    (side_fields("src", SIDE_LABELS[0], Lang::ZH, &languages))
                    (side_fields("tgt", SIDE_LABELS[1], Lang::EN, &languages))
                }
                p.controls {
                    button id="send" { "Explain" }
                    button type="button" id="example" { "Show an example" }
                    button type="button" id="restore" hidden { "Bring my text back" }
                }
            }
            p id="message" role="status" {}
            div id="answer" {}
        }
    }
}

fn side_fields(name: &str, label: &str, first_lang: Lang, languages: &Markup) -> Markup {
    html! {
        div {
            div.controls {
                label { (label) " language" select name={ (name) "_name" } { (languages) } }
                label {
                    "code"
                    input name={ (name) "_lang" } value=(first_lang) size="7" aria-label={ (label) " language code" }
                        autocapitalize="none" spellcheck="false";
                }
            }
            label.quiet for={ (name) "-text" } { (label) " " span { "text" } }
            textarea id={ (name) "-text" } name=(name) rows="3" dir="auto" spellcheck="false" {}
        }
    }
}

/// Every language that has a profile or a two-letter code. Any other is given by its code.
fn languages_by_name() -> Markup {
    let letters = || 'a'..='z';
    let codes = letters().flat_map(|first| letters().map(move |second| format!("{first}{second}")));
    let all = codes.filter_map(|code| code.parse().ok()).chain(Lang::all_with_profiles());
    let by_name: BTreeSet<(&str, Lang)> = all.map(|lang: Lang| (lang.name(), lang)).collect();
    let models = Models::default();
    let (built_in, others): (Vec<_>, Vec<_>) =
        by_name.into_iter().partition(|(_, lang)| models.inventory().parts_of(*lang).has_parser);
    html! {
        @for (group, langs) in [("With built-in models", built_in), ("Others", others)] {
            optgroup label=(group) {
                @for (name, lang) in langs {
                    option value=(lang) data-rtl[LangTag::from(lang).is_right_to_left()] { (name) }
                }
            }
        }
        option value="" { "By its code" }
    }
}
