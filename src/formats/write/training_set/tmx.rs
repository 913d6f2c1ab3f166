//! Translation memories, in TMX 1.4.

use std::io::{self, Write};

use quick_xml::escape::partial_escape;

use super::exported_pair::ExportedPair;
use super::set_label::SetLabel;

pub fn write_header(out: &mut impl Write, label: SetLabel) -> io::Result<()> {
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4">
  <header creationtool="bitextd" creationtoolversion="{}" segtype="sentence" o-tmf="bitextd" adminlang="en" srclang="{}" datatype="plaintext"/>
  <body>"#,
        env!("CARGO_PKG_VERSION"),
        label.src
    )
}

/// Each side is labelled with its own script and region, where it came with any.
pub fn write_unit(out: &mut impl Write, label: SetLabel, pair: &ExportedPair) -> io::Result<()> {
    let tags =
        [pair.tags[0].or_more_specific(Some(label.src)), pair.tags[1].or_more_specific(Some(label.tgt))];
    // TMX wants the source's label to be that of the header, unless the unit states its own.
    let own_source = if tags[0] == label.src { String::new() } else { format!(r#" srclang="{}""#, tags[0]) };
    writeln!(out, r#"    <tu tuid="{}"{own_source}>"#, pair.id)?;
    writeln!(out, r#"      <prop type="x-score">{}</prop>"#, pair.score)?;
    writeln!(out, r#"      <prop type="x-weight">{}</prop>"#, pair.weight)?;
    writeln!(out, r#"      <prop type="x-machine">{}</prop>"#, pair.machine)?;
    writeln!(out, r#"      <prop type="x-quality">{}</prop>"#, pair.quality)?;
    for (side, lang) in tags.into_iter().enumerate() {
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
