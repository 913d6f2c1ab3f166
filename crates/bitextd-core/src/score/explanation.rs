//! Lays out, for a person, why a pair got its verdict. It shows the record's own explain fields.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::filter::features::{Features, NAMES};
use super::filter::match_degree::edge_similarities;
use super::filter::terms::SideTerms;
use super::filter::{Judge, Settings, mismatch};
use crate::record::{Pair, Reason};
use crate::text::Words;

/// One side of the pair, with what the record says of its words.
struct ExplainedSide<'a> {
    tokens: &'a [String],
    heads: Option<&'a [i32]>,
    /// The links lead from this side's words to the other's, and are sorted.
    links: Vec<(u16, u16)>,
}

/// One word of a tree, as it is printed.
struct TreeLine {
    /// The branches that lead to the word, its index and its spelling.
    label: String,
    edge_similarity: String,
    linked_words: String,
}

pub fn describe(pair: &Pair, judge: &Judge, settings: &Settings) -> String {
    let mut out = format!("{}  {}\n{}  {}\n", pair.src_lang, pair.src, pair.tgt_lang, pair.tgt);
    if let Some((first, second)) = explained_sides(pair) {
        let langs = pair.langs();
        let similarities =
            first.heads.zip(second.heads).map(|(own, other)| edge_similarities(own, other, &first.links));
        _ = writeln!(out, "\n{} tree, with each word's links and how well its edge is matched", langs.first);
        out += &draw_tree(&first, &second, similarities.as_deref());
        _ = writeln!(out, "\n{} tree, with each word's links", langs.second);
        out += &draw_tree(&second, &first, None);
        out.push('\n');
        match pair.match_degree {
            Some(degree) => {
                let floor = settings.match_degree_floor(first.tokens.len() - 1);
                _ = writeln!(
                    out,
                    "Match degree Γ {degree:.4}, the mean over the edges (its floor here is {floor})"
                );
            }
            None => {
                out += "No match degree Γ: it needs a parser for both languages, and a tree with an edge\n"
            }
        }
        out += &feature_table(pair, judge);
    }
    let threshold = match settings.min_score_by_pair.get(&pair.langs()) {
        Some(own) => format!("filter.min_score_by_pair.{} is {own}", pair.langs()),
        None => format!("filter.min_score is {}", settings.min_score),
    };
    _ = writeln!(out, "\nScore {:.4} ({threshold}), by model {}", pair.score, pair.model);
    if !pair.flags.is_empty() {
        _ = writeln!(out, "Flags: {}", Vec::from_iter(pair.flags.iter().map(|flag| flag.code())).join(", "));
    }
    if let Some(machine) = pair.machine {
        _ = writeln!(out, "Machine {machine:.4}, from the pair alone: in a corpus, its site counts too");
    }
    _ = writeln!(out, "Quality {:.4}", pair.quality());
    _ = writeln!(out, "Verdict: {}", pair.verdict.code());
    for reason in &pair.reasons {
        _ = writeln!(out, "  {}: {}", reason.code(), meaning_of(*reason));
        if *reason == Reason::Mismatch {
            out += &mismatched_words(pair, judge);
        }
    }
    out
}

/// A line for each kind of mismatch, with the words of each side that caused it.
fn mismatched_words(pair: &Pair, judge: &Judge) -> String {
    let [src_tag, tgt_tag] = pair.tags();
    let tags: [_; 2] = pair.langs().order(pair.src_lang, src_tag, tgt_tag).into();
    let texts: [&str; 2] = pair.sides().into();
    let words = [0, 1].map(|side| Words::new(texts[side], tags[side].lang));
    let sides = [0, 1].map(|side| SideTerms::of(&words[side], tags[side]));
    let mut out = String::new();
    for found in mismatch::find(&sides, &judge.word_models) {
        let [first, second] = [0, 1].map(|side| {
            let quoted = found.spans[side].iter().map(|span| format!("\"{}\"", &texts[side][span.clone()]));
            let quoted = Vec::from_iter(quoted).join(" ");
            format!("{} {}", tags[side].lang, if quoted.is_empty() { "has none" } else { &quoted })
        });
        _ = writeln!(out, "    {}: {first}, {second}", found.kind);
    }
    out
}

/// Returns the sides in the order of the language pair, if the pair got as far as being linked.
fn explained_sides(pair: &Pair) -> Option<(ExplainedSide<'_>, ExplainedSide<'_>)> {
    let links = pair.links.as_ref()?;
    let mut reversed_links: Vec<_> = links.iter().map(|(i, j)| (*j, *i)).collect();
    reversed_links.sort_unstable();
    let src = ExplainedSide {
        tokens: pair.src_tokens.as_ref()?,
        heads: pair.src_heads.as_deref(),
        links: links.clone(),
    };
    let tgt = ExplainedSide {
        tokens: pair.tgt_tokens.as_ref()?,
        heads: pair.tgt_heads.as_deref(),
        links: reversed_links,
    };
    Some(pair.langs().order(pair.src_lang, src, tgt))
}

fn draw_tree(side: &ExplainedSide, other: &ExplainedSide, similarities: Option<&[Option<f32>]>) -> String {
    let lines = tree_lines(side, other, similarities);
    let label_width = lines.iter().map(|line| line.label.width()).max().unwrap_or(0);
    let mut out = String::new();
    for TreeLine { label, edge_similarity, linked_words } in lines {
        let padding = " ".repeat(label_width - label.width());
        let arrow = if linked_words.is_empty() { "" } else { "→" };
        let line = format!("  {label}{padding}  {edge_similarity:4}  {arrow} {linked_words}");
        _ = writeln!(out, "{}", line.trim_end());
    }
    out
}

/// Walks the tree depth first. With no tree, every word is a root.
fn tree_lines(
    side: &ExplainedSide,
    other: &ExplainedSide,
    similarities: Option<&[Option<f32>]>,
) -> Vec<TreeLine> {
    const NO_HEAD: i32 = -1;
    let children = |head: i32| {
        (0..side.tokens.len()).filter(move |word| side.heads.map_or(NO_HEAD, |heads| heads[*word]) == head)
    };
    let mut lines = Vec::new();
    let mut stack: Vec<_> =
        children(NO_HEAD).rev().map(|word| (word, String::new(), String::new())).collect();
    while let Some((word, branch, indent)) = stack.pop() {
        let links = side.links.iter().filter(|(own, _)| usize::from(*own) == word);
        let linked_words: Vec<String> =
            links.map(|(_, j)| format!("{j} {}", other.tokens[usize::from(*j)])).collect();
        let similarity = similarities.and_then(|similarities| similarities[word]);
        lines.push(TreeLine {
            label: format!("{branch}{word} {}", side.tokens[word]),
            edge_similarity: similarity.map_or(String::new(), |similarity| format!("{similarity:.2}")),
            linked_words: linked_words.join(", "),
        });
        for (from_last, child) in children(word as i32).rev().enumerate() {
            let (branch, below) = if from_last == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            stack.push((child, format!("{indent}{branch}"), format!("{indent}{below}")));
        }
    }
    lines
}

/// Lists the features that move the score, the strongest first.
fn feature_table(pair: &Pair, judge: &Judge) -> String {
    let value = |n: usize| {
        pair.features.as_ref().and_then(|features| features.get(&NAMES[n])).copied().unwrap_or(0.0)
    };
    let features: Features = std::array::from_fn(value);
    let (average_logit, parts) = judge.classifier.logit_contributions(&features);
    let mut strongest_first: Vec<usize> = (0..parts.len()).filter(|n| parts[*n] != 0.0).collect();
    strongest_first.sort_by(|a, b| parts[*b].abs().total_cmp(&parts[*a].abs()));
    let langs = pair.langs();
    let mut out = format!(
        "\nEach feature's value and its part in the score's log-odds (first is {}, second {})\n",
        langs.first, langs.second
    );
    _ = writeln!(out, "  {:<24}{:>8}{average_logit:>+8.2}", "an average pair", "");
    for n in strongest_first {
        let sign = if parts[n] > 0.0 { "+" } else { "-" };
        let bar = sign.repeat((parts[n].abs() * 8.0).round().min(30.0) as usize);
        let line = format!("  {:<24}{:>8.3}{:>+8.2}  {bar}", NAMES[n], features[n], parts[n]);
        _ = writeln!(out, "{}", line.trim_end());
    }
    _ = writeln!(out, "  {:<24}{:>8}{:>+8.2}", "in all", "", average_logit + parts.iter().sum::<f32>());
    out
}

/// What a reason says of a pair, as the end of a sentence.
pub fn meaning_of(reason: Reason) -> &'static str {
    match reason {
        Reason::Empty => "a side has no text once it is cleaned",
        Reason::TooLong => "a side has more tokens than filter.max_tokens",
        Reason::Untranslated => "the sides have the same words (filter.max_copied_share)",
        Reason::WrongLanguage => "a side is not in the language that it claims",
        Reason::LengthRatio => "one side is far longer than the other (filter.max_length_ratio)",
        Reason::NumberMismatch => "each side states a number that the other lacks",
        Reason::NotText => "a side is mostly digits, signs or addresses (filter.min_letter_share)",
        Reason::BrokenEncoding => "a side has damage from a wrong encoding that cannot be undone",
        Reason::LowMatchDegree => "the trees match less than filter.min_match_degree",
        Reason::LowScore => "the score is under its threshold",
        Reason::Mismatch => "the sides differ in a word that changes what they say",
        Reason::Looping => "one side says a word or a phrase again and again",
        Reason::Flagged => "it has a flag that filter.drop_flags lists",
        Reason::Blocked => "it has a word of filter.blocked_words, or a site of filter.blocked_sites",
        Reason::Unaligned => "a sentence has no partner in the other document",
        Reason::Duplicate => "the same pair was kept before",
        Reason::NearDuplicate => "nearly the same pair was kept before",
        Reason::TestSet => "a side is in one of filter.test_sets",
        Reason::Withdrawn => "the pair or its site has been withdrawn",
        Reason::Template => {
            "enough kept pairs differ from it only in names, numbers or one slot (dedupe.max_per_template)"
        }
        Reason::Rival => "a side has enough other translations (dedupe.max_per_sentence)",
        Reason::Unknown => "a newer release has dropped it",
    }
}
