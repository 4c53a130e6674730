//! What many documents have in them, and a view that makes columns of it.

mod column_names;
mod describe;
mod profile;
mod prolog;
mod sql_type;
mod view;

pub use describe::{Description, describe};
pub use profile::Profile;
pub use sql_type::SqlType;
pub use view::{Dialect, MOST_COLUMNS, Source, View};
