//! How many documents this backend has answered for natively, since the answers themselves cannot show it.

use std::cell::Cell;

use crate::pg::call::sql_functions;

sql_functions! {
    xmlb_native_count => |_| Ok(Some(COUNT.get().into())),
}

thread_local! {
    static COUNT: Cell<i64> = const { Cell::new(0) };
}

pub fn add_one() {
    COUNT.set(COUNT.get() + 1);
}
