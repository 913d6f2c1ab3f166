//! The status page and the report in a real browser, on a screen of 360 px and by keyboard alone.

mod checks;
mod form;
mod live;
mod report;
