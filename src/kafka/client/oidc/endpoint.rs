//! Asks the token server for a token, by the client credentials grant of RFC 6749.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, anyhow, bail};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig, TlsProvider};

use super::settings::OidcSettings;
use super::token::Token;
use crate::settings::hide_secrets_in_urls;

/// A failure that may pass has these words. librdkafka hands on only its text.
pub const NO_ANSWER: &str = "no answer from the token server";
const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_ANSWER_BYTES: u64 = 1 << 20;

pub fn fetch_token(settings: &OidcSettings) -> Result<Token> {
    let url = hide_secrets_in_urls(settings.url.as_str());
    let (status, answer) = post(settings)
        .map_err(|error| anyhow!("{NO_ANSWER} {url}: {}", hide_secrets_in_urls(&error.to_string())))?;
    match status {
        200 => Token::from_answer(&answer, &settings.subject_claim, SystemTime::now())
            .with_context(|| format!("the token server {url} cannot be used")),
        408 | 429 | 500.. => bail!("{NO_ANSWER} {url}: HTTP status {status}"),
        _ => {
            // The description beside this code is free text, which could repeat the request.
            let code: String = answer["error"].as_str().unwrap_or("no error code").chars().take(40).collect();
            bail!("the token server {url} answered with HTTP status {status} ({code})")
        }
    }
}

/// Returns the status, and the body if it is JSON.
fn post(settings: &OidcSettings) -> Result<(u16, Value), ureq::Error> {
    let authorities = match settings.authorities.as_slice() {
        [] => RootCerts::PlatformVerifier,
        given => RootCerts::new_with_certs(given),
    };
    let tls = TlsConfig::builder().provider(TlsProvider::NativeTls).root_certs(authorities).build();
    // With no redirects, the secret goes only where the settings say.
    let config = Agent::config_builder()
        .tls_config(tls)
        .timeout_global(Some(TIMEOUT))
        .max_redirects(0)
        .http_status_as_error(false)
        .build();
    let credentials = BASE64_STANDARD.encode(format!("{}:{}", settings.client_id, settings.client_secret));
    let mut form = vec![("grant_type", "client_credentials")];
    form.extend(settings.scope.as_deref().map(|scope| ("scope", scope)));
    let mut response = Agent::new_with_config(config)
        .post(settings.url.as_str())
        .header("Authorization", format!("Basic {credentials}"))
        .header("Accept", "application/json")
        .send_form(form)?;
    let body = response.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_vec()?;
    Ok((response.status().as_u16(), serde_json::from_slice(&body).unwrap_or_default()))
}
