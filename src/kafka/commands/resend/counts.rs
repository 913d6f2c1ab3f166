//! What a resend has sent, and what it has left out.

/// What has become of the records that match.
#[derive(Default)]
pub struct ResendCounts {
    pub pairs: u64,
    pub dead_records: u64,
    /// These pairs have been kept since, or were kept before.
    pub published: u64,
    /// These pairs have a tombstone, with which an operator erases text.
    pub erased: u64,
    /// These are further copies of what is sent.
    pub repeats: u64,
    /// These dead letters do not hold their whole record.
    pub truncated: u64,
    /// These dead letters would be invalid under any settings.
    pub malformed: u64,
}
