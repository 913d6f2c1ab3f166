//! The `[kafka]` section, which is passed on to librdkafka and may hold secrets.

use std::collections::BTreeMap;
use std::fmt;

const HIDDEN: &str = "(hidden)";

/// A property whose name holds one of these is never shown. The short ones also catch misspellings.
const SECRET_NAME_PARTS: [&str; 9] =
    ["pass", "pasw", "pwd", "secr", ".pem", "jaas", "oauthbearer.config", "ssl_key", "kinit.cmd"];

/// librdkafka properties by their dotted names. Its `Debug` hides secrets.
#[derive(Clone, Default, PartialEq)]
pub struct KafkaProperties(pub BTreeMap<String, String>);

fn is_secret(name: &str) -> bool {
    SECRET_NAME_PARTS.iter().any(|part| name.to_lowercase().contains(part))
}

impl KafkaProperties {
    /// The values of the secret properties.
    pub fn secrets(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(name, value)| is_secret(name) && !value.is_empty()).map(|(_, value)| &**value)
    }

    /// The properties as they may be shown.
    pub fn shown(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().map(|(name, value)| {
            (name.as_str(), if is_secret(name) { HIDDEN.into() } else { hide_secrets_in_url(value) })
        })
    }
}

impl fmt::Debug for KafkaProperties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.shown()).finish()
    }
}

/// Hides the login and the query of each URL in the text. It need not be a valid one.
pub fn hide_secrets_in_urls(text: &str) -> String {
    text.split(' ').map(hide_secrets_in_url).collect::<Vec<_>>().join(" ")
}

/// Takes all of the text for one URL, whose password may have a space.
fn hide_secrets_in_url(text: &str) -> String {
    let Some((scheme, rest)) = text.split_once("://") else { return text.to_owned() };
    let (login, address) = rest.rsplit_once('@').unwrap_or(("", rest));
    if login.contains('?') {
        // This is a password with a question mark or a query with an at sign, so neither side is safe.
        return format!("{scheme}://{HIDDEN}");
    }
    let login = if login.is_empty() { String::new() } else { format!("{HIDDEN}@") };
    match address.split_once('?') {
        Some((address, _query)) => format!("{scheme}://{login}{address}?{HIDDEN}"),
        None => format!("{scheme}://{login}{address}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_shown_without_its_login_and_its_query() {
        for (text, shown) in [
            ("at https://me:p@ss/word@id.example/token now", "at https://(hidden)@id.example/token now"),
            ("https://id.example/token?key=hunter2", "https://id.example/token?(hidden)"),
            ("https://id.example/token?user=a@b&key=hunter2", "https://(hidden)"),
            ("SSL://kafka-1:9093,SSL://kafka-2:9093", "SSL://kafka-1:9093,SSL://kafka-2:9093"),
            ("bitextd@EXAMPLE.ORG?", "bitextd@EXAMPLE.ORG?"),
        ] {
            assert_eq!(hide_secrets_in_urls(text), shown);
        }
    }

    #[test]
    fn a_setting_hides_a_password_with_a_space() {
        let url = ("sasl.oauthbearer.token.endpoint.url".into(), "https://me:pa ss@id.example/token".into());
        let properties = KafkaProperties([url].into());
        assert_eq!(properties.shown().next().unwrap().1, "https://(hidden)@id.example/token");
    }
}
