//! What the status page and the report have in common. Pages are drawn here, not in the browser, and
//! need no other file.

pub mod charts;
pub mod markup;
pub mod overview;
