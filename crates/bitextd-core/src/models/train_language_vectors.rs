//! Makes the vectors of one language. Each starts from what an encoder makes of the word, and is pulled
//! towards the vectors of its translations. Either of the two is enough.

use std::io::BufRead;

use anyhow::{Context, Result, ensure};
use hashbrown::HashMap;

use super::analyser::{Analyser, Found};
use super::lexicon::{Side, WordModels};
use super::vectors::{DIMENSIONS, LanguageVectors, ListedVector, Vector, for_each_word_vector};
use crate::text::{WordKey, Words, fold};

/// A word that is at least this frequent has a vector of its own, beside its stem's.
const OWN_VECTOR_FREQUENCY: f32 = 6e-5;
/// What a sure translation counts for, where the encoder's vector counts 1.
const PULL: f32 = 1.6;
/// A word that the encoder has not seen needs translations that add up to this length.
const LEAST_PULL_ALONE: f32 = 0.15;
/// Parallel text is narrow, so a word's share of it is believed only this far.
const TRUST_IN_TEXT: f32 = 0.5;
/// The frequency of a word that is in no list, and was met once.
const RAREST: f32 = 2e-8;

type Sum = [f32; DIMENSIONS];

#[derive(Default)]
struct WordForm {
    listed_frequency: Option<f32>,
    count_in_text: f32,
    encoded: Option<Vector>,
    /// One of its spellings.
    folded: String,
}

/// The words that share a vector.
struct Group {
    /// The summed frequency of its words, by which it earns its place in the table.
    frequency: f32,
    commonest_frequency: f32,
    encoded: Sum,
    translated: Sum,
}

pub struct LanguageVectorTrainer<'a> {
    analyser: &'a Analyser,
    /// The models whose lexicon has the translations of the first language into the second.
    translations: Option<&'a WordModels>,
    forms: HashMap<WordKey, WordForm>,
    words_in_text: f32,
    /// For each of the lexicon's second stems, the sum of the vectors of its words, and the least that one
    /// of them tells.
    second_stems: HashMap<u32, (Sum, f32)>,
}

impl<'a> LanguageVectorTrainer<'a> {
    pub fn new(analyser: &'a Analyser, translations: Option<&'a WordModels>) -> Self {
        let (forms, second_stems) = Default::default();
        LanguageVectorTrainer { analyser, translations, forms, words_in_text: 0.0, second_stems }
    }

    /// Reads lines of a word, a tab and its share of running text.
    pub fn read_frequencies(&mut self, text: impl BufRead) -> Result<()> {
        for (number, line) in (1..).zip(text.lines()) {
            let line = line.with_context(|| format!("line {number}"))?;
            let entry =
                line.split_once('\t').and_then(|(word, share)| Some((word, share.parse::<f32>().ok()?)));
            let (word, share) = entry
                .filter(|(_, share)| *share > 0.0 && *share <= 1.0)
                .with_context(|| format!("line {number} is not a word, a tab and a share from 0 to 1"))?;
            *self.form(&fold(word)).listed_frequency.get_or_insert(0.0) += share;
        }
        Ok(())
    }

    /// Reads vectors in word2vec's text format, which are in the space of the shared table.
    pub fn read_encoded(&mut self, text: impl BufRead) -> Result<()> {
        for_each_word_vector(text, |word, vector| _ = self.form(&fold(word)).encoded.get_or_insert(vector))
    }

    /// Takes a cleaned pair of the lexicon's text or dictionary. A lexicon holds only hashes, so this is
    /// how its words become known.
    pub fn add_pair(&mut self, first: &str, second: &str) {
        let Some(word_models) = self.translations else { return };
        let words = Words::new(first, word_models.langs.first);
        for (position, _) in words.tokens().iter().enumerate().filter(|(_, token)| token.is_word()) {
            self.form(words.folded(position)).count_in_text += 1.0;
            self.words_in_text += 1.0;
        }
        let sentence = word_models.look_up(&Words::new(second, word_models.langs.second), Side::Second);
        for (word, vector) in sentence.words.iter().zip(&sentence.vectors) {
            if let Some(sense) =
                word.senses().next().filter(|sense| word.has_own_vector && sense.weight == 1.0)
            {
                let (sum, weight) = self.second_stems.entry(sense.stem).or_insert(([0.0; DIMENSIONS], 1.0));
                vector.add_to(sum, 1.0);
                *weight = weight.min(word.weight());
            }
        }
    }

    fn form(&mut self, folded: &str) -> &mut WordForm {
        let new_form = || WordForm { folded: folded.to_owned(), ..WordForm::default() };
        self.forms.entry(self.analyser.word_key(folded)).or_insert_with(new_form)
    }

    /// Returns the bytes of a table with at most `most_vectors` words and stems, the commonest.
    pub fn train(self, most_vectors: usize) -> Result<Vec<u8>> {
        let mut groups: Vec<(WordKey, Group)> = self.groups().into_iter().collect();
        groups.sort_by(|(a_key, a), (b_key, b)| b.frequency.total_cmp(&a.frequency).then(a_key.cmp(b_key)));
        let entries = groups.iter().filter_map(|(key, group)| {
            let frequency = group.commonest_frequency.max(RAREST);
            Some((*key, ListedVector { vector: group.vector()?, frequency }))
        });
        let entries: Vec<_> = entries.take(most_vectors).collect();
        ensure!(!entries.is_empty(), "no word has a vector or a translation");
        Ok(LanguageVectors::write(self.analyser, entries))
    }

    /// Puts each word in the group of its stem, and a common one also in a group of its own.
    fn groups(&self) -> HashMap<WordKey, Group> {
        let lexicon = self.translations.and_then(|word_models| word_models.lexicon.as_ref());
        let in_lexicon = |key| Some((key, lexicon?.stem_number(Side::First, key)?));
        // Sums are taken in a fixed order, so that the same input gives the same file.
        let mut forms: Vec<_> = self.forms.iter().collect();
        forms.sort_by_key(|(key, _)| **key);
        let mut groups = HashMap::new();
        for (word_key, form) in forms {
            let in_text = TRUST_IN_TEXT * (form.count_in_text - 1.0) / self.words_in_text.max(1.0);
            let frequency = form.listed_frequency.unwrap_or(in_text).max(RAREST);
            let (stem_key, stem_number) = match self.analyser.find(&form.folded, in_lexicon) {
                Some(Found::Stem((key, number))) => (key, Some(number)),
                Some(Found::Beginning((key, number))) if form.encoded.is_none() => (key, Some(number)),
                _ => (self.analyser.stem_key(&form.folded), None),
            };
            let has_own_vector = frequency >= OWN_VECTOR_FREQUENCY;
            for key in [stem_key].into_iter().chain(has_own_vector.then_some(*word_key)) {
                let group = groups.entry(key).or_insert_with(|| Group {
                    frequency: 0.0,
                    commonest_frequency: 0.0,
                    encoded: [0.0; DIMENSIONS],
                    translated: self.translated(stem_number),
                });
                if let Some(vector) = &form.encoded {
                    vector.add_to(&mut group.encoded, frequency.sqrt());
                }
                if has_own_vector == (key == *word_key) {
                    group.frequency += frequency;
                    group.commonest_frequency = group.commonest_frequency.max(frequency);
                } else {
                    // A stem with a common form is likely to have rare ones that no list has.
                    group.frequency += 0.01 * frequency;
                }
            }
        }
        groups
    }

    /// Sums the vectors of a stem's translations, each as long as it is likely. Small words are linked to
    /// words of every kind, and so count for less.
    fn translated(&self, stem_number: Option<u32>) -> Sum {
        let mut sum = [0.0; DIMENSIONS];
        let lexicon = self.translations.and_then(|word_models| word_models.lexicon.as_ref());
        let Some((lexicon, stem_number)) = lexicon.zip(stem_number) else { return sum };
        for entry in lexicon.translations(stem_number) {
            if let Some((second_sum, weight)) = self.second_stems.get(&entry.stem()) {
                let weight = weight.max(entry.backward().sqrt());
                Vector::quantise(second_sum).add_to(&mut sum, weight * entry.forward());
            }
        }
        sum
    }
}

impl Group {
    fn vector(&self) -> Option<Vector> {
        let encoded = Vector::quantise(&self.encoded);
        let pull = self.translated.iter().map(|value| value * value).sum::<f32>().sqrt();
        let mut sum = self.translated.map(|value| PULL * value);
        encoded.add_to(&mut sum, 1.0);
        (encoded.exists() || pull >= LEAST_PULL_ALONE).then(|| Vector::quantise(&sum))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::models::lexicon::{Dictionary, Lexicon, LexiconTrainer};
    use crate::models::store::Model;
    use crate::models::vectors::Vectors;

    #[test]
    fn a_form_that_no_encoder_knows_gets_the_vector_of_its_stems_translation() {
        let langs = "sw-en".parse().unwrap();
        let analyser = Arc::new(Analyser::parse("prefixes = 'ku ali'").unwrap());
        let mut dictionary = Dictionary::default();
        dictionary.read("kusoma\tread\nmaji\twater".as_bytes()).unwrap();
        let lexicon = LexiconTrainer::with_analyser(langs, dictionary, Some(analyser.clone())).train();
        let lexicon = Lexicon::read(lexicon.write().into()).unwrap();
        let word_models = WordModels::new(langs, Some(lexicon), Some(Vectors::builtin()));
        let mut trainer = LanguageVectorTrainer::new(&analyser, Some(&word_models));
        trainer.read_frequencies("maji\t0.001".as_bytes()).unwrap();
        trainer.add_pair("kusoma maji", "read water");
        let table = LanguageVectors::from_bytes(trainer.train(10).unwrap().into()).unwrap();

        let english = ["read", "water"].map(|word| Vectors::builtin().get(WordKey::of(word)).unwrap().0);
        let mut cosines = [0.0; 2];
        table.get("alisoma").unwrap().into_inner().vector.cosines(&english, &mut cosines);
        assert!(cosines[0] > 0.9 && cosines[1] < 0.5, "{cosines:?}");
        assert!((table.get("maji").unwrap().into_inner().frequency / 0.001 - 1.0).abs() < 0.05);
        assert!(table.get("paka").is_none());
    }

    #[test]
    fn a_faulty_line_of_frequencies_is_named() {
        let analyser = Analyser::parse("").unwrap();
        let error = LanguageVectorTrainer::new(&analyser, None).read_frequencies("a\t0.1\nb\t17".as_bytes());
        assert!(error.unwrap_err().to_string().contains("line 2"));
    }
}
