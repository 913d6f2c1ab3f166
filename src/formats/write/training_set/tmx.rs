//! Translation memories, in TMX 1.4.

use std::io::{self, Write};

use quick_xml::escape::partial_escape;

use super::direction::Direction;
use super::exported_pair::ExportedPair;

pub fn write_header(out: &mut impl Write, direction: Direction) -> io::Result<()> {
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4">
  <header creationtool="bitextd" creationtoolversion="{}" segtype="sentence" o-tmf="bitextd" adminlang="en" srclang="{}" datatype="plaintext"/>
  <body>"#,
        env!("CARGO_PKG_VERSION"),
        direction.src
    )
}

pub fn write_unit(out: &mut impl Write, direction: Direction, pair: &ExportedPair) -> io::Result<()> {
    writeln!(out, r#"    <tu tuid="{}">"#, pair.id)?;
    writeln!(out, r#"      <prop type="x-score">{}</prop>"#, pair.score)?;
    writeln!(out, r#"      <prop type="x-weight">{}</prop>"#, pair.weight)?;
    for (side, lang) in [direction.src, direction.tgt].into_iter().enumerate() {
        write!(out, r#"      <tuv xml:lang="{lang}">"#)?;
        if let Some(url) = pair.urls[side] {
            write!(out, r#"<prop type="source-document">{}</prop>"#, escaped(url))?;
        }
        writeln!(out, "<seg>{}</seg></tuv>", escaped(pair.text[side]))?;
    }
    writeln!(out, "    </tu>")
}

pub fn write_footer(out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"  </body>\n</tmx>\n")
}

fn escaped(text: &str) -> String {
    // XML has no way to write these characters, not even as references.
    let is_forbidden = |c: char| c < ' ' || matches!(c, '\u{fffe}' | '\u{ffff}');
    partial_escape(text.replace(is_forbidden, "\u{fffd}")).into_owned()
}
