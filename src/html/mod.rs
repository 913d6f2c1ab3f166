//! What the status page and the report have in common. Pages are drawn here, not in the browser, and
//! need no other file.
//!
//! All markup is written with `maud`, which escapes whatever is spliced into it.

pub mod charts;
pub mod document;
pub mod list;
pub mod numbers;
pub mod overview;
pub mod pages;
pub mod reasons;
pub mod samples;
pub mod sites;
pub mod text;
