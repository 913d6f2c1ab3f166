//! The ARPA format, in which SRILM and KenLM exchange models. Its logarithms are to base 10.

use std::f32::consts::LN_10;
use std::io::{self, BufRead, Write};

use anyhow::{Context, Result, bail, ensure};

use super::ngrams::{EMPTY_NGRAM, Ngram, NgramId, NgramList};
use crate::vocabulary::{Vocabulary, WordId};

pub fn write(out: &mut dyn Write, list: &NgramList, vocabulary: &Vocabulary) -> io::Result<()> {
    let max_order = list.ngrams.iter().map(|ngram| ngram.order).max().unwrap_or(0);
    let ngrams_of_order = |order| list.ngrams.iter().filter(move |ngram| ngram.order == order);
    writeln!(out, "\\data\\")?;
    for order in 1..=max_order {
        writeln!(out, "ngram {order}={}", ngrams_of_order(order).count())?;
    }
    for order in 1..=max_order {
        writeln!(out, "\n\\{order}-grams:")?;
        for ngram in ngrams_of_order(order) {
            write!(out, "{}\t{}", ngram.log_probability.min(0.0) / LN_10, spell(ngram, list, vocabulary))?;
            if order < max_order {
                write!(out, "\t{}", ngram.log_backoff / LN_10)?;
            }
            writeln!(out)?;
        }
    }
    writeln!(out, "\n\\end\\")
}

fn spell(ngram: &Ngram, list: &NgramList, vocabulary: &Vocabulary) -> String {
    let mut words = Vec::new();
    let mut prefix = ngram;
    for _ in 0..ngram.order {
        words.push(vocabulary.spelling(prefix.last_word));
        prefix = list.get(prefix.context);
    }
    words.reverse();
    words.join(" ")
}

/// Reads a model, and adds its words to the vocabulary. Errors call the input `file_name`.
pub fn read(input: impl BufRead, file_name: &str, vocabulary: &mut Vocabulary) -> Result<NgramList> {
    let mut parser = ArpaParser { list: NgramList::new(), section: Section::Preamble, announced_ngrams: 0 };
    for (index, line) in input.lines().enumerate() {
        let place = || format!("{file_name}:{}", index + 1);
        let line = line.with_context(place)?;
        parser.parse_line(line.trim_ascii(), vocabulary).with_context(place)?;
        if parser.section == Section::End {
            return Ok(parser.list);
        }
    }
    ensure!(
        parser.section != Section::Preamble,
        "{file_name} is not a language model in ARPA format: it has no \\data\\ line"
    );
    bail!("{file_name} is cut short: it has no \\end\\ line")
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// Anything may stand before the `\data\` line.
    Preamble,
    Header,
    Ngrams {
        order: u8,
    },
    End,
}

struct ArpaParser {
    list: NgramList,
    section: Section,
    /// How many n-grams the header announces, of all orders together.
    announced_ngrams: usize,
}

impl ArpaParser {
    fn parse_line(&mut self, line: &str, vocabulary: &mut Vocabulary) -> Result<()> {
        if self.section == Section::Preamble {
            if line == "\\data\\" {
                self.section = Section::Header;
            }
            Ok(())
        } else if line.is_empty() {
            Ok(())
        } else if line == "\\end\\" {
            self.end_model()
        } else if let Some(order) = line.strip_prefix('\\').and_then(|rest| rest.strip_suffix("-grams:")) {
            self.start_section(order)
        } else if let Section::Ngrams { order } = self.section {
            self.parse_ngram(line, order, vocabulary)
        } else {
            self.parse_announcement(line)
        }
    }

    fn parse_announcement(&mut self, line: &str) -> Result<()> {
        let count = line.strip_prefix("ngram").and_then(|rest| rest.split_once('=')?.1.trim().parse().ok());
        let count = count.context("expected a line such as `ngram 1=5000`")?;
        self.announced_ngrams = self.announced_ngrams.saturating_add(count);
        Ok(())
    }

    fn start_section(&mut self, written_order: &str) -> Result<()> {
        let expected_order = match self.section {
            Section::Ngrams { order } => order.checked_add(1),
            _ => Some(1),
        };
        let order = expected_order
            .filter(|order| written_order.parse() == Ok(*order))
            .context("the sections are not in the order 1-grams, 2-grams and so on")?;
        self.section = Section::Ngrams { order };
        Ok(())
    }

    fn end_model(&mut self) -> Result<()> {
        let found = self.list.ngrams.len() - 1;
        let announced = self.announced_ngrams;
        ensure!(found == announced, "the model has {found} n-grams, and its header says {announced}");
        ensure!(found > 0, "the model is empty");
        self.section = Section::End;
        Ok(())
    }

    fn parse_ngram(&mut self, line: &str, order: u8, vocabulary: &mut Vocabulary) -> Result<()> {
        let malformed = || format!("expected a log-probability, {order} words and perhaps a back-off weight");
        let mut fields = line.split_ascii_whitespace();
        let log_probability = fields.next().and_then(parse_as_nats).with_context(malformed)?;

        let mut next_word = || fields.next().map(|word| vocabulary.add(word)).with_context(malformed);
        let mut context = EMPTY_NGRAM;
        let mut last_word = next_word()?;
        for _ in 1..order {
            context =
                self.list.find(context, last_word).context("the n-gram's context is not in the model")?;
            last_word = next_word()?;
        }

        let log_backoff = fields.next().map_or(Some(0.0), parse_as_nats).with_context(malformed)?;
        ensure!(fields.next().is_none(), malformed());

        let suffix = self.longest_suffix(context, last_word);
        let id = self.list.ngrams.len() as NgramId;
        ensure!(self.list.ids.insert((context, last_word), id).is_none(), "the n-gram is listed twice");
        self.list.ngrams.push(Ngram { context, last_word, suffix, order, log_probability, log_backoff });
        Ok(())
    }

    /// Pruning may have taken the next shorter n-gram, so ever shorter contexts are tried.
    fn longest_suffix(&self, mut context: NgramId, last_word: WordId) -> NgramId {
        while context != EMPTY_NGRAM {
            context = self.list.get(context).suffix;
            if let Some(suffix) = self.list.find(context, last_word) {
                return suffix;
            }
        }
        EMPTY_NGRAM
    }
}

/// Turns a logarithm to base 10 into a natural one. Minus infinity is allowed, and counts as -99.
fn parse_as_nats(field: &str) -> Option<f32> {
    let logarithm = field.parse::<f32>().ok().filter(|number| *number < f32::INFINITY)?;
    Some(logarithm.clamp(-99.0, 99.0) * LN_10)
}
