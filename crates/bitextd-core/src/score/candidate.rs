//! What scoring makes of a record.

use super::cap_keys::CapKeys;
use super::phrase::Fingerprint;
use crate::learn::TrainingPair;
use crate::record::Pair;

/// A pair that has been judged on its own, and still has to pass the weigh role.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub pair: Pair,
    /// A candidate has a fingerprint exactly when its verdict so far is `keep`.
    pub fingerprint: Option<Fingerprint>,
    /// These come with the fingerprint, except from the first release. No cap holds for a pair without them.
    pub cap_keys: Option<CapKeys>,
    /// A candidate has a training pair if its language pair is being learnt and its score is high enough.
    pub training_pair: Option<TrainingPair>,
}

impl Candidate {
    pub fn new(pair: Pair, fingerprint: Option<Fingerprint>) -> Self {
        Candidate { pair, fingerprint, cap_keys: None, training_pair: None }
    }
}

/// The pairs that one input record gave.
#[derive(Clone, Debug, Default)]
pub struct ScoredRecord {
    /// They are in document order, and every sentence is in exactly one.
    pub candidates: Vec<Candidate>,
    /// The source and the target sentence of each anchor of a document pair.
    pub anchors: Vec<(u32, u32)>,
}
