//! The `[kafka]` section, which is passed on to librdkafka and may hold secrets.

use std::collections::BTreeMap;
use std::fmt;

/// A property whose name holds one of these is never shown.
const SECRET_NAME_PARTS: [&str; 7] =
    ["password", "passphrase", "secret", ".pem", "jaas", "oauthbearer.config", "ssl_key"];

/// librdkafka properties by their dotted names. Its `Debug` hides secrets.
#[derive(Clone, Default, PartialEq)]
pub struct KafkaProperties(pub BTreeMap<String, String>);

impl KafkaProperties {
    pub fn is_secret(name: &str) -> bool {
        SECRET_NAME_PARTS.iter().any(|part| name.contains(part))
    }

    /// The properties as they may be shown.
    pub fn shown(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| {
            (name.as_str(), if Self::is_secret(name) { "(hidden)" } else { value.as_str() })
        })
    }
}

impl fmt::Debug for KafkaProperties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.shown()).finish()
    }
}
