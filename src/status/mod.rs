//! The HTTP server: the metrics, the health routes and the status page.

mod audience;
mod beads;
mod connections;
mod explanation;
mod form;
mod page;
mod server;
mod trees;

pub use server::serve;
