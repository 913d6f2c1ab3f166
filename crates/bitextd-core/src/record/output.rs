//! The output record: one pair, or one sentence that found no partner.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::flag::Flag;
use super::pair_id::PairId;
use super::quality::quality_of;
use super::verdict::{Reason, Verdict};
use crate::language::{Lang, LangPair, LangTag};

/// Everything in it is in the direction of the input record. `docs/records.md` has the fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pair {
    pub id: PairId,
    pub doc: Arc<str>,
    pub src_lang: Lang,
    pub tgt_lang: Lang,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub src_tag: Option<LangTag>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tgt_tag: Option<LangTag>,
    pub src: String,
    pub tgt: String,
    pub src_sents: Vec<u32>,
    pub tgt_sents: Vec<u32>,
    pub verdict: Verdict,
    pub reasons: Vec<Reason>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flags: Vec<Flag>,
    pub score: f32,
    /// This is `None` where a rule dropped the pair, and in a record of the first release.
    #[serde(default)]
    pub machine: Option<f32>,
    /// Only a record that was read from the first release has none.
    #[serde(default)]
    pub quality: Option<f32>,
    /// What `machine` is before the site has its say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub machine_alone: Option<f32>,
    pub match_degree: Option<f32>,
    pub weight: Option<f32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rev: Option<u64>,
    pub model: Arc<str>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub domains: BTreeMap<String, f32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub provisional: bool,
    /// The settings that judged the pair, as far as they are not at their default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settings: Option<Arc<RawValue>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub src_url: Option<Arc<str>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tgt_url: Option<Arc<str>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub meta: Option<Arc<RawValue>>,

    // The remaining fields are filled in only under `output.explain`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub features: Option<BTreeMap<String, f32>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub src_tokens: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tgt_tokens: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub src_heads: Option<Vec<i32>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tgt_heads: Option<Vec<i32>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<(u16, u16)>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub phrases: Option<Vec<(String, String)>>,
}

impl Pair {
    /// Makes a kept sentence pair with no score yet, and with nothing optional.
    pub fn new(doc: Arc<str>, src_lang: Lang, tgt_lang: Lang, src: String, tgt: String) -> Self {
        let langs = LangPair::new(src_lang, tgt_lang);
        let (first, second) = langs.order(src_lang, &src, &tgt);
        Pair {
            id: PairId::of(langs, first, second),
            doc,
            src_lang,
            tgt_lang,
            src_tag: None,
            tgt_tag: None,
            src,
            tgt,
            src_sents: vec![0],
            tgt_sents: vec![0],
            verdict: Verdict::Keep,
            reasons: Vec::new(),
            flags: Vec::new(),
            score: 0.0,
            machine: None,
            quality: Some(0.0),
            machine_alone: None,
            match_degree: None,
            weight: None,
            rev: None,
            model: Arc::default(),
            domains: BTreeMap::new(),
            provisional: false,
            settings: None,
            src_url: None,
            tgt_url: None,
            meta: None,
            features: None,
            src_tokens: None,
            tgt_tokens: None,
            src_heads: None,
            tgt_heads: None,
            links: None,
            phrases: None,
        }
    }

    pub fn langs(&self) -> LangPair {
        LangPair::new(self.src_lang, self.tgt_lang)
    }

    /// The tags of the source and of the target.
    pub fn tags(&self) -> [LangTag; 2] {
        [self.src_tag.unwrap_or(self.src_lang.into()), self.tgt_tag.unwrap_or(self.tgt_lang.into())]
    }

    /// Returns the two sides, in the order of [`Pair::langs`].
    pub fn sides(&self) -> (&str, &str) {
        self.langs().order(self.src_lang, &self.src, &self.tgt)
    }

    /// Takes the pair's own figure, which stands until more is known of its site. The score comes first.
    pub fn set_machine_alone(&mut self, machine_alone: f32) {
        self.machine_alone = Some(machine_alone);
        self.set_machine(machine_alone);
    }

    pub fn set_machine(&mut self, machine: f32) {
        self.machine = Some(machine);
        self.quality = Some(quality_of(self.score, self.machine));
    }

    /// Its `quality`, which a record of the first release gets from its score.
    pub fn quality(&self) -> f32 {
        self.quality.unwrap_or_else(|| quality_of(self.score, self.machine))
    }

    /// Drops the pair, and adds `reason` to any that it already has.
    pub fn reject(&mut self, reason: Reason) {
        self.verdict = Verdict::Drop;
        self.weight = None;
        self.reasons.push(reason);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_ignores_fields_and_reasons_that_it_does_not_know() {
        let pair = Pair::new("d".into(), Lang::EN, Lang::DE, "Hi".into(), "Hallo".into());
        let mut json = serde_json::to_value(&pair).unwrap();
        json["colour"] = "blue".into();
        json["reasons"] = serde_json::json!(["too_blue"]);
        let read: Pair = serde_json::from_str(&json.to_string()).unwrap();
        assert_eq!(read.reasons, [Reason::Unknown]);
        assert_eq!(read.sides(), ("Hallo", "Hi"));
    }
}
