//! The weigh role.
