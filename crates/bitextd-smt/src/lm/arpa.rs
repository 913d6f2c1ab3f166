//! The ARPA format, in which SRILM and KenLM exchange models. Its logarithms are to base 10.

use std::f32::consts::LN_10;
use std::io::{self, BufRead, Write};

use anyhow::{Context, Result, bail, ensure};

use super::{Gram, Grams, NO_CONTEXT, State};
use crate::vocabulary::Vocabulary;

pub fn write(out: &mut dyn Write, grams: &Grams, vocabulary: &Vocabulary) -> io::Result<()> {
    let longest = grams.list.iter().map(|gram| gram.order).max().unwrap_or(0);
    let of_order = |order| grams.list.iter().filter(move |gram| gram.order == order);
    writeln!(out, "\\data\\")?;
    (1..=longest).try_for_each(|order| writeln!(out, "ngram {order}={}", of_order(order).count()))?;
    for order in 1..=longest {
        writeln!(out, "\n\\{order}-grams:")?;
        for gram in of_order(order) {
            let prefixes = std::iter::successors(Some(gram), |gram| Some(&grams.list[gram.context as usize]));
            let mut words: Vec<_> =
                prefixes.take(order.into()).map(|gram| vocabulary.spelling(gram.word)).collect();
            words.reverse();
            write!(out, "{}\t{}", gram.probability.min(0.0) / LN_10, words.join(" "))?;
            if order < longest {
                write!(out, "\t{}", gram.backoff / LN_10)?;
            }
            writeln!(out)?;
        }
    }
    writeln!(out, "\n\\end\\")
}

/// `name` is for messages.
pub fn read(input: impl BufRead, name: &str, vocabulary: &mut Vocabulary) -> Result<Grams> {
    let mut reader = Reader { grams: Grams::new(), promised: None, order: 0 };
    for (n, line) in input.lines().enumerate() {
        let place = || format!("{name}:{}", n + 1);
        if reader.take(line.with_context(place)?.trim_ascii(), vocabulary).with_context(place)? {
            return Ok(reader.grams);
        }
    }
    ensure!(
        reader.promised.is_some(),
        "{name} is not a language model in ARPA format: it has no \\data\\ line"
    );
    bail!("{name} is cut short: it has no \\end\\ line")
}

struct Reader {
    grams: Grams,
    /// How many n-grams the header announces. `None` before the header.
    promised: Option<usize>,
    /// Of the section that is being read.
    order: u8,
}

impl Reader {
    /// True at the end of the model.
    fn take(&mut self, line: &str, vocabulary: &mut Vocabulary) -> Result<bool> {
        let Some(promised) = &mut self.promised else {
            self.promised = (line == "\\data\\").then_some(0);
            return Ok(false);
        };
        if line == "\\end\\" {
            let found = self.grams.list.len() - 1;
            ensure!(found == *promised, "the model has {found} n-grams, and its header says {promised}");
            ensure!(found > 0, "the model is empty");
            return Ok(true);
        } else if let Some(order) = line.strip_prefix('\\').and_then(|rest| rest.strip_suffix("-grams:")) {
            let next = self.order.checked_add(1).filter(|next| order.parse() == Ok(*next));
            self.order = next.context("the sections are not in the order 1-grams, 2-grams and so on")?;
        } else if self.order == 0 && !line.is_empty() {
            let count =
                line.strip_prefix("ngram").and_then(|rest| rest.split_once('=')?.1.trim().parse().ok());
            *promised = promised.saturating_add(count.context("expected a line such as `ngram 1=5000`")?);
        } else if !line.is_empty() {
            self.add(line, vocabulary)?;
        }
        Ok(false)
    }

    fn add(&mut self, line: &str, vocabulary: &mut Vocabulary) -> Result<()> {
        let (Grams { list, numbers }, order) = (&mut self.grams, self.order);
        let malformed = || format!("expected a log-probability, {order} words and perhaps a back-off weight");
        let nats = |field: &str| {
            let number = field.parse::<f32>().ok().filter(|number| *number < f32::INFINITY);
            number.map(|number| number.clamp(-99.0, 99.0) * LN_10)
        };
        let mut fields = line.split_ascii_whitespace();
        let probability = fields.next().and_then(nats).with_context(malformed)?;
        let mut next_word = || fields.next().map(|word| vocabulary.add(word)).with_context(malformed);
        let (mut context, mut word) = (NO_CONTEXT, next_word()?);
        for _ in 1..order {
            context = *numbers.get(&(context, word)).context("the n-gram's context is not in the model")?;
            word = next_word()?;
        }
        let backoff = fields.next().map_or(Some(0.0), nats).filter(|_| fields.next().is_none());
        let backoff = backoff.with_context(malformed)?;
        // Pruning may have taken the next shorter n-gram.
        let shorter = |context: &State| (*context != NO_CONTEXT).then(|| list[*context as usize].suffix);
        let mut contexts = std::iter::successors(shorter(&context), shorter);
        let suffix =
            contexts.find_map(|context| numbers.get(&(context, word)).copied()).unwrap_or(NO_CONTEXT);
        ensure!(numbers.insert((context, word), list.len() as State).is_none(), "the n-gram is listed twice");
        list.push(Gram { context, word, suffix, order, probability, backoff });
        Ok(())
    }
}
