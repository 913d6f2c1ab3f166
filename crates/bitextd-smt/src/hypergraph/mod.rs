//! The search that `hiero`, `btg` and `forest` share.
//!
//! A [`Grammar`] fills a `graph` with every way to translate a sentence. `cube_pruning` adds the language
//! models, which know a partial translation by its `boundary`, and `k_best` reads the best translations off
//! the result.

mod boundary;
mod cube_pruning;
mod decoder;
pub(crate) mod features;
pub(crate) mod glue;
mod graph;
mod k_best;
#[cfg(test)]
pub(crate) mod oracle;
mod spans;
#[cfg(test)]
mod tests;

pub(crate) use self::boundary::Boundary;
pub(crate) use self::cube_pruning::PopLimits;
pub(crate) use self::decoder::{ChartDecoder, Grammar};
pub(crate) use self::graph::{Edge, Hypergraph, NodeId};
pub(crate) use self::spans::{SpanTable, spans_ending_at};
