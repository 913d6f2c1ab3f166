//! What each element does to the text around it.

#[derive(Clone, Copy, PartialEq)]
pub enum Element {
    /// It may stand inside a word.
    Inline,
    /// It marks text that was taken out, so a number in it is no part of the next one.
    Deleted,
    Superscript,
    Subscript,
    /// It has no content, and leaves nothing behind.
    Void,
    LineBreak,
    /// It stands between words.
    Block,
    /// A ruby annotation, which says how the word before it is read.
    Reading,
    /// Its content is a program or a style sheet.
    Code,
    /// A control of a form, or a part of a page's head. Manuals speak of these more often than text has them.
    Control,
    Unknown,
}

impl Element {
    pub fn named(name: &[u8]) -> Self {
        match str::from_utf8(&name.to_ascii_lowercase()).unwrap_or_default() {
            "a" | "abbr" | "acronym" | "b" | "bdi" | "bdo" | "big" | "cite" | "code" | "color" | "dfn"
            | "em" | "font" | "i" | "ins" | "kbd" | "mark" | "nobr" | "o:p" | "q" | "rb" | "ruby"
            | "samp" | "size" | "small" | "span" | "strong" | "tt" | "u" | "var" => Element::Inline,
            "del" | "s" | "strike" => Element::Deleted,
            "sup" => Element::Superscript,
            "sub" => Element::Subscript,
            "img" | "wbr" => Element::Void,
            "br" | "hr" => Element::LineBreak,
            "address" | "article" | "aside" | "blockquote" | "body" | "caption" | "center" | "dd"
            | "details" | "div" | "dl" | "dt" | "figcaption" | "figure" | "footer" | "h1" | "h2" | "h3"
            | "h4" | "h5" | "h6" | "header" | "html" | "li" | "main" | "nav" | "ol" | "p" | "pre"
            | "section" | "summary" | "table" | "tbody" | "td" | "tfoot" | "th" | "thead" | "tr" | "ul" => {
                Element::Block
            }
            "rp" | "rt" | "rtc" => Element::Reading,
            "script" | "style" => Element::Code,
            "button" | "fieldset" | "form" | "head" | "iframe" | "label" | "legend" | "option" | "select"
            | "textarea" | "title" => Element::Control,
            _ => Element::Unknown,
        }
    }
}
