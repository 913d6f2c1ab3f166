//! Removes markup, and leaves text that only looks like it: `a < b`, `Vec<T>`, `x[i]`, `§ 3a`.

mod bbcode;
mod colour_codes;
mod element;
mod html;
mod raised;
mod tag;
#[cfg(test)]
mod tests;

pub use bbcode::remove_bbcode;
pub use colour_codes::remove_colour_codes;
pub use html::remove_tags;
