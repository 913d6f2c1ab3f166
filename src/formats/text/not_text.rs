//! What to tell someone who gives a file that cannot be read as text.

use super::container::Container;

/// A signature, and the rest of a sentence about a file that starts with it.
const ADVICE: [(&[u8], &str); 6] = [
    (b"\xd0\xcf\x11\xe0", "is an old or encrypted Office document; save it as XLSX, as CSV or as text"),
    (b"7z\xbc\xaf", "is a 7z archive; unpack it"),
    (b"Rar!\x1a\x07", "is a RAR archive; unpack it"),
    (b"%PDF-", "is a PDF; extract its text"),
    (b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8 or UTF-16"),
    (b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8 or UTF-16"),
];

/// The rest of a sentence that says why a file which starts with `head` is refused, if it is.
pub fn refusal(head: &[u8], is_encoding_known: bool) -> Option<&'static str> {
    if let Some((_, advice)) = ADVICE.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Some(advice);
    }
    if let Some(container) = Container::of(head) {
        return Some(match container {
            Container::Zip => "is a zip archive or a spreadsheet, and text is needed here",
            Container::Tar => "is a tar archive, and text is needed here",
            Container::Parquet => "is Parquet, and text is needed here",
        });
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
