//! Reads a tuning set or a test set through the reader of corpora, so that it may have any of their forms.
//!
//! The plain form has a source, a tab and a reference on each line. Other scorers read such a file with
//! `cut`, so it is taken more strictly than a corpus is: quotes are text, further columns are ignored, and
//! a blank line keeps its place. A file is therefore read once in that form and once in the form that is
//! detected, and the plain reading stands where both find the pairs in the same place.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use bitextd_core::record::{Body, Fault, Input, Limits};

use crate::formats::read::{Column, Format, InputOptions, Quotes, Unreadable, is_container};
use crate::formats::text::{Lines, is_stdin, name_of, open_text};
use crate::formats::write::training_set::Direction;
use crate::usage_error::UsageError;

/// A source and its reference, as they stand in the file. Both are empty for a blank line.
#[derive(Default)]
pub struct SetPair {
    /// How messages call the pair: by file and line, or by file and id if it has one.
    pub place: String,
    pub source: String,
    pub reference: String,
    /// The file names its languages, and has the reference's first.
    pub was_reversed: bool,
}

/// Reads the pairs in `direction`. A record that cannot be read is an error, for it would change the score.
pub fn read_set(path: &Path, direction: Direction, limits: &Limits) -> Result<Vec<SetPair>> {
    let file = SetFile { path, name: name_of(path), direction, limits };
    if path.is_file() && is_container(path) {
        return file.read(SetForm::Detected).into_pairs();
    }
    let plain = file.read(SetForm::Plain);
    // A pipe can be read only once.
    if is_stdin(path) || !path.is_file() {
        return Ok(with_blank_lines(plain.into_pairs()?, 0));
    }
    let line_for_line = match file.other_half() {
        // The lines of SGML are not those of its segments.
        Some(other_half) if path.extension() == Some("sgm".as_ref()) => {
            return file.read(SetForm::TwoFiles { other_half }).into_pairs();
        }
        Some(other_half) if plain.pairs.is_empty() => file.read(SetForm::TwoFiles { other_half }),
        _ => {
            let detected = file.read(SetForm::Detected);
            if detected.shows_another_form_than(&plain) {
                return detected.into_pairs();
            }
            plain
        }
    };
    Ok(with_blank_lines(line_for_line.into_pairs()?, file.count_lines()?))
}

#[derive(PartialEq)]
enum SetForm {
    Plain,
    /// The file has one language, and its other half has the other.
    TwoFiles {
        other_half: PathBuf,
    },
    Detected,
}

struct SetFile<'a> {
    path: &'a Path,
    name: String,
    direction: Direction,
    limits: &'a Limits,
}

impl SetFile<'_> {
    /// Finds `dev.en` beside `dev.zh`, or `dev-ref.en.sgm` beside `dev-src.zh.sgm`, and the other way round.
    fn other_half(&self) -> Option<PathBuf> {
        let Direction { src, tgt } = self.direction;
        let name = self.path.file_name()?.to_str()?;
        let ending = if name.ends_with(".sgm") { ".sgm" } else { "" };
        let (start, lang) = name.strip_suffix(ending)?.rsplit_once('.')?;
        let (_, other) = [(src, tgt), (tgt, src)].into_iter().find(|(own, _)| lang == own.as_str())?;
        let starts = [start.replace("-src", "-ref"), start.replace("-ref", "-src")];
        let candidates = std::iter::once(start).chain(starts.iter().map(String::as_str));
        candidates
            .map(|start| self.path.with_file_name(format!("{start}.{other}{ending}")))
            .find(|path| path.is_file())
    }

    /// The reader gives no sign of blank lines at the end of a file.
    fn count_lines(&self) -> Result<usize> {
        Ok(Lines::new(open_text(self.path)?, self.limits.record_bytes).map_while(Result::ok).count())
    }

    fn input_options(&self, form: &SetForm) -> InputOptions {
        let mut options = InputOptions {
            files: vec![self.path.into()],
            src_lang: Some(self.direction.src.into()),
            tgt_lang: Some(self.direction.tgt.into()),
            ..InputOptions::default()
        };
        match form {
            SetForm::Plain => {
                options.format = Some(Format::Tsv);
                options.delimiter = Some("\t".into());
                options.quotes = Some(Quotes::Literal);
                options.header = Some(0);
                options.src_col = Some(Column::Index(0));
                options.tgt_col = Some(Column::Index(1));
            }
            SetForm::TwoFiles { other_half } => {
                options.format = Some(Format::Moses);
                options.files.push(other_half.clone());
            }
            SetForm::Detected => {}
        }
        options
    }

    fn read(&self, form: SetForm) -> SetReading {
        let records = match self.input_options(&form).open(self.limits) {
            Ok(records) => records,
            Err(error) => return SetReading { pairs: Vec::new(), first_error: Some(error) },
        };
        let mut reading = SetReading { pairs: Vec::new(), first_error: None };
        for record in records {
            let pair = record.and_then(|record| match record {
                Ok(input) => self.pair_of_record(input),
                Err(unreadable) => self.pair_of_unreadable(unreadable, &form),
            });
            match pair {
                Ok(pair) => reading.pairs.push(pair),
                Err(error) => reading.first_error = reading.first_error.or(Some(error)),
            }
        }
        reading
    }

    fn pair_of_record(&self, input: Input) -> Result<SetPair> {
        let place = self.place_of(&input.id);
        let written = Direction { src: input.src_lang, tgt: input.tgt_lang };
        if written.langs() != self.direction.langs() {
            bail!("{place}: the pair is {written}, and the corpus is {}", self.direction);
        }
        let Body::Pair { src, tgt } = input.body else {
            bail!("{place}: these are two documents, and a set needs pairs of sentences");
        };
        Ok(if written.src == self.direction.src {
            SetPair { place, source: src, reference: tgt, was_reversed: false }
        } else {
            SetPair { place, source: tgt, reference: src, was_reversed: true }
        })
    }

    /// The reader refuses a row that has more columns than the others, which the plain form allows.
    fn pair_of_unreadable(&self, unreadable: Unreadable, form: &SetForm) -> Result<SetPair> {
        let Unreadable { invalid, bytes } = unreadable;
        let place = self.place_of(&invalid.doc);
        if *form == SetForm::Plain
            && invalid.fault != Fault::OverLimit
            && let Ok(row) = std::str::from_utf8(&bytes)
        {
            let [source, reference, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
                bail!("{place}: there is no tab between a source and its reference");
            };
            return Ok(SetPair {
                place,
                source: source.into(),
                reference: reference.into(),
                was_reversed: false,
            });
        }
        Err(anyhow!(invalid.error).context(place))
    }

    /// The id of a record that has none of its own is its file and line already.
    fn place_of(&self, id: &str) -> String {
        let names_file = |name: &str| id.strip_prefix(name).is_some_and(|rest| rest.starts_with(':'));
        if names_file(&self.name) || self.other_half().is_some_and(|path| names_file(&name_of(&path))) {
            id.into()
        } else {
            format!("{}: {id}", self.name)
        }
    }
}

/// What came of reading a file in one form.
struct SetReading {
    pairs: Vec<SetPair>,
    first_error: Option<anyhow::Error>,
}

impl SetReading {
    fn into_pairs(self) -> Result<Vec<SetPair>> {
        self.first_error.map_or(Ok(self.pairs), Err)
    }

    /// Whether this reading, of the detected form, shows that the file is not in the plain form.
    fn shows_another_form_than(&self, plain: &SetReading) -> bool {
        match (self.pairs.first(), &self.first_error) {
            // The plain reading of a table with a header starts with that header.
            (Some(first), None) => {
                !plain.pairs.first().is_some_and(|pair| is_same_but_for_quotes(pair, first))
            }
            // The error may have cost this reading its first rows.
            (Some(first), Some(_)) => !plain.pairs.iter().any(|pair| is_same_but_for_quotes(pair, first)),
            // A usage error says that no form was detected, and asks for flags that a set does not have.
            (None, Some(error)) => !error.is::<UsageError>(),
            (None, None) => false,
        }
    }
}

fn is_same_but_for_quotes(one: &SetPair, other: &SetPair) -> bool {
    let bare = |text: &str| text.replace('"', "").trim().to_owned();
    let [one, other] = [one, other].map(|pair| [bare(&pair.source), bare(&pair.reference)]);
    // The reader turns round columns that it has found by their languages.
    one == other || one.iter().eq(other.iter().rev())
}

/// Puts back the blank lines that the reader passes over, so that translations stay in step with the file.
fn with_blank_lines(pairs: Vec<SetPair>, line_count: usize) -> Vec<SetPair> {
    let mut lines = Vec::new();
    for pair in pairs {
        let line_number: usize =
            pair.place.rsplit(':').next().and_then(|number| number.parse().ok()).unwrap_or(0);
        lines.resize_with(lines.len().max(line_number.saturating_sub(1)), SetPair::default);
        lines.push(pair);
    }
    lines.resize_with(lines.len().max(line_count), SetPair::default);
    lines
}
