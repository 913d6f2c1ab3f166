//! Takes the properties of the OIDC login out of those that go to librdkafka, and checks them.

use std::collections::BTreeMap;
use std::ffi::CString;

use anyhow::{Context, Result, bail, ensure};
use ureq::tls::{Certificate, PemItem, parse_pem};
use url::Url;

pub struct OidcSettings {
    pub url: Url,
    pub client_id: String,
    pub client_secret: String,
    pub scope: Option<String>,
    /// The claim of the token that names its principal.
    pub subject_claim: String,
    /// The SASL extensions, as names and values in turn.
    pub extensions: Vec<CString>,
    /// The authorities that may vouch for the server. With none, they are the system's.
    pub authorities: Vec<Certificate<'static>>,
}

impl OidcSettings {
    /// Returns `None` unless `sasl.oauthbearer.method` is `oidc`.
    pub fn take_from(properties: &mut BTreeMap<String, String>) -> Result<Option<OidcSettings>> {
        let method = properties.get("sasl.oauthbearer.method");
        if !method.is_some_and(|method| method.trim().eq_ignore_ascii_case("oidc")) {
            return Ok(None);
        }
        let authorities =
            read_authorities(properties.remove("https.ca.location"), properties.remove("https.ca.pem"))?;
        let mut take = |name: &str| {
            properties.remove(&format!("sasl.oauthbearer.{name}")).filter(|value| !value.is_empty())
        };
        let missing = |name| format!("kafka.sasl.oauthbearer.{name} is missing; the method oidc needs it");
        take("method");
        for (name, supported) in
            [("grant.type", "client_credentials"), ("metadata.authentication.type", "none")]
        {
            ensure!(
                take(name).is_none_or(|value| value == supported),
                "kafka.sasl.oauthbearer.{name} must be {supported}: tokens are fetched only with a client id and a secret"
            );
        }
        let url = take("token.endpoint.url").with_context(|| missing("token.endpoint.url"))?;
        let url = Url::parse(&url).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
        let settings = OidcSettings {
            url: url
                .context("kafka.sasl.oauthbearer.token.endpoint.url must be an http:// or https:// URL")?,
            client_id: take("client.id").with_context(|| missing("client.id"))?,
            client_secret: take("client.secret").with_context(|| missing("client.secret"))?,
            scope: take("scope"),
            subject_claim: take("sub.claim.name").unwrap_or_else(|| "sub".into()),
            extensions: parse_extensions(&take("extensions").unwrap_or_default())?,
            authorities,
        };
        if let Some(name) = properties.keys().find(|name| name.starts_with("sasl.oauthbearer.assertion.")) {
            bail!("kafka.{name} is refused: tokens are fetched only with a client id and a secret");
        }
        Ok(Some(settings))
    }
}

/// RFC 7628 allows only letters in a name, and keeps the name `auth` for the token.
fn parse_extensions(list: &str) -> Result<Vec<CString>> {
    let is_legal = |(name, value): &(&str, &str)| {
        !["", "auth"].contains(name)
            && name.bytes().all(|byte| byte.is_ascii_alphabetic())
            && value.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' ')
    };
    let mut extensions = Vec::new();
    for extension in list.split(',').map(str::trim).filter(|extension| !extension.is_empty()) {
        let (name, value) = extension.split_once('=').filter(is_legal).context(
            "kafka.sasl.oauthbearer.extensions must be NAME=VALUE,NAME=VALUE, with only letters in a name",
        )?;
        extensions.extend([CString::new(name)?, CString::new(value)?]);
    }
    Ok(extensions)
}

fn read_authorities(location: Option<String>, text: Option<String>) -> Result<Vec<Certificate<'static>>> {
    let (name, pem) = match (location.filter(|location| location != "probe"), text) {
        (None, None) => return Ok(Vec::new()),
        (Some(_), Some(_)) => bail!("give only one of kafka.https.ca.location and kafka.https.ca.pem"),
        (None, Some(text)) => ("pem", text.into_bytes()),
        (Some(path), None) => {
            let context = || format!("kafka.https.ca.location: cannot read the file {path}");
            ("location", std::fs::read(&path).with_context(context)?)
        }
    };
    let certificates: Vec<_> = parse_pem(&pem)
        .filter_map(|item| match item {
            Ok(PemItem::Certificate(certificate)) => Some(certificate),
            _ => None,
        })
        .collect();
    ensure!(!certificates.is_empty(), "kafka.https.ca.{name} holds no certificate in PEM format");
    Ok(certificates)
}
