//! Gives each training pair its tokens and word links: those in the record if it has them, else those
//! that the score role's method finds.

use anyhow::Result;
use bitextd_core::models::lexicon::{self, Dictionary, Evidence, Lexicon, Side, Trainer, WordModels};
use bitextd_core::models::syntax::Parser;
use bitextd_core::models::vectors::Vectors;
use bitextd_core::record::Pair;
use bitextd_core::score::domain::DomainText;
use bitextd_core::score::models::Models;
use bitextd_core::text::Words;
use bitextd_smt::corpus::Linked;
use bitextd_smt::table::Domain;
use bitextd_smt::vocabulary::{Vocabulary, spellings};
use rayon::prelude::*;

use crate::batch::export::Direction;
use crate::settings::Settings;

pub struct Linker {
    word_models: WordModels,
    vectors: &'static Vectors,
    parser: Option<&'static Parser>,
    direction: Direction,
}

/// Each side's spellings, with spaces between them; the links; and the source as written.
type Spelled = ([String; 2], Vec<(u16, u16)>, String);

impl Linker {
    pub fn new(settings: &Settings, direction: Direction) -> Result<Self> {
        let models = Models::open(&settings.scoring())?;
        let word_models = models.untrained_judge(direction.langs()).word_models;
        Ok(Linker { word_models, vectors: models.vectors(), parser: models.parser(direction.src), direction })
    }

    pub fn has_lexicon(&self) -> bool {
        self.word_models.lexicon.is_some()
    }

    /// A linker whose lexicon is learnt from these pairs alone.
    pub fn taught<'a>(&self, pairs: impl Iterator<Item = &'a Pair>) -> Result<Self> {
        let langs = self.direction.langs();
        let mut trainer = Trainer::new(langs, Dictionary::default());
        pairs.map(Pair::sides).for_each(|(first, second)| _ = trainer.add(first, second));
        let lexicon = Lexicon::read(trainer.train().write().into())?;
        Ok(Linker { word_models: WordModels::new(langs, Some(lexicon), Some(self.vectors)), ..*self })
    }

    pub fn domain<'a>(&self, sample: &'a DomainText, top: Option<usize>) -> Result<Domain<'a>> {
        let lang = self.direction.src;
        Ok(Domain { sentences: sample.in_language(lang)?, lang, parser: self.parser, top })
    }

    /// `None` for a pair with no token on a side, or more than `most_tokens`.
    pub fn link(
        &self,
        pairs: &[&Pair],
        most_tokens: usize,
        vocabulary: &mut Vocabulary,
    ) -> Vec<Option<Linked>> {
        let spelled: Vec<_> = pairs.par_iter().map(|pair| self.spell(pair, most_tokens)).collect();
        let mut numbered = |(sides, links, written): Spelled| {
            let [source, target] = sides.map(|side| vocabulary.add_all(&side));
            Linked { source, target, links, written }
        };
        spelled.into_iter().map(|pair| pair.map(&mut numbered)).collect()
    }

    fn spell(&self, pair: &Pair, most_tokens: usize) -> Option<Spelled> {
        let (direction, given) = (self.direction, given(pair));
        let sides = match &given {
            Some((tokens, _)) => tokens.each_ref().map(|side| Words::presplit(side)),
            None => [Words::new(&pair.src, direction.src), Words::new(&pair.tgt, direction.tgt)],
        };
        if sides.iter().any(|side| side.is_empty() || side.len() > most_tokens) {
            return None;
        }
        let mut links: Vec<(u16, u16)> =
            given.as_ref().map(|(_, links)| links.to_vec()).unwrap_or_else(|| {
                let ([first, second], word_models) = (direction.order(sides.each_ref()), &self.word_models);
                let (first, second) =
                    (word_models.look_up(first, Side::First), word_models.look_up(second, Side::Second));
                let links = lexicon::link(
                    word_models,
                    &first,
                    &second,
                    &Evidence::between(word_models, &first, &second),
                )
                .links;
                links.into_iter().map(|link| direction.order(link.into()).into()).collect()
            });
        links.sort_unstable();
        links.dedup();
        let spelled = [(0, direction.src), (1, direction.tgt)]
            .map(|(side, lang)| Vec::from_iter(spellings(&sides[side], lang)).join(" "));
        Some((spelled, links, Vec::from_iter(sides[0].surfaces()).join(" ")))
    }
}

type Given<'a> = ([String; 2], &'a [(u16, u16)]);

/// The record's own tokens, with spaces between them, and its links, unless editing has spoilt them.
fn given(pair: &Pair) -> Option<Given<'_>> {
    let (sides, links) = ([pair.src_tokens.as_ref()?, pair.tgt_tokens.as_ref()?], pair.links.as_ref()?);
    let is_token = |token: &String| {
        token == "<" || !token.is_empty() && !token.contains(|c: char| c == '<' || c.is_whitespace())
    };
    let is_within =
        |(i, j): &(u16, u16)| usize::from(*i) < sides[0].len() && usize::from(*j) < sides[1].len();
    (sides.into_iter().flatten().all(is_token) && links.iter().all(is_within))
        .then(|| (sides.map(|side| side.join(" ")), &links[..]))
}
