//! The properties of TLS and SASL: which of them this build can serve, and where the system's CAs are.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

#[cfg(feature = "tls")]
use super::oidc::TokenSource;

type Properties = BTreeMap<String, String>;

const BUILD_WITH_TLS: &str = "this bitextd was built without the feature `tls`; build it with \
    `cargo install --locked --path .`, with no `--no-default-features`";
const BUILD_WITH_KERBEROS: &str = "this bitextd was built without Kerberos; build it with \
    `cargo install --locked --path . --features gssapi`, which needs Cyrus SASL (Debian: libsasl2-dev)";

/// Where the OpenSSL that is built into the binary looks for CAs by itself.
const BUILT_IN_CA_FILE: &str = "/usr/local/ssl/cert.pem";
const BUILT_IN_CA_FOLDER: &str = "/usr/local/ssl/certs";

/// The optional parts of a build.
#[derive(Clone, Copy)]
pub struct Features {
    pub tls: bool,
    pub kerberos: bool,
}

impl Features {
    pub const BUILT: Features = Features { tls: cfg!(feature = "tls"), kerberos: cfg!(feature = "gssapi") };
}

fn protocol(properties: &Properties) -> String {
    properties.get("security.protocol").map(|name| name.trim().to_uppercase()).unwrap_or_default()
}

/// Returns `None` if the clients do not log in. GSSAPI is librdkafka's default.
fn sasl_mechanism(properties: &Properties) -> Option<&str> {
    let mechanism = properties.get("sasl.mechanism").map_or("GSSAPI", |name| name.trim());
    protocol(properties).starts_with("SASL").then_some(mechanism)
}

/// Refuses what needs a part that was left out, and says how to build it in.
pub fn check_features(properties: &Properties, features: Features) -> Result<()> {
    let protocol = protocol(properties);
    let mechanism = sasl_mechanism(properties).unwrap_or_default();
    ensure!(
        features.kerberos || mechanism != "GSSAPI",
        "kafka.sasl.mechanism is GSSAPI, which is also its default, but {BUILD_WITH_KERBEROS}. \
         The other mechanisms are PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 and OAUTHBEARER"
    );
    if features.tls {
        return Ok(());
    }
    ensure!(!protocol.ends_with("SSL"), "kafka.security.protocol={protocol} is refused: {BUILD_WITH_TLS}");
    ensure!(
        !mechanism.starts_with("SCRAM") && mechanism != "OAUTHBEARER",
        "kafka.sasl.mechanism={mechanism} is refused: {BUILD_WITH_TLS}"
    );
    let needs_tls =
        |name: &&String| name.split('.').any(|part| ["ssl", "https", "oauthbearer"].contains(&part));
    if let Some(name) = properties.keys().find(needs_tls) {
        bail!("kafka.{name} is refused: {BUILD_WITH_TLS}");
    }
    Ok(())
}

/// Refuses a login by token that has no way to get one, since its clients would wait for ever.
#[cfg(feature = "tls")]
pub fn take_token_source(properties: &mut Properties) -> Result<Option<TokenSource>> {
    let tokens = TokenSource::take_from(properties)?;
    let logs_in_by_token = sasl_mechanism(properties) == Some("OAUTHBEARER");
    let makes_own_tokens = properties
        .get("enable.sasl.oauthbearer.unsecure.jwt")
        .is_some_and(|value| ["true", "t", "1"].contains(&&*value.to_lowercase()));
    if tokens.is_some() {
        ensure!(
            logs_in_by_token && !makes_own_tokens,
            "kafka.sasl.oauthbearer.method=oidc needs kafka.sasl.mechanism=OAUTHBEARER, a kafka.security.protocol \
             of SASL_SSL or SASL_PLAINTEXT, and no kafka.enable.sasl.oauthbearer.unsecure.jwt"
        );
        properties.insert("enable_sasl_queue".into(), "true".into());
    } else {
        let is_for_oidc = |name: &String| {
            name.starts_with("sasl.oauthbearer.") && !name.ends_with(".config") && !name.ends_with(".method")
        };
        ensure!(
            (!logs_in_by_token || makes_own_tokens) && !properties.keys().any(is_for_oidc),
            "a login with OAUTHBEARER needs kafka.sasl.oauthbearer.method=oidc; see docs/kafka.md"
        );
    }
    Ok(tokens)
}

/// OpenSSL's own error names neither the file nor what is wrong with it.
pub fn check_tls_files(properties: &Properties) -> Result<()> {
    if !protocol(properties).ends_with("SSL") {
        return Ok(());
    }
    for kind in ["ca", "certificate", "key", "keystore", "crl"] {
        let name = format!("ssl.{kind}.location");
        if let Some(path) = properties.get(&name).filter(|path| *path != "probe") {
            // A key that is pasted here in place of its path must not be shown.
            std::fs::File::open(path)
                .with_context(|| format!("cannot read the file that kafka.{name} names"))?;
        }
    }
    Ok(())
}

/// Has librdkafka look in the usual places of each system, unless the user has said where the CAs are.
pub fn find_system_authorities(properties: &mut Properties) {
    let is_given = ["ssl.ca.location", "ssl.ca.pem"].iter().any(|name| properties.contains_key(*name));
    if protocol(properties).ends_with("SSL") && !is_given && !openssl_has_authorities() {
        properties.insert("ssl.ca.location".into(), "probe".into());
    }
}

/// The search would take the place of these.
fn openssl_has_authorities() -> bool {
    ["SSL_CERT_FILE", "SSL_CERT_DIR"]
        .iter()
        .any(|name| std::env::var_os(name).is_some_and(|path| !path.is_empty()))
        || Path::new(BUILT_IN_CA_FILE).exists()
        || std::fs::read_dir(BUILT_IN_CA_FOLDER).is_ok_and(|mut files| files.next().is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(properties: &[(&str, &str)], features: Features) -> String {
        let properties = properties.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        check_features(&properties.collect(), features)
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default()
    }

    #[test]
    fn a_build_without_tls_refuses_what_needs_it_and_says_how_to_get_it() {
        let bare = Features { tls: false, kerberos: false };
        let login = |mechanism| [("security.protocol", "sasl_plaintext"), ("sasl.mechanism", mechanism)];
        for properties in [
            &[("security.protocol", "ssl")][..],
            &[("ssl.ca.location", "ca.pem")],
            &[("sasl.oauthbearer.method", "oidc")],
            &login("SCRAM-SHA-512"),
            &login("OAUTHBEARER"),
        ] {
            assert!(refusal(properties, bare).contains("--no-default-features"), "{properties:?}");
            assert_eq!(refusal(properties, Features { tls: true, ..bare }), "");
        }
        assert_eq!(refusal(&login("PLAIN"), bare), "");
    }

    #[test]
    fn kerberos_is_refused_unless_it_is_built_in() {
        let login = [("security.protocol", "SASL_SSL")];
        assert!(refusal(&login, Features { tls: true, kerberos: false }).contains("--features gssapi"));
        assert_eq!(refusal(&login, Features { tls: true, kerberos: true }), "");
    }
}
