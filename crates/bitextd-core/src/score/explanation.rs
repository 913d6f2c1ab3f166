//! Lays out, for a person, why a pair got its verdict. It shows the record's own explain fields.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::record::{Pair, Reason};
use crate::score::filter::features::{Features, NAMES};
use crate::score::filter::match_degree::edge_similarities;
use crate::score::filter::{Judge, Settings};

/// One side of the pair, with what the record says of its words.
struct Side<'a> {
    tokens: &'a [String],
    heads: Option<&'a [i32]>,
    /// From this side's words to the other's, sorted.
    links: Vec<(u16, u16)>,
}

pub fn describe(pair: &Pair, judge: &Judge, settings: &Settings) -> String {
    let mut out = format!("{}  {}\n{}  {}\n", pair.src_lang, pair.src, pair.tgt_lang, pair.tgt);
    if let (Some(src), Some(tgt), Some(links)) = (&pair.src_tokens, &pair.tgt_tokens, &pair.links) {
        let mut back: Vec<_> = links.iter().map(|(i, j)| (*j, *i)).collect();
        back.sort_unstable();
        let src = Side { tokens: src, heads: pair.src_heads.as_deref(), links: links.clone() };
        let tgt = Side { tokens: tgt, heads: pair.tgt_heads.as_deref(), links: back };
        let (first, second) = pair.langs().order(pair.src_lang, src, tgt);
        let edges =
            first.heads.zip(second.heads).map(|(own, other)| edge_similarities(own, other, &first.links));
        out += &format!(
            "\n{} tree, with each word's links and how well its edge is matched\n",
            pair.langs().first
        );
        out += &tree(&first, &second, edges.as_deref());
        out += &format!(
            "\n{} tree, with each word's links\n{}\n",
            pair.langs().second,
            tree(&second, &first, None)
        );
        out += &match pair.match_degree {
            Some(degree) => format!(
                "Match degree Γ {degree:.4}, the mean over the edges (its floor here is {})\n",
                settings.floor(first.tokens.len() - 1)
            ),
            None => {
                "No match degree Γ: it needs a parser for both languages, and a tree with an edge\n".into()
            }
        };
        out += &feature_parts(pair, judge);
    }
    out += &format!(
        "\nScore {:.4} (filter.min_score is {}), by model {}\nVerdict: {}\n",
        pair.score,
        settings.min_score,
        pair.model,
        pair.verdict.code()
    );
    for reason in &pair.reasons {
        out += &format!("  {}: {}\n", reason.code(), meaning(*reason));
    }
    out
}

fn tree(side: &Side, other: &Side, edges: Option<&[Option<f32>]>) -> String {
    let children = |head: i32| {
        (0..side.tokens.len()).filter(move |word| side.heads.map_or(-1, |heads| heads[*word]) == head)
    };
    let mut rows = Vec::new();
    let mut pending: Vec<_> = children(-1).rev().map(|word| (word, String::new(), String::new())).collect();
    while let Some((word, branch, indent)) = pending.pop() {
        let linked = side.links.iter().filter(|(own, _)| usize::from(*own) == word);
        let linked: Vec<String> =
            linked.map(|(_, j)| format!("{j} {}", other.tokens[usize::from(*j)])).collect();
        let edge = edges
            .and_then(|edges| edges[word])
            .map_or(String::new(), |similarity| format!("{similarity:.2}"));
        rows.push((format!("{branch}{word} {}", side.tokens[word]), edge, linked.join(", ")));
        for (n, child) in children(word as i32).rev().enumerate() {
            let (branch, below) = if n == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            pending.push((child, format!("{indent}{branch}"), format!("{indent}{below}")));
        }
    }
    let width = rows.iter().map(|(word, ..)| word.width()).max().unwrap_or(0);
    let line = |(word, edge, linked): (String, String, String)| {
        let arrow = if linked.is_empty() { "" } else { "→" };
        format!("  {word}{}  {edge:4}  {arrow} {linked}", " ".repeat(width - word.width()))
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.into_iter().map(line).collect()
}

fn feature_parts(pair: &Pair, judge: &Judge) -> String {
    let value = |n: usize| {
        pair.features.as_ref().and_then(|features| features.get(&NAMES[n])).copied().unwrap_or(0.0)
    };
    let features: Features = std::array::from_fn(value);
    let (start, parts) = judge.classifier.parts(&features);
    let mut order: Vec<usize> = (0..parts.len()).filter(|n| parts[*n] != 0.0).collect();
    order.sort_by(|a, b| parts[*b].abs().total_cmp(&parts[*a].abs()));
    let langs = pair.langs();
    let mut out = format!(
        "\nEach feature's value and its part in the score's log-odds (first is {}, second {})\n",
        langs.first, langs.second
    );
    _ = writeln!(out, "  {:<24}{:>8}{start:>+8.2}", "an average pair", "");
    for n in order {
        let bar =
            if parts[n] > 0.0 { "+" } else { "-" }.repeat((parts[n].abs() * 8.0).round().min(30.0) as usize);
        _ = writeln!(
            out,
            "{}",
            format!("  {:<24}{:>8.3}{:>+8.2}  {bar}", NAMES[n], features[n], parts[n]).trim_end()
        );
    }
    _ = writeln!(out, "  {:<24}{:>8}{:>+8.2}", "in all", "", start + parts.iter().sum::<f32>());
    out
}

fn meaning(reason: Reason) -> &'static str {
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
        Reason::LowScore => "the score is under filter.min_score",
        _ => "it was not judged by its text",
    }
}
