//! The report: one HTML file with the status page's pictures, and what each threshold would keep.

mod figures;
mod page;
mod paired_pages;
mod thresholds;

pub use figures::ReportFigures;
pub use page::report_page;
