//! Shares one token among all the clients of a process, and fetches the next in good time.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use anyhow::Result;

use super::endpoint::fetch_token;
use super::settings::OidcSettings;
use super::token::Token;
use crate::kafka::lock::lock;

/// After a failure, the other clients get the same one for this long, and do not each wait for theirs.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(2);

pub struct TokenSource {
    settings: OidcSettings,
    /// It is locked during a request, so there is only one at a time.
    cache: Mutex<Option<CachedAnswer>>,
}

struct CachedAnswer {
    answer: Result<Token, String>,
    ask_again_at: SystemTime,
}

impl TokenSource {
    /// Takes away the properties that librdkafka would not know. Returns `None` if they ask for no OIDC.
    pub fn take_from(properties: &mut BTreeMap<String, String>) -> Result<Option<TokenSource>> {
        let settings = OidcSettings::take_from(properties)?;
        Ok(settings.map(|settings| TokenSource { settings, cache: Mutex::default() }))
    }

    pub fn extensions(&self) -> &[CString] {
        &self.settings.extensions
    }

    pub fn token(&self) -> Result<Token, String> {
        let mut cache = lock(&self.cache);
        let cached = match cache.take() {
            Some(fresh) if SystemTime::now() < fresh.ask_again_at => fresh,
            stale => {
                let fetched = fetch_token(&self.settings).map_err(|error| format!("{error:#}"));
                CachedAnswer::new(fetched, stale.and_then(|stale| stale.answer.ok()), SystemTime::now())
            }
        };
        cache.insert(cached).answer.clone()
    }
}

impl CachedAnswer {
    /// librdkafka asks again after four fifths of a token's life, so one is given out for only half of it.
    /// While the server fails, the previous token serves for as long as it lasts.
    fn new(fetched: Result<Token, String>, previous: Option<Token>, now: SystemTime) -> CachedAnswer {
        match fetched {
            Ok(token) => {
                let life = token.expires.duration_since(now).unwrap_or_default();
                CachedAnswer { answer: Ok(token), ask_again_at: now + life / 2 }
            }
            Err(failure) => {
                let ask_again_at = now + PAUSE_AFTER_FAILURE;
                let still_valid = previous.filter(|token| token.expires > ask_again_at);
                CachedAnswer { answer: still_valid.ok_or(failure), ask_again_at }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::UNIX_EPOCH;

    use super::*;

    #[test]
    fn while_the_server_fails_the_previous_token_serves_until_it_expires() {
        let at = |seconds| UNIX_EPOCH + Duration::from_secs(seconds);
        let token = Token { value: c"a".into(), principal: c"b".into(), expires: at(100) };
        assert_eq!(CachedAnswer::new(Ok(token.clone()), None, at(20)).ask_again_at, at(60));
        let after_failure =
            |now| CachedAnswer::new(Err("down".into()), Some(token.clone()), now).answer.err();
        assert_eq!((after_failure(at(90)), after_failure(at(99))), (None, Some("down".into())));
    }
}
