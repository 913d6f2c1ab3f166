//! The settings that shape the weigh role's state. The journal's head records them, so that a change is
//! logged, and a bound that has lost a digit does not throw the state away.

use anyhow::Result;
use bitextd_core::weigh::{GraphFigures, HeadNotes};

use crate::kafka::acceptance::Acceptance;
use crate::kafka::halt::halt;
use crate::settings::Settings;

const GRAPH_BOUND: &str = "graph.max_pairs";
const DEDUPE_BOUND: &str = "dedupe.max_pairs";
/// A bound that falls by this factor or more is taken for a slip.
const SUSPECT_FACTOR: u64 = 10;

pub fn settings_notes(settings: &Settings) -> HeadNotes {
    let Settings { graph, dedupe, .. } = settings;
    let notes = [
        (GRAPH_BOUND, graph.max_pairs.to_string()),
        ("graph.prior", graph.prior.to_string()),
        ("graph.damping", graph.damping.to_string()),
        ("graph.length_exponent", graph.length_exponent.to_string()),
        (DEDUPE_BOUND, dedupe.max_pairs.to_string()),
        ("dedupe.enabled", dedupe.enabled.to_string()),
        ("dedupe.near_duplicates", dedupe.near_duplicates.to_string()),
        ("dedupe.max_per_template", dedupe.max_per_template.to_string()),
        ("dedupe.max_per_sentence", dedupe.max_per_sentence.to_string()),
    ];
    notes.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

/// Gives `None` if every setting that the head records is as it was.
pub fn describe_changes(settings: &Settings, recorded: &HeadNotes) -> Option<String> {
    let mut changes = Vec::new();
    for (name, now) in settings_notes(settings) {
        if let Some(before) = recorded.get(&name).filter(|before| **before != now) {
            changes.push(format!("{name} was {before} and is now {now}"));
        }
    }
    (!changes.is_empty()).then(|| changes.join("; "))
}

/// Halts if a bound has fallen so far that it looks mistyped, and would cost pairs.
pub fn check_bounds(settings: &Settings, recorded: &HeadNotes, graphs: &[GraphFigures]) -> Result<()> {
    let graph_bound = settings.graph.max_pairs;
    let dedupe_bound = settings.dedupe.max_pairs;
    for figures in graphs {
        let mut bounds = vec![(GRAPH_BOUND, graph_bound, figures.pairs, graph_bound, "retire")];
        if settings.dedupe.enabled {
            // Live pairs are remembered whatever dedupe's own bound is.
            bounds.push((
                DEDUPE_BOUND,
                dedupe_bound,
                figures.remembered,
                dedupe_bound.max(graph_bound),
                "forget",
            ));
        }
        for (name, bound, held, room, verb) in bounds {
            let excess = held.saturating_sub(room);
            let is_suspect = match recorded.get(name).and_then(|before| before.parse::<u64>().ok()) {
                Some(before) => excess > 0 && bound <= before / SUSPECT_FACTOR,
                // A journal of format version 1 does not say what the bound was.
                None => excess > held / 2,
            };
            if is_suspect {
                halt!(
                    "{name}={bound} would {verb} {excess} of the {held} pairs of {}, which cannot be undone. \
                     Correct the setting or, if it is meant, run once with `--accept {}`",
                    figures.langs,
                    Acceptance::SmallerBounds
                );
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_bounds(graph: u64, dedupe: u64) -> Settings {
        let mut settings = Settings::default();
        settings.graph.max_pairs = graph;
        settings.dedupe.max_pairs = dedupe;
        settings
    }

    /// The partition holds 800 live pairs and 2,000 retired ones.
    fn refusal(settings: &Settings, recorded: &HeadNotes) -> Option<String> {
        let figures = GraphFigures {
            langs: "de-en".parse().unwrap(),
            pairs: 800,
            remembered: 2800,
            max_pairs: settings.graph.max_pairs,
            phrases: 0,
            edges: 0,
            unsolved: 0,
            retired: 0,
            bytes: 0,
        };
        check_bounds(settings, recorded, &[figures]).err().map(|error| error.to_string())
    }

    #[test]
    fn a_bound_may_be_lowered_but_not_to_a_tenth_where_that_costs_pairs() {
        let recorded = settings_notes(&with_bounds(1000, 100_000));
        assert_eq!(refusal(&with_bounds(200, 100_000), &recorded), None);
        assert_eq!(refusal(&with_bounds(1000, 3000), &recorded), None);
        assert!(refusal(&with_bounds(100, 100_000), &recorded).unwrap().contains("retire 700 of the 800"));
        assert!(refusal(&with_bounds(1000, 10), &recorded).unwrap().contains("forget 1800 of the 2800"));
    }

    #[test]
    fn with_no_recorded_bound_the_loss_of_most_pairs_is_refused() {
        assert_eq!(refusal(&with_bounds(400, 100_000), &HeadNotes::new()), None);
        assert!(refusal(&with_bounds(399, 100_000), &HeadNotes::new()).is_some());
    }

    #[test]
    fn a_change_is_described_with_both_values() {
        let recorded = settings_notes(&with_bounds(1000, 5000));
        assert_eq!(describe_changes(&with_bounds(1000, 5000), &recorded), None);
        assert_eq!(describe_changes(&with_bounds(1000, 5000), &HeadNotes::new()), None);
        let changes = describe_changes(&with_bounds(500, 5000), &recorded);
        assert_eq!(changes.unwrap(), "graph.max_pairs was 1000 and is now 500");
    }
}
