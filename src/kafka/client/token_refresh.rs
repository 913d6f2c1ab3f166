//! Hands tokens to a client from librdkafka's token refresh callback.
//!
//! The `rdkafka` crate has a callback of its own, but that runs only when the client is polled, which
//! several of ours are not, and it cannot pass the SASL extensions that some services require.

use std::ffi::{CStr, CString, c_char, c_void};
use std::time::UNIX_EPOCH;

use anyhow::{Result, ensure};
use rdkafka::ClientContext;
use rdkafka::bindings::{self, rd_kafka_t};
use rdkafka::client::Client;

use super::listener::ClientListener;
use super::oidc::TokenSource;

/// The client must be new, and made with `enable_sasl_queue`, where its first request for a token waits.
pub fn refresh_tokens_in_background<C: ClientContext + AsRef<ClientListener>>(
    client: &Client<C>,
) -> Result<()> {
    let client = client.native_ptr();
    // SAFETY: the crate gives no way to set the callback before the client exists, so it is written into
    // the client's own copy of its settings. librdkafka reads it from there each time that it serves the
    // SASL queue, and nothing serves that queue before the second call.
    let started = unsafe {
        let settings = bindings::rd_kafka_conf(client).cast_mut();
        bindings::rd_kafka_conf_set_oauthbearer_token_refresh_cb(settings, Some(on_refresh::<C>));
        let error = bindings::rd_kafka_sasl_background_callbacks_enable(client);
        if !error.is_null() {
            bindings::rd_kafka_error_destroy(error);
        }
        error.is_null()
    };
    ensure!(started, "cannot start the thread that refreshes a Kafka client's token");
    Ok(())
}

unsafe extern "C" fn on_refresh<C: AsRef<ClientListener>>(
    client: *mut rd_kafka_t,
    _oauthbearer_config: *const c_char,
    context: *mut c_void,
) {
    // SAFETY: the crate passes the client's context here, and drops it only after the client's threads.
    let listener: &ClientListener = unsafe { &*context.cast::<C>() }.as_ref();
    let Some(tokens) = listener.token_source() else { return };
    // SAFETY: a client outlives its callbacks.
    unsafe {
        if let Err(failure) = set_token(client, tokens) {
            let failure = CString::new(failure.replace('\0', " ")).unwrap_or_default();
            bindings::rd_kafka_oauthbearer_set_token_failure(client, failure.as_ptr());
        }
    }
}

/// # Safety
/// `client` must be alive.
unsafe fn set_token(client: *mut rd_kafka_t, tokens: &TokenSource) -> Result<(), String> {
    let token = tokens.token()?;
    let expires_ms = token.expires.duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
    let mut extensions: Vec<_> = tokens.extensions().iter().map(|word| word.as_ptr()).collect();
    let mut error = [0_u8; 256];
    // SAFETY: librdkafka copies the strings, and writes no more than the buffer's length.
    let code = unsafe {
        bindings::rd_kafka_oauthbearer_set_token(
            client,
            token.value.as_ptr(),
            // librdkafka turns this into microseconds.
            expires_ms.min(i64::MAX as u128 / 1000) as i64,
            token.principal.as_ptr(),
            extensions.as_mut_ptr(),
            extensions.len(),
            error.as_mut_ptr().cast(),
            error.len(),
        )
    };
    match code {
        bindings::rd_kafka_resp_err_t::RD_KAFKA_RESP_ERR_NO_ERROR => Ok(()),
        _ => Err(CStr::from_bytes_until_nul(&error).unwrap_or_default().to_string_lossy().into_owned()),
    }
}
