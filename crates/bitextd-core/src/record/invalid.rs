//! A record that could not be read.

use serde::ser::{Serialize, SerializeStruct, Serializer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fault {
    NotJson,
    BadField,
    UnknownLanguage,
    OverLimit,
    InternalError,
}

impl Fault {
    pub const ALL: [Fault; 5] =
        [Fault::NotJson, Fault::BadField, Fault::UnknownLanguage, Fault::OverLimit, Fault::InternalError];

    pub fn code(self) -> &'static str {
        match self {
            Fault::NotJson => "not_json",
            Fault::BadField => "bad_field",
            Fault::UnknownLanguage => "unknown_language",
            Fault::OverLimit => "over_limit",
            Fault::InternalError => "internal_error",
        }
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

/// The `invalid` line of `clean`.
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
