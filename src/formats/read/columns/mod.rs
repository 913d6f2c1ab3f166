//! What the columns of a table, or the keys of JSON, hold: by their names, and by their text.

mod cells;
mod language;
mod names;
mod roles;

pub use self::cells::{ends_sentence, has_words, is_identifier, is_lang_code, is_number, is_prose, is_url};
pub use self::language::LangEvidence;
pub use self::names::{ColumnRole, PairSide, SIDES, is_column_name};
pub use self::roles::ColumnRoles;
