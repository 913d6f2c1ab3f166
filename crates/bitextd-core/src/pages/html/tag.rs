//! The elements of HTML, in the classes that matter to a page's text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// It may hold anything, as `div` does.
    Container,
    Section,
    Paragraph,
    Title,
    Heading,
    List,
    Item,
    Table,
    Row,
    Cell,
    Quotation,
    Preformatted,
    /// `hr`, which ends a block and holds nothing.
    Rule,
    LineBreak,
    Link,
    InlineCode,
    Inline,
    /// What it holds is no part of the text: a script, a drawing or a control.
    Unread,
    /// It has no content and no end tag.
    Void,
    /// `html`, `head` and `body`, and the groups in a table. A page may leave them out, so they count for nothing.
    Frame,
}

impl Tag {
    pub fn named(name: &[u8]) -> Tag {
        match name {
            b"div" | b"main" | b"article" | b"aside" | b"nav" | b"header" | b"footer" | b"form"
            | b"figure" | b"center" | b"address" | b"fieldset" | b"details" | b"dialog" | b"hgroup"
            | b"search" => Tag::Container,
            b"section" => Tag::Section,
            b"p" | b"figcaption" | b"caption" | b"summary" | b"legend" => Tag::Paragraph,
            b"h1" => Tag::Title,
            b"h2" | b"h3" | b"h4" | b"h5" | b"h6" => Tag::Heading,
            b"ul" | b"ol" | b"dl" | b"menu" | b"dir" => Tag::List,
            b"li" | b"dt" | b"dd" => Tag::Item,
            b"table" => Tag::Table,
            b"tr" => Tag::Row,
            b"td" | b"th" => Tag::Cell,
            b"blockquote" => Tag::Quotation,
            b"pre" | b"xmp" | b"listing" => Tag::Preformatted,
            b"hr" => Tag::Rule,
            b"br" => Tag::LineBreak,
            b"a" => Tag::Link,
            b"code" | b"tt" | b"kbd" | b"samp" => Tag::InlineCode,
            b"script" | b"style" | b"noscript" | b"template" | b"title" | b"svg" | b"canvas" | b"iframe"
            | b"object" | b"video" | b"audio" | b"select" | b"datalist" | b"textarea" | b"button" | b"rt"
            | b"rp" | b"annotation" | b"noembed" | b"noframes" => Tag::Unread,
            b"img" | b"input" | b"link" | b"meta" | b"base" | b"area" | b"col" | b"embed" | b"source"
            | b"track" | b"wbr" | b"param" | b"option" | b"frame" | b"basefont" => Tag::Void,
            b"html" | b"head" | b"body" | b"tbody" | b"thead" | b"tfoot" | b"colgroup" => Tag::Frame,
            _ => Tag::Inline,
        }
    }

    /// Whether it starts on a line of its own, and may hold text.
    pub fn is_block(self) -> bool {
        use Tag::*;
        !matches!(self, Rule | LineBreak | Link | InlineCode | Inline | Unread | Void | Frame)
    }
}
