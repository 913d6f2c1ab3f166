//! The `README.md` of a Hugging Face data set. Its YAML head tells `datasets` which files make up each
//! language pair, and that `translation` is a translation.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::set_label::SetLabel;
use super::split::Split;

pub const FILE_NAME: &str = "README.md";

const DESCRIPTION: &str = "\
| column | holds |
| --- | --- |
| `id` | a hash of the languages and the text |
| `translation` | the text in each language |
| `score` | the probability that the sides translate each other |
| `weight` | how much the pair should count in training; about 1 on average |
| `machine` | the probability that a person would take the pair for machine translation |
| `quality` | the probability that it is a translation, and not such a one |

`manifest.json` says what the set was made from, and which models and settings judged it.
The text is under the terms of its sources, which this card does not know: add a `license` before you publish it.";

pub struct CardEntry<'a> {
    pub label: SetLabel,
    pub split: Split,
    pub pairs: u64,
    pub file_name: &'a str,
}

/// The entries of one language pair stand together. Codes are quoted, since YAML reads `no` as false.
pub fn write(out: &mut impl Write, entries: &[CardEntry]) -> io::Result<()> {
    let configs: Vec<_> = entries.chunk_by(|entry, next| entry.label == next.label).collect();
    let tags = entries.iter().flat_map(|entry| [entry.label.src, entry.label.tgt]);
    let langs: BTreeSet<_> = tags.map(|tag| tag.lang.to_string()).collect();
    writeln!(out, "---\ntask_categories: [translation]\nlanguage: {:?}\nconfigs:", Vec::from_iter(langs))?;
    for config in &configs {
        writeln!(out, "- config_name: \"{}\"\n  data_files:", config[0].label)?;
        for CardEntry { split, file_name, .. } in *config {
            writeln!(out, "  - split: {split}\n    path: {file_name}")?;
        }
    }
    writeln!(out, "dataset_info:")?;
    for config in &configs {
        let label = config[0].label;
        writeln!(
            out,
            "- config_name: \"{label}\"
  features:
  - {{name: id, dtype: string}}
  - {{name: translation, dtype: {{translation: {{languages: {:?}}}}}}}
  - {{name: score, dtype: float32}}
  - {{name: weight, dtype: float32}}
  - {{name: machine, dtype: float32}}
  - {{name: quality, dtype: float32}}",
            label.side_names()
        )?;
    }
    writeln!(out, "---\n\n# Parallel sentences\n")?;
    writeln!(out, "Judged and weighted by bitextd {}.\n", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "| configuration | split | pairs |\n| --- | --- | --- |")?;
    for CardEntry { label, split, pairs, .. } in entries {
        writeln!(out, "| `{label}` | {split} | {pairs} |")?;
    }
    writeln!(out, "\n{DESCRIPTION}")
}
