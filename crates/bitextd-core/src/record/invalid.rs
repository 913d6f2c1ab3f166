//! A record that could not be read.

use serde::ser::{Serialize, SerializeStruct, Serializer};
use strum::{EnumCount, IntoStaticStr, VariantArray};

/// The kind of thing that is wrong with a record.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumCount, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub enum Fault {
    NotJson,
    BadField,
    UnknownLanguage,
    OverLimit,
    InternalError,
}

impl Fault {
    pub const ALL: [Fault; Fault::COUNT] = *Fault::VARIANTS.first_chunk().expect("all are counted");

    /// Returns its name in records, headers and metrics.
    pub fn code(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Invalid {
    /// The record's id, or where it came from if it has none.
    pub doc: String,
    pub fault: Fault,
    /// The cause, in plain words.
    pub error: String,
}

impl Invalid {
    pub fn new(doc: impl Into<String>, fault: Fault, error: impl Into<String>) -> Self {
        Invalid { doc: doc.into(), fault, error: error.into() }
    }
}

/// Writes the `invalid` line of `clean`.
impl Serialize for Invalid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut line = serializer.serialize_struct("Invalid", 4)?;
        line.serialize_field("doc", &self.doc)?;
        line.serialize_field("verdict", "invalid")?;
        line.serialize_field("reasons", &[self.fault.code()])?;
        line.serialize_field("error", &self.error)?;
        line.end()
    }
}
