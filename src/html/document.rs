//! The frame of a page: its head, its style sheet, its script and its content security policy.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

const STYLE: &str = include_str!("style.css");

/// A whole page. `script` is not escaped, which is why it must be a constant.
pub fn document(title: &str, script: Option<&'static str>, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(content_security_policy(script));
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (replace_controls(title)) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                (body)
                @if let Some(script) = script {
                    script { (PreEscaped(script)) }
                }
            }
        }
    }
}

/// Lets the browser run `script` and apply our style, and load nothing. Should crawled markup ever
/// reach a page unescaped, it still does nothing.
fn content_security_policy(script: Option<&str>) -> String {
    let hash = |source: &str| format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(source)));
    let mut policy = format!("default-src 'none'; style-src {}; img-src data:", hash(STYLE));
    policy += "; base-uri 'none'; form-action 'none'";
    if let Some(script) = script {
        policy += &format!("; script-src {}; connect-src 'self'", hash(script));
    }
    policy
}

/// Puts U+FFFD in place of control characters, which HTML does not allow and escaping leaves alone.
pub fn replace_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !c.is_whitespace(), "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_quotes_and_control_characters_stay_text() {
        let page = document("<a b='c' d=\"e\">&amp;\u{1b}\n", None, html! {}).into_string();
        assert!(page.contains("<title>&lt;a b='c' d=&quot;e&quot;&gt;&amp;amp;\u{fffd}\n</title>"));
    }
}
