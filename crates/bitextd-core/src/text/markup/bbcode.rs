//! Removes the BBCode of forums and games: `[b]…[/b]`, `[color=red]`. An index such as `x[i]` stays.

use std::borrow::Cow;

const ELEMENTS: [&str; 16] = [
    "b", "i", "u", "s", "url", "color", "colour", "bgcolor", "size", "font", "center", "quote", "code",
    "img", "spoiler", "list",
];

/// A longer tag is left as text.
const LONGEST_TAG: usize = 512;

struct Tag {
    /// Its index in [`ELEMENTS`].
    element: usize,
    start: usize,
    end: usize,
    is_closing: bool,
    has_value: bool,
}

pub fn remove_bbcode(text: &str) -> Cow<'_, str> {
    let mut last_closed_at = [0; ELEMENTS.len()];
    for tag in tags(text).filter(|tag| tag.is_closing) {
        last_closed_at[tag.element] = tag.start;
    }
    let mut kept = String::new();
    let mut copied_to = 0;
    for tag in tags(text) {
        let name = ELEMENTS[tag.element];
        // One letter with a value is an index, as in `x[i=1]`.
        if tag.is_closing || (tag.has_value && name.len() > 1) || last_closed_at[tag.element] > tag.start {
            let is_address_of_image = name == "img" && tag.is_closing && copied_to > 0;
            if !is_address_of_image {
                kept.push_str(&text[copied_to..tag.start]);
            }
            if matches!(name, "quote" | "center" | "list") {
                kept.push(' ');
            }
            copied_to = tag.end;
        }
    }
    if copied_to == 0 { Cow::Borrowed(text) } else { Cow::Owned(kept + &text[copied_to..]) }
}

fn tags(text: &str) -> impl Iterator<Item = Tag> {
    memchr::memchr_iter(b'[', text.as_bytes()).filter_map(|start| {
        let rest = &text.as_bytes()[start + 1..text.len().min(start + LONGEST_TAG)];
        let length = memchr::memchr2(b'[', b']', rest).filter(|length| rest[*length] == b']')?;
        let inside = &text[start + 1..start + 1 + length];
        let (name, value) = inside.split_once('=').unwrap_or((inside, ""));
        let bare_name = name.strip_prefix('/').unwrap_or(name);
        Some(Tag {
            element: ELEMENTS.iter().position(|element| element.eq_ignore_ascii_case(bare_name))?,
            start,
            end: start + length + 2,
            is_closing: bare_name.len() < name.len(),
            has_value: !value.is_empty(),
        })
    })
}
