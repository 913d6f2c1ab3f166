//! Escaping, numbers, and the frame of a page.

use std::fmt::{self, Display, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

const STYLE: &str = include_str!("style.css");

/// Appends to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)+) => {{
        let _ = std::fmt::Write::write_fmt($out, format_args!($($format)+));
    }};
}
pub(crate) use put;

/// Text that stays text, between tags and in a quoted attribute.
pub struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        html_escape::encode_quoted_attribute(self.0)
            .chars()
            .try_for_each(|c| f.write_char(if c.is_control() && !c.is_whitespace() { '\u{fffd}' } else { c }))
    }
}

/// A number with its thousands set apart.
pub struct Count(pub u64);

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ..1000 => write!(f, "{}", self.0),
            _ => write!(f, "{},{:03}", Count(self.0 / 1000), self.0 % 1000),
        }
    }
}

/// A part of a whole, in per cent.
pub struct Share(pub u64, pub u64);

impl Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Share(_, 0) => f.write_str("–"),
            Share(part, whole) => write!(f, "{:.1}%", 100.0 * part as f64 / whole as f64),
        }
    }
}

/// A score, a match degree or a weight, which a pair may lack.
pub struct Measure(pub Option<f32>);

impl Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(value) => write!(f, "{value:.3}"),
            None => f.write_str("–"),
        }
    }
}

/// A whole page. Its policy lets the browser run `script` and apply our style, and load nothing:
/// should crawled markup ever get past [`Text`], it still does nothing.
pub fn page(title: &str, script: Option<&str>, body: &str) -> String {
    let hash = |source: &str| format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(source)));
    let mut policy = format!("default-src 'none'; style-src {}; img-src data:", hash(STYLE));
    policy += "; base-uri 'none'; form-action 'none'";
    if let Some(script) = script {
        put!(&mut policy, "; script-src {}; connect-src 'self'", hash(script));
    }
    let script = script.map(|script| format!("<script>{script}</script>")).unwrap_or_default();
    format!(
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\
         <meta http-equiv=Content-Security-Policy content=\"{policy}\">\
         <meta name=viewport content='width=device-width, initial-scale=1'>\
         <link rel=icon href='data:,'><title>{}</title><style>{STYLE}</style></head>\n\
         <body>{body}\n{script}</body></html>\n",
        Text(title)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_quotes_and_control_characters_stay_text() {
        let shown = Text("<a b='c' d=\"e\">&amp;\u{1b}\n").to_string();
        assert_eq!(shown, "&lt;a b=&#x27;c&#x27; d=&quot;e&quot;&gt;&amp;amp;\u{fffd}\n");
    }

    #[test]
    fn numbers_are_written_for_people() {
        let counts = [0, 999, 1000, 12_003_045].map(|count| Count(count).to_string());
        assert_eq!(counts, ["0", "999", "1,000", "12,003,045"]);
        assert_eq!([Share(1, 3).to_string(), Share(0, 0).to_string()], ["33.3%", "–"]);
    }
}
