//! Whether an inline code of TMX or XLIFF stood between two words in the original file.

/// Types of codes, without the `x-` or `xlf:` before them. TMX has `lb`, `pb` and `cb` for a break of a
/// line, a page and a column.
const BREAK_TYPES: [&str; 12] = [
    "lb",
    "pb",
    "cb",
    "br",
    "tab",
    "break",
    "linebreak",
    "pagebreak",
    "newline",
    "nbsp",
    "space",
    "paragraph",
];

/// Elements of HTML, Word and OpenDocument, without their prefix.
const BREAK_ELEMENTS: [&str; 23] = [
    "br",
    "tab",
    "ptab",
    "cr",
    "line-break",
    "p",
    "div",
    "li",
    "dd",
    "dt",
    "td",
    "th",
    "tr",
    "tc",
    "hr",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "lb",
    "pb",
];

/// Control words of RTF, and escapes of programs.
const BREAK_COMMANDS: [&str; 10] = ["line", "tab", "par", "page", "column", "cell", "sect", "n", "r", "t"];

pub fn is_break_type(code_type: &str) -> bool {
    let code_type = code_type.to_ascii_lowercase();
    let name = code_type.rsplit(':').next().unwrap_or_default().trim_start_matches("x-");
    BREAK_TYPES.contains(&name.trim_start_matches("html-").replace(['-', '_'], "").as_str())
}

/// `code` is the markup of the original, still escaped.
pub fn is_break_code(code: &str) -> bool {
    // memoQ wraps the original in an element of its own, and so escapes it twice.
    let code = html_escape::decode_html_entities(code);
    let code = html_escape::decode_html_entities(&code).to_ascii_lowercase();
    let has_element = code.split('<').skip(1).any(|tag| {
        let tag = tag.trim_start_matches('/');
        let name = tag.split(|c: char| c.is_whitespace() || "/>".contains(c)).next().unwrap_or_default();
        let is_white_character = name == "mq:ch" && tag.contains(['\t', '\n', '\u{a0}']);
        is_white_character || BREAK_ELEMENTS.contains(&name.rsplit(':').next().unwrap_or_default())
    });
    let has_command = code.split('\\').skip(1).any(|command| {
        BREAK_COMMANDS.contains(&command.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default())
    });
    has_element || has_command || !code.is_empty() && code.trim().is_empty()
}
