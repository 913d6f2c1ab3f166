//! The results of scoring a batch, as a checkpoint stores them. Only the build that wrote them reads them.

use std::borrow::Cow;

use anyhow::{Context, Result};
use bitextd_core::learn::TrainingPair;
use bitextd_core::record::{Fault, Invalid};
use bitextd_core::score::phrase::Fingerprint;
use bitextd_core::score::{Candidate, CapKeys};
use serde::{Deserialize, Serialize};

/// A batch with larger results, which only a huge document pair gives, is scored again by the next run.
pub const MAX_STORED_BYTES: usize = 32 << 20;

pub type BatchResults = Vec<Result<Candidate, Invalid>>;

#[derive(Serialize, Deserialize)]
enum StoredResult<'a> {
    Candidate {
        /// The pair is JSON, because postcard cannot store fields that are left out when they are empty.
        pair: &'a str,
        fingerprint: Cow<'a, Option<Fingerprint>>,
        cap_keys: Cow<'a, Option<CapKeys>>,
        training_pair: Cow<'a, Option<TrainingPair>>,
    },
    Invalid {
        doc: &'a str,
        /// The position of the fault in [`Fault::ALL`].
        fault: usize,
        error: &'a str,
    },
}

/// Gives `None` if the results are too large to be stored.
pub fn encode(results: &BatchResults) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for result in results {
        let json;
        let stored = match result {
            Ok(Candidate { pair, fingerprint, cap_keys, training_pair }) => {
                json = serde_json::to_string(pair).expect("a record is JSON");
                StoredResult::Candidate {
                    pair: &json,
                    fingerprint: Cow::Borrowed(fingerprint),
                    cap_keys: Cow::Borrowed(cap_keys),
                    training_pair: Cow::Borrowed(training_pair),
                }
            }
            Err(Invalid { doc, fault, error }) => {
                StoredResult::Invalid { doc, fault: *fault as usize, error }
            }
        };
        bytes = postcard::to_extend(&stored, bytes).expect("every length is known, and a vector grows");
        if bytes.len() > MAX_STORED_BYTES {
            return None;
        }
    }
    Some(bytes)
}

pub fn decode(mut bytes: &[u8]) -> Result<BatchResults> {
    let mut results = Vec::new();
    while !bytes.is_empty() {
        let stored;
        (stored, bytes) = postcard::take_from_bytes(bytes)?;
        results.push(match stored {
            StoredResult::Candidate { pair, fingerprint, cap_keys, training_pair } => Ok(Candidate {
                pair: serde_json::from_str(pair)?,
                fingerprint: fingerprint.into_owned(),
                cap_keys: cap_keys.into_owned(),
                training_pair: training_pair.into_owned(),
            }),
            StoredResult::Invalid { doc, fault, error } => {
                Err(Invalid::new(doc, *Fault::ALL.get(fault).context("a fault is unknown")?, error))
            }
        });
    }
    Ok(results)
}
