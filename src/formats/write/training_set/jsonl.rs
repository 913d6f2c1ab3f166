//! JSON lines in the layout of Hugging Face's translation data sets.

use std::io::Write;

use super::direction::Direction;
use super::exported_pair::ExportedPair;

/// Every line has the same fields with the same types, since Arrow infers them from the first lines.
pub fn write_line(out: &mut impl Write, direction: Direction, pair: &ExportedPair) -> anyhow::Result<()> {
    let Direction { src, tgt } = direction;
    let id = pair.id;
    let src_text = serde_json::to_string(pair.text[0])?;
    let tgt_text = serde_json::to_string(pair.text[1])?;
    let score = serde_json::to_string(&pair.score)?;
    let weight = serde_json::to_string(&pair.weight)?;
    let translation = format_args!(r#"{{"{src}":{src_text},"{tgt}":{tgt_text}}}"#);
    writeln!(out, r#"{{"id":"{id}","translation":{translation},"score":{score},"weight":{weight}}}"#)?;
    Ok(())
}
