//! JSON lines in the layout of Hugging Face's translation data sets.

use std::io::Write;

use super::exported_pair::ExportedPair;

/// Every line has the same fields with the same types, since Arrow infers them from the first lines.
pub fn write_line(out: &mut impl Write, side_names: &[String; 2], pair: &ExportedPair) -> anyhow::Result<()> {
    let [src, tgt] = side_names;
    let id = pair.id;
    let src_text = serde_json::to_string(pair.text[0])?;
    let tgt_text = serde_json::to_string(pair.text[1])?;
    let score = serde_json::to_string(&pair.score)?;
    let weight = serde_json::to_string(&pair.weight)?;
    let machine = serde_json::to_string(&pair.machine)?;
    let quality = serde_json::to_string(&pair.quality)?;
    let translation = format_args!(r#"{{"{src}":{src_text},"{tgt}":{tgt_text}}}"#);
    write!(out, r#"{{"id":"{id}","translation":{translation},"score":{score},"weight":{weight}"#)?;
    writeln!(out, r#","machine":{machine},"quality":{quality}}}"#)?;
    Ok(())
}
