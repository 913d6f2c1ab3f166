//! The tuning set and the test set: which way round they are, and whether they can serve.

use std::path::Path;

use anyhow::{Result, ensure};
use bitextd_core::language::Lang;
use bitextd_core::record::Limits;
use bitextd_core::score::filter::{MOST_TOKENS, language};
use bitextd_core::text::{self, Words, sentence_key};
use bitextd_core::weigh::TestSets;
use bitextd_smt::metrics::Tokenizer;
use hashbrown::HashSet;

use super::set_file::read_set;
use crate::console::{Console, counted};
use crate::formats::text::name_of;
use crate::formats::write::training_set::Direction;

/// With fewer lines, chance has a large part in the weights and in the score.
const FEW_LINES: usize = 200;

/// A set is refused if this share of its sentences is plainly in the wrong language.
const MAX_WRONG_LANGUAGE_SHARE: f64 = 0.3;

/// The corpus is reversed if that lowers the tuning set's share of wrong languages by more than this.
const MARGIN_TO_REVERSE: f64 = 0.2;

/// A note is given if more than one test sentence in so many is in the tuning set too.
const SENTENCES_PER_SHARED_ONE: usize = 20;

pub struct EvaluationSets {
    pub tuning: EvaluationSet,
    pub test: EvaluationSet,
    pub direction: Direction,
}

impl EvaluationSets {
    /// Unless a direction is chosen, it is the corpus's, or the opposite if the tuning set has that.
    pub fn read(
        tuning_path: &Path,
        test_path: &Path,
        corpus_direction: Direction,
        chosen_direction: Option<Direction>,
        limits: &Limits,
        console: &Console,
    ) -> Result<Self> {
        let mut direction = chosen_direction.unwrap_or(corpus_direction);
        let mut tuning = EvaluationSet::read(tuning_path, direction, limits)?;
        if chosen_direction.is_none() && (tuning.was_reversed || tuning.fits_better_reversed(direction)) {
            direction = direction.reversed();
            console
                .note(format_args!("{} is {direction}, so the pairs are used that way round", tuning.name));
            if tuning.was_reversed {
                tuning = EvaluationSet::read(tuning_path, direction, limits)?;
            }
        }
        let test = EvaluationSet::read(test_path, direction, limits)?;
        tuning.check(direction, console)?;
        test.check(direction, console)?;
        let sets = EvaluationSets { tuning, test, direction };
        sets.note_overlap(console);
        Ok(sets)
    }

    /// The tokeniser that BLEU uses for the target language.
    pub fn tokenizer(&self) -> Tokenizer {
        Tokenizer::of(self.direction.tgt)
    }

    /// Every source and reference, to be kept out of training as any test set is.
    pub fn held_out(&self) -> TestSets {
        let sets = [&self.tuning, &self.test];
        sets.into_iter().flat_map(|set| set.sources.iter().chain(&set.references)).collect()
    }

    fn note_overlap(&self, console: &Console) {
        let tuned_on: HashSet<u64> = self.tuning.source_keys().collect();
        let shared = self.test.source_keys().filter(|key| tuned_on.contains(key)).count();
        if SENTENCES_PER_SHARED_ONE * shared > self.test.sources.len() {
            console.note(format_args!(
                "{} shares {} with the tuning set {}, which flatters the score",
                self.test.name,
                counted(shared as u64, "sentence"),
                self.tuning.name
            ));
        }
    }
}

pub struct EvaluationSet {
    pub name: String,
    /// The sources are cleaned, as the training pairs are. A blank line has an empty one.
    pub sources: Vec<String>,
    /// The references stay as they stand in the file, which is how other scorers read them.
    pub references: Vec<String>,
    /// How messages call each pair.
    places: Vec<String>,
    /// The file names its languages, and has them the other way round than they are here.
    was_reversed: bool,
}

impl EvaluationSet {
    fn read(path: &Path, direction: Direction, limits: &Limits) -> Result<Self> {
        let pairs = read_set(path, direction, limits)?;
        let mut set = EvaluationSet {
            name: name_of(path),
            sources: Vec::new(),
            references: Vec::new(),
            places: Vec::new(),
            was_reversed: pairs.first().is_some_and(|pair| pair.was_reversed),
        };
        let mut has_whole_pair = false;
        for pair in pairs {
            let source = text::clean(&pair.source);
            has_whole_pair |= !source.is_empty() && !pair.reference.trim().is_empty();
            set.sources.push(source);
            set.references.push(pair.reference);
            set.places.push(pair.place);
        }
        ensure!(has_whole_pair, "{} has no sentence pairs", set.name);
        Ok(set)
    }

    fn source_keys(&self) -> impl Iterator<Item = u64> {
        self.sources.iter().filter_map(|source| sentence_key(source))
    }

    fn fits_better_reversed(&self, direction: Direction) -> bool {
        self.wrong_language_share(direction.reversed()) + MARGIN_TO_REVERSE
            < self.wrong_language_share(direction)
    }

    /// The share of the sources and references that are plainly not in their language.
    fn wrong_language_share(&self, direction: Direction) -> f64 {
        let count_wrong = |sentences: &[String], lang: Lang| {
            let is_wrong =
                |text: &&String| language::check(&Words::new(text, lang), lang, |_| false).is_wrong;
            sentences.iter().filter(is_wrong).count()
        };
        let wrong = count_wrong(&self.sources, direction.src) + count_wrong(&self.references, direction.tgt);
        wrong as f64 / (2 * self.sources.len()) as f64
    }

    fn check(&self, direction: Direction, console: &Console) -> Result<()> {
        let name = &self.name;
        let Direction { src, tgt } = direction;
        ensure!(
            self.wrong_language_share(direction) < MAX_WRONG_LANGUAGE_SHARE,
            "{name} is in the wrong language: it needs {src}, a tab, and {tgt}"
        );
        for (source, place) in self.sources.iter().zip(&self.places) {
            ensure!(
                Words::new(source, src).len() <= MOST_TOKENS,
                "{place}: the source has more than {MOST_TOKENS} tokens; put one sentence on a line"
            );
        }
        if self.sources.len() < FEW_LINES {
            let lines = counted(self.sources.len() as u64, "line");
            console.note(format_args!(
                "{name} has only {lines}, so the result is mostly chance; 1,000 is usual"
            ));
        }
        Ok(())
    }
}
