//! Features as hashes: facts about words and states are mixed into atoms, and atoms into features.

/// One fact about a word or a state, as 32 well-mixed bits.
pub type Atom = u32;

/// The hash of a template and its atoms.
pub type Feature = u32;

/// Mixes a small number into an atom.
pub const fn atom(value: u32) -> Atom {
    let spread = value.wrapping_add(0x7f4a_7c15).wrapping_mul(0x9e37_79b1);
    (spread ^ (spread >> 15)).wrapping_mul(0x85eb_ca6b)
}

/// Atoms are mixed already, so a rotation is enough to tell their places apart.
pub const fn join(first: Atom, second: Atom) -> Atom {
    first.rotate_left(7).wrapping_add(second)
}

/// An array with one feature for each bracketed list of atoms. The templates of a table are numbered
/// from `first`, and no two may share a number.
macro_rules! features {
    (from $first:literal: $([$($part:expr),*])*) => {{
        let mut template = $first - 1;
        [$({
            template += 1;
            let feature = $crate::models::syntax::shift_reduce::features::atom(template << 16);
            $(let feature = $crate::models::syntax::shift_reduce::features::join(feature, $part);)*
            feature
        }),*]
    }};
}
pub(super) use features;
