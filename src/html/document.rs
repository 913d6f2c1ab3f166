//! The frame of a page: its head, its style sheet, its script and its content security policy.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::text::replace_controls;

const STYLE: &str = include_str!("style.css");
const LISTS_SCRIPT: &str = include_str!("lists.js");

/// A whole page. A page with `live_scripts` may ask its server for more. They are not escaped, which is why
/// they must be constants.
pub fn document(title: &str, live_scripts: &[&'static str], body: Markup) -> Markup {
    let script = [&[LISTS_SCRIPT], live_scripts].concat().concat();
    let policy = content_security_policy(&script, !live_scripts.is_empty());
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(policy);
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (replace_controls(title)) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                (body)
                script { (PreEscaped(script)) }
            }
        }
    }
}

/// Lets the browser run `script` and apply our style, and load nothing. Should crawled markup ever
/// reach a page unescaped, it still does nothing.
fn content_security_policy(script: &str, is_live: bool) -> String {
    let hash = |source: &str| format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(source)));
    let mut policy = format!("default-src 'none'; style-src {}; img-src data:", hash(STYLE));
    policy += &format!("; base-uri 'none'; form-action 'none'; script-src {}", hash(script));
    if is_live {
        policy += "; connect-src 'self'";
    }
    policy
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_quotes_and_control_characters_stay_text() {
        let page = document("<a b='c' d=\"e\">&amp;\u{1b}\n", &[], html! {}).into_string();
        assert!(page.contains("<title>&lt;a b='c' d=&quot;e&quot;&gt;&amp;amp;\u{fffd}\n</title>"));
    }
}
