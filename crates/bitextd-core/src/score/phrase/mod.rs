//! Phrase pairs that are consistent with the word links: as spans, as hashes and as text.

mod extract;
mod fingerprint;
mod spelled;

pub use extract::for_each_phrase_pair;
pub use fingerprint::Fingerprint;
pub use spelled::spelled_phrase_pairs;
