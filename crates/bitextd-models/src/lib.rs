//! The files of `models/`, as bytes. They are a crate of their own, so that a change of the code does not
//! compile them again. It promises nothing to other programs than bitextd.

#[repr(align(8))]
struct Aligned<T: ?Sized>(T);

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$({
            static BYTES: &Aligned<[u8]> =
                &Aligned(*include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/models/", $name)));
            ($name, &BYTES.0)
        }),*]
    };
}

/// Each file's name and bytes. The bytes are aligned so that tables of numbers can be used where they lie.
#[inline(never)]
pub fn files() -> &'static [(&'static str, &'static [u8])] {
    static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
    FILES
}
