//! HTTP and HTML: the metrics, the health routes, the status page and the report.
//!
//! Pages are drawn here, not in the browser, and need no other file. Text from a record reaches
//! them through [`html::Text`] alone.

mod beads;
mod charts;
mod form;
mod html;
mod overview;
mod report;
mod server;
mod status;
mod thresholds;
mod trees;

pub use report::Report;
pub use server::{Settings, serve};
