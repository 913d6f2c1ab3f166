//! What to tell someone who gives a file that cannot be read as text.

/// Where a signature stands, the signature, and the rest of a sentence about such a file.
const ADVICE: [(usize, &[u8], &str); 10] = [
    (0, b"\xfd7zXZ\0", "is compressed with xz; pipe it through `xz -dc`"),
    (4, b"1AY&SY", "is compressed with bzip2; pipe it through `bzip2 -dc`"),
    (0, b"PK\x03\x04", "is a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "is an Office document; save it as CSV or as text"),
    (0, b"7z\xbc\xaf", "is a 7z archive; unpack it"),
    (0, b"PAR1\x15", "is Parquet, which is written but not read; convert it to JSON Lines"),
    (0, b"%PDF-", "is a PDF; extract its text"),
    (256, b"\0ustar", "is a tar archive; unpack it"),
    (0, b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8 or UTF-16"),
    (0, b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8 or UTF-16"),
];

/// The rest of a sentence that says why a file which starts with `head` is refused, if it is.
pub fn refusal(head: &[u8], is_encoding_known: bool) -> Option<&'static str> {
    for (offset, signature, advice) in ADVICE {
        if head.get(offset..).is_some_and(|rest| rest.starts_with(signature)) {
            return Some(advice);
        }
    }
    (!is_encoding_known && has_zeros_throughout(head)).then_some(
        "is full of zero bytes; if it is UTF-16 with no byte-order mark, save it as UTF-8, \
         or read a corpus with --encoding utf-16le or utf-16be",
    )
}

/// Zero bytes in a few lines are the trouble of those lines alone.
pub fn has_zeros_throughout(head: &[u8]) -> bool {
    const MIN_ZEROS: usize = 4;
    let lines = || head.split(|&byte| byte == b'\n');
    let lines_with_zeros = || lines().filter(|line| line.contains(&0));
    // In UTF-16 some Chinese characters have the byte of a line feed, so not every line has a zero.
    memchr::memchr_iter(0, head).count() >= MIN_ZEROS
        && lines_with_zeros().count() * 3 >= lines().count()
        && lines_with_zeros().map(<[u8]>::len).sum::<usize>() * 2 > head.len()
}
