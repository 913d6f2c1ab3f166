//! What an operator sees of a real daemon: its routes, its dashboards, its page, and the report.

mod browser;
mod dashboards;
mod deploy;
mod http;
mod page;
mod process;
mod records;
mod report;
mod routes;
