//! The part of the table that some given sentences can use, in memory.

use hashbrown::HashMap;

use super::extract::{Measured, each_occurrence};
use super::lexical::Lexical;
use super::{Adaptation, COLUMNS, Counts, LONGEST, Tally, phrase_key};
use crate::corpus::Corpus;
use crate::vocabulary::WordId;

/// The most translations that are kept for a source phrase. Their probabilities count all.
const MOST_TRANSLATIONS: usize = 40;

pub struct Row {
    pub target: Vec<WordId>,
    pub columns: [f32; COLUMNS],
    pub tally: Tally,
}

pub struct Filtered {
    /// Each source phrase that has a translation, with its rows.
    pub phrases: Vec<(Vec<WordId>, Vec<Row>)>,
}

/// A target phrase, filled up with a word that no text has.
type Padded = [WordId; LONGEST];
const PADDING: WordId = crate::vocabulary::END;

struct Source<'a> {
    words: &'a [WordId],
    counts: Counts,
    targets: HashMap<Padded, Tally>,
}

impl Filtered {
    pub fn new<'a>(
        corpus: &mut dyn Corpus,
        sentences: impl Iterator<Item = &'a [WordId]>,
        adaptation: Option<&Adaptation>,
    ) -> anyhow::Result<Self> {
        let (mut numbers, mut sources) = (HashMap::new(), Vec::new());
        for words in sentences.flat_map(|sentence| (1..=LONGEST).flat_map(|length| sentence.windows(length)))
        {
            numbers.entry(phrase_key(words)).or_insert_with(|| {
                sources.push(Source { words, counts: Counts::default(), targets: HashMap::new() });
                sources.len() - 1
            });
        }

        let lexical = Lexical::count(corpus)?;
        corpus.each(&mut |example| {
            let (pair, measured) = (example.pair, Measured::new(example, &lexical, adaptation));
            let wanted = wanted_spans(&pair.source, &numbers);
            each_occurrence(pair, |source, target| {
                let Some(number) = wanted[source.start][source.len() - 1] else { return };
                let mut padded = [PADDING; LONGEST];
                padded[..target.len()].copy_from_slice(&pair.target[target.clone()]);
                let (tally, source) = (measured.tally(source, target), &mut sources[number]);
                source.counts.add(&tally.counts);
                source.targets.entry(padded).and_modify(|sum| sum.add(&tally)).or_insert(tally);
            });
        })?;

        let sources = sources.into_iter().filter(|source| !source.targets.is_empty());
        let best: Vec<_> = sources.map(|source| (source.words, source.counts, source.best())).collect();
        let rows = best.iter().flat_map(|(.., rows)| rows);
        let mut targets: HashMap<u64, Counts> =
            rows.map(|(words, _)| (phrase_key(words), Counts::default())).collect();
        corpus.each(&mut |example| {
            let one = Counts { plain: 1, weighted: example.weight.into(), ..Counts::default() };
            each_occurrence(example.pair, |_, target| {
                targets.entry(phrase_key(&example.pair.target[target])).and_modify(|counts| counts.add(&one));
            });
        })?;

        let phrases = best.into_iter().map(|(words, counts, rows)| {
            let row = |(target, tally): (Vec<WordId>, Tally)| Row {
                columns: tally.columns(&counts, &targets[&phrase_key(&target)]),
                target,
                tally,
            };
            (words.to_vec(), rows.into_iter().map(row).collect())
        });
        Ok(Filtered { phrases: phrases.collect() })
    }
}

/// By start and length, the number of each span that is a wanted phrase.
fn wanted_spans(words: &[WordId], numbers: &HashMap<u64, usize>) -> Vec<[Option<usize>; LONGEST]> {
    let from = |start: usize| {
        // No phrase is wanted unless its beginning is.
        let ends = start + 1..=words.len();
        let mut found = ends.map_while(|end| numbers.get(&phrase_key(&words[start..end])).copied()).fuse();
        std::array::from_fn(|_| found.next())
    };
    (0..words.len()).map(from).collect()
}

impl Source<'_> {
    /// The likeliest targets, in the corpus and in the domain. Lexical weights tell the rare apart.
    fn best(self) -> Vec<(Vec<WordId>, Tally)> {
        let promise = |tally: &Tally| {
            let columns = tally.columns(&self.counts, &tally.counts);
            (4.0 * columns[2] + columns[6..].iter().sum::<f32>()).ln() + 0.2 * tally.merit
        };
        let mut ranked: Vec<_> =
            self.targets.iter().map(|(words, tally)| (promise(tally), words, tally)).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
        let unpadded = |words: &Padded| words.iter().copied().take_while(|word| *word != PADDING).collect();
        ranked.iter().take(MOST_TRANSLATIONS).map(|(_, words, tally)| (unpadded(words), **tally)).collect()
    }
}
