//! The HTTP server: the metrics, the health routes and the status page.

mod audience;
mod beads;
mod connections;
mod explanation;
mod form;
mod form_fields;
mod page;
mod question;
mod server;
mod trees;
mod two_pages;

pub use server::serve;
