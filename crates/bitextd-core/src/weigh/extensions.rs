//! How the journal and `candidates` gain a field without a new layout.
//!
//! Postcard is positional, so the stored types of version 1 are frozen. Version 2 puts a list of
//! *extensions* in front of each: a count, and then that many values of an enum. A new field is a new
//! variant at the end of that enum, and a value of version 1 is one with no extensions.
//!
//! A release that meets a variant which it does not know stops. To pass over it would lose state.

use serde::Serialize;
use serde::de::DeserializeOwned;
use strum::EnumCount;

#[derive(Debug, PartialEq)]
pub enum ExtensionError {
    /// A later release has added this kind.
    Unknown,
    Damaged,
}

pub fn append_extensions(extensions: &[impl Serialize], bytes: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(extensions, bytes).expect("every length is known, and a vector grows")
}

/// Reads the extensions of a value of that format version, and gives them with the bytes that follow.
pub fn take_extensions<Extension: DeserializeOwned + EnumCount>(
    version: u8,
    bytes: &[u8],
) -> Result<(Vec<Extension>, &[u8]), ExtensionError> {
    let mut extensions = Vec::new();
    if version == 1 {
        return Ok((extensions, bytes));
    }
    let (count, mut rest) = postcard::take_from_bytes::<u32>(bytes).map_err(|_| ExtensionError::Damaged)?;
    for _ in 0..count {
        if is_later_variant::<Extension>(rest) {
            return Err(ExtensionError::Unknown);
        }
        let extension;
        (extension, rest) = postcard::take_from_bytes(rest).map_err(|_| ExtensionError::Damaged)?;
        extensions.push(extension);
    }
    Ok((extensions, rest))
}

/// Whether the bytes start with a variant that a later release may have added to the enum. Text starts
/// at 32, and is somebody else's record.
pub fn is_later_variant<Enum: EnumCount>(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|&variant| (Enum::COUNT..32).contains(&usize::from(variant)))
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, PartialEq, Deserialize, EnumCount)]
    enum Today {
        Name(String),
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize, EnumCount)]
    enum Later {
        Name(String),
        Keys([u64; 2]),
    }

    #[test]
    fn a_later_release_reads_todays_extensions_and_today_stops_at_a_later_one() {
        let mut bytes = append_extensions(&[Later::Name("a".into())], Vec::new());
        bytes.extend(b"rest");
        assert_eq!(take_extensions(2, &bytes), Ok((vec![Today::Name("a".into())], &b"rest"[..])));
        assert_eq!(take_extensions(2, &bytes), Ok((vec![Later::Name("a".into())], &b"rest"[..])));
        assert_eq!(take_extensions::<Today>(2, &bytes[..3]), Err(ExtensionError::Damaged));

        let bytes = append_extensions(&[Later::Name("a".into()), Later::Keys([1, 2])], Vec::new());
        assert_eq!(take_extensions::<Today>(2, &bytes), Err(ExtensionError::Unknown));
    }
}
