//! What the Spark job needs of the core. The job itself is Python, in `bitextd/spark/`, and sees numbers as
//! columns.
//!
//! `scoring` turns lines of input into records and `columns`. `admission` drops a block's repeats, and
//! `final_records` puts into each record what the whole corpus has decided.

pub mod admission;
pub mod columns;
mod exported_row;
pub mod final_records;
pub mod scoring;
