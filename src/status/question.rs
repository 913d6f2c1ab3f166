//! What the form asks, and why it may be refused, in the words of the form's own labels.

use axum::http::StatusCode;
use bitextd_core::record::{Fault, Input, Invalid, LangDefaults, Limits};
use serde::Deserialize;

use super::form_fields::SIDE_LABELS;

pub const MAX_PAGES_BYTES: usize = 1 << 20;
const MAX_RECORD_BYTES: usize = 64 << 10;
pub const MAX_SENTENCES: usize = 500;

/// Why a request is not served, in plain text.
pub type Refusal = (StatusCode, String);

pub enum Question {
    Record(Input),
    /// The HTML of the source and of the target.
    Pages([String; 2]),
}

#[derive(Deserialize)]
struct TwoPages {
    src_html: String,
    tgt_html: String,
}

impl Question {
    /// Takes an input record, or an object with `src_html` and `tgt_html`.
    pub fn parse(body: &[u8], limits: &Limits) -> Result<Question, Refusal> {
        if let Ok(TwoPages { src_html, tgt_html }) = serde_json::from_slice(body) {
            return Ok(Question::Pages([src_html, tgt_html]));
        }
        if body.len() > MAX_RECORD_BYTES {
            return Err(too_large());
        }
        Input::parse(body, "form", LangDefaults::default(), limits).map(Question::Record).map_err(refusal)
    }
}

pub fn too_large() -> Refusal {
    let message = format!(
        "the form takes at most {} KiB of text, or {} MiB of HTML; use bitextd clean --explain for more",
        MAX_RECORD_BYTES >> 10,
        MAX_PAGES_BYTES >> 20
    );
    (StatusCode::PAYLOAD_TOO_LARGE, message)
}

pub fn refusal(invalid: Invalid) -> Refusal {
    let status = match invalid.fault {
        Fault::OverLimit => StatusCode::PAYLOAD_TOO_LARGE,
        Fault::InternalError => StatusCode::INTERNAL_SERVER_ERROR,
        _ => StatusCode::BAD_REQUEST,
    };
    let mut message = invalid.error.replace("limits.sentences", "the form takes");
    for (side, label) in ["src", "tgt"].into_iter().zip(SIDE_LABELS) {
        for (suffix, noun) in [("", "text"), ("_doc", "text"), ("_lang", "language")] {
            message = message.replacen(&format!("\"{side}{suffix}\""), &format!("{label} {noun}"), 1);
        }
    }
    (status, message)
}
