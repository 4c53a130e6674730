//! `doc['path']`. Reading is `xmlb_text` and assigning is `xmlb_set`, so their rules hold here too.

use super::{change, dictionary, read};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::subscript::{self, Subscripting};

sql_functions! {
    xmlb_subscript_handler => |_| Ok(Some(subscript::routines::<ByPath>())),
}

struct ByPath;

impl Subscripting for ByPath {
    fn fetch(call: &Call) -> Answer {
        read::first_text(call)
    }

    fn assign(call: &Call) -> Answer {
        change::set(call)
    }

    fn apply_modifier(call: &Call) -> Answer {
        dictionary::convert(call)
    }
}
