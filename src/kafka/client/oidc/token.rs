//! An access token, as it is read from the server's answer.

use std::ffi::CString;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

#[derive(Clone)]
pub struct Token {
    pub value: CString,
    /// librdkafka wants to be told this, but only the broker acts on it.
    pub principal: CString,
    pub expires: SystemTime,
}

impl Token {
    /// No error quotes the answer, since it may hold a token.
    pub fn from_answer(answer: &Value, subject_claim: &str, now: SystemTime) -> Result<Token> {
        let value = answer["access_token"].as_str().context("its answer is not JSON with an access_token")?;
        let claims = claims_of(value).unwrap_or_default();
        let by_claim = duration(&claims["exp"]).and_then(|since_epoch| UNIX_EPOCH.checked_add(since_epoch));
        let by_answer = || now.checked_add(duration(&answer["expires_in"])?);
        let expires = by_claim.or_else(by_answer).context("its token has neither exp nor expires_in")?;
        ensure!(expires > now, "its token has already expired, so one of the two clocks is wrong");
        let text = |text: &str| CString::new(text).ok().context("its token holds a NUL character");
        let principal = text(claims[subject_claim].as_str().unwrap_or("unknown"))?;
        Ok(Token { value: text(value)?, principal, expires })
    }
}

/// Returns `None` if the token is no JSON Web Token. Its signature is the broker's business.
fn claims_of(token: &str) -> Option<Value> {
    let payload = token.split('.').nth(1)?.trim_end_matches('=');
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
}

/// Some servers give the seconds as a string.
fn duration(seconds: &Value) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds.as_f64().or_else(|| seconds.as_str()?.parse().ok())?).ok()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(answer: Value) -> Result<(String, u64)> {
        let token = Token::from_answer(&answer, "azp", UNIX_EPOCH + Duration::from_secs(1000))?;
        Ok((token.principal.into_string()?, token.expires.duration_since(UNIX_EPOCH)?.as_secs()))
    }

    fn web_token(claims: Value) -> String {
        format!("e30.{}.c2ln", BASE64_URL_SAFE_NO_PAD.encode(claims.to_string()))
    }

    #[test]
    fn a_token_lasts_as_long_as_it_says_or_else_as_the_answer_says() {
        let token = web_token(json!({"exp": 1300, "azp": "crawler"}));
        assert_eq!(read(json!({"access_token": token, "expires_in": 60})).unwrap(), ("crawler".into(), 1300));
        assert_eq!(read(json!({"access_token": "opaque", "expires_in": "60"})).unwrap().1, 1060);
    }

    #[test]
    fn an_answer_that_cannot_serve_is_an_error_that_does_not_quote_it() {
        for (answer, cause) in [
            (json!({"token": "hunter2"}), "access_token"),
            (json!({"access_token": "hunter2"}), "neither exp nor expires_in"),
            (json!({"access_token": "hunter2", "expires_in": 1e300}), "neither exp nor expires_in"),
            (json!({"access_token": web_token(json!({"exp": 999}))}), "already expired"),
            (json!({"access_token": "hunter2\0", "expires_in": 60}), "NUL"),
        ] {
            let message = format!("{:#}", read(answer).unwrap_err());
            assert!(message.contains(cause) && !message.contains("hunter2"), "{message}");
        }
    }
}
