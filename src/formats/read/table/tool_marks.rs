//! What aligners and translation tools write into a table, and is no part of its text.

/// Wordfast starts a memory with a row of its settings, each after a per cent sign.
pub fn is_wordfast_banner(cells: &[String]) -> bool {
    cells.len() >= 7 && cells[..7].iter().all(|cell| cell.starts_with('%'))
}

/// Wordfast writes an inline code as `&tA;`, and a byte of Windows-1252 as `&'92;`.
pub fn without_wordfast_codes(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (code, rest) = piece.split_once(';').unwrap_or_default();
        let is_inline_code =
            matches!(code.as_bytes(), [b't', b'A'..=b'Z' | b'0'..=b'9'] | [b't', b'A'..=b'Z', _]);
        match code.strip_prefix('\'').and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => plain.extend([&encoding_rs::WINDOWS_1252.decode(&[byte]).0, rest]),
            None if is_inline_code => plain.push_str(rest),
            None => plain.extend(["&", piece]),
        }
    }
    plain
}

/// hunalign puts this mark between the sentences that it has merged.
pub fn without_hunalign_joiners(text: String) -> String {
    const JOINER: &str = " ~~~ ";
    if text.contains(JOINER) { text.replace(JOINER, " ") } else { text }
}

/// Bitextor may follow a sentence with a tab and its place, such as `p3:12s1/2`.
pub fn without_paragraph_id(line: &str) -> &str {
    let is_id = |field: &str| {
        field.starts_with('p')
            && field.ends_with(|c: char| c.is_ascii_digit())
            && field.chars().all(|c| c.is_ascii_digit() || "ps:/-".contains(c))
    };
    match line.split_once('\t') {
        Some((sentence, fields)) if fields.split('\t').next().is_some_and(is_id) => sentence,
        _ => line,
    }
}
