//! `bitextd combine` merges several machine translations of one text.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use bitextd_core::language::LangTag;
use bitextd_smt::combine::{Combiner, MAX_TOKENS, Method, Options, Outputs, Spelling, Tuned};
use bitextd_smt::metrics::{BleuStats, Reference, Tokenizer};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use rayon::prelude::*;
use strum::VariantNames;

use super::threads::ThreadArgs;
use crate::console::{counted, say, until_reader_leaves};
use crate::formats::read::system_outputs::CountedFile;
use crate::formats::text::is_stdin;
use crate::settings::Settings;
use crate::usage_error::UsageError;

const MAX_SYSTEMS: usize = 64;

/// The tuning lines are held in memory, and more than this gain little.
const MAX_TUNING_LINES: u64 = 2000;

/// The threads share batches of so many lines, or of fewer that have so many bytes.
const BATCH_LINES: usize = 256;
const BATCH_BYTES: usize = 8 << 20;

const EXAMPLES: &str = "\
Examples:
  bitextd combine a.en b.en c.en --lang en --tune first-500.en > combined.en
  bitextd combine a.zh b.zh c.zh --lang zh --method sentence > chosen.zh";

/// Merge several machine translations of a text into one
///
/// Prints one line for each line of the systems' outputs, in their case, spacing and punctuation. The methods
/// that choose words can break grammar, so take `--method sentence` for text that people will read.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Each system's output, with a translation on each line; `-` is standard input
    #[arg(value_name = "HYP", required = true)]
    systems: Vec<PathBuf>,
    /// The language of the translations
    #[arg(long, value_name = "LANG")]
    lang: LangTag,
    /// `sentence` chooses whole lines, `ter` and `ihmm` choose words, and `cascade` takes the best of all three
    #[arg(long, default_value_t = Method::Cascade)]
    #[arg(value_parser = PossibleValuesParser::new(Method::VARIANTS).try_map(|name| name.parse::<Method>()))]
    method: Method,
    /// References for the first lines, about 500, from which to learn how far to trust each system
    #[arg(long, value_name = "REF")]
    tune: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        ensure!(
            self.systems.len() <= MAX_SYSTEMS,
            UsageError(format!("{} systems were given, and the most is {MAX_SYSTEMS}", self.systems.len()))
        );
        ensure!(
            self.systems.iter().chain(&self.tune).filter(|path| is_stdin(path)).count() <= 1,
            UsageError("only one of the files can be standard input".into())
        );
        let read = |path: &PathBuf| CountedFile::read(path, self.lang.lang, settings.limits.record_bytes);
        let mut systems = Systems::new(self.systems.iter().map(read).collect::<Result<_>>()?)?;
        let mut references = self.tune.as_ref().map(read).transpose()?;

        let threads = self.threads.start_pool()?;
        until_reader_leaves(threads.install(|| self.combine(&mut systems, references.as_mut())))?;
        let unreadable_lines: u64 =
            systems.files.iter().chain(&references).map(|file| file.unreadable_lines).sum();
        ensure!(
            unreadable_lines == 0,
            "{} could not be read, and counted for nothing",
            counted(unreadable_lines, "line")
        );
        Ok(())
    }

    fn combine(&self, systems: &mut Systems, references: Option<&mut CountedFile>) -> Result<()> {
        let options = Options {
            method: self.method,
            system_count: systems.files.len(),
            spelling: Spelling::Running(self.lang.lang),
            language_model: None,
        };
        let mut out = BufWriter::new(std::io::stdout().lock());
        let mut print = |lines: Vec<String>| lines.iter().try_for_each(|line| writeln!(out, "{line}"));
        let combiner = if let Some(references) = references {
            let tuned = self.tune(options, systems, references)?;
            print(tuned.translations)?;
            tuned.combiner
        } else {
            say!("note: without --tune all systems are trusted alike, and the best of them may do better");
            Combiner::untuned(options)
        };
        while systems.lines_left > 0 {
            print(systems.next_batch()?.par_iter().map(|outputs| combiner.combine(outputs)).collect())?;
        }
        Ok(out.flush()?)
    }

    fn tune(
        &self,
        options: Options<'static>,
        systems: &mut Systems,
        file: &mut CountedFile,
    ) -> Result<Tuned<'static>> {
        ensure!(
            file.line_count <= systems.lines_left,
            "{} has {}, and each system has only {}: --tune takes references for the systems' first lines",
            file.name,
            counted(file.line_count, "line"),
            counted(systems.lines_left, "line")
        );
        if file.line_count > MAX_TUNING_LINES {
            say!("note: {}: tuning on the first {}", file.name, counted(MAX_TUNING_LINES, "line"));
        }
        let mut outputs = Vec::new();
        let mut references = Vec::new();
        for _ in 0..file.line_count.min(MAX_TUNING_LINES) {
            outputs.push(systems.next_line()?);
            references.push(file.next_line()?.unwrap_or_default());
        }
        let tuned = Combiner::tune(options, &outputs, &references);
        ensure!(
            !tuned.lines_used.is_empty(),
            "{} has no line to tune on: that needs a reference that is not empty, \
             and texts of at most {MAX_TOKENS} tokens",
            file.name
        );
        self.report(&tuned, systems, &outputs, &references);
        Ok(tuned)
    }

    /// Tells each system's weight, and the BLEU of each and of the combination on the tuning lines.
    fn report(&self, tuned: &Tuned, systems: &Systems, outputs: &[Outputs], references: &[String]) {
        /// Even a poor system scores more than this against references that belong to its lines.
        const LEAST_LIKELY_BLEU: f64 = 3.0;
        let tokenizer = Tokenizer::of(self.lang.lang);
        let mut of_systems = vec![BleuStats::default(); systems.files.len()];
        let mut of_combination = BleuStats::default();
        for line in &tuned.lines_used {
            let reference = Reference::new(&references[*line], tokenizer);
            of_combination += reference.compare(&tuned.translations[*line]);
            for (stats, list) in of_systems.iter_mut().zip(&outputs[*line]) {
                *stats += reference.compare(list.first().map_or("", String::as_str));
            }
        }
        say!("Tuned on {}.\n  BLEU  weight", counted(tuned.lines_used.len() as u64, "line"));
        for ((file, stats), weight) in
            systems.files.iter().zip(&of_systems).zip(tuned.combiner.system_weights())
        {
            say!("{:6.2}  {weight:6.2}  {}", stats.score(), file.name);
        }
        say!("{:6.2}          combined by {}", of_combination.score(), self.method);
        if let Some(system) = tuned.combiner.unbeaten_system() {
            say!(
                "note: no combination beat {} on these lines, so its lines are taken",
                systems.files[system].name
            );
        }
        if of_systems.iter().all(|stats| stats.score() < LEAST_LIKELY_BLEU) {
            say!(
                "warning: no system comes near the references; check --lang, and that they are \
                 for the first lines"
            );
        }
    }
}

/// The systems' files, read side by side.
struct Systems {
    files: Vec<CountedFile>,
    lines_left: u64,
}

impl Systems {
    fn new(files: Vec<CountedFile>) -> Result<Self> {
        let lines_left = files[0].line_count;
        if files.iter().any(|file| file.line_count != lines_left) {
            let count_of = |file: &CountedFile| format!("{} has {}", file.name, file.line_count);
            bail!(
                "the files differ in their numbers of lines: {}",
                Vec::from_iter(files.iter().map(count_of)).join(", ")
            );
        }
        Ok(Systems { files, lines_left })
    }

    fn next_line(&mut self) -> Result<Outputs> {
        self.lines_left -= 1;
        self.files.iter_mut().map(|file| Ok(Vec::from_iter(file.next_line()?))).collect()
    }

    fn next_batch(&mut self) -> Result<Vec<Outputs>> {
        let mut batch = Vec::new();
        let mut bytes = 0;
        while self.lines_left > 0 && batch.len() < BATCH_LINES && bytes < BATCH_BYTES {
            let outputs = self.next_line()?;
            bytes += outputs.iter().flatten().map(String::len).sum::<usize>();
            batch.push(outputs);
        }
        Ok(batch)
    }
}
