//! Shared dictionaries. The type modifier of `xmlb(id)` is a dictionary's ID.

mod cache;
mod catalog;
mod train;

use std::rc::Rc;

use pgrx::PgSqlErrorCode::ERRCODE_INVALID_PARAMETER_VALUE;
use pgrx::pg_sys;
use xmlb_core::value::{Document, Shared};

pub use cache::install;

use crate::call::{Answer, Call, sql_functions};
use crate::encoding;
use crate::memory::{self, Detoasted, Varlena};
use crate::report::{Report, Result};
use crate::stored::return_value;

sql_functions! {
    xmlb_typmod_in => modifier,
    xmlb_with_dictionary => convert,
    xmlb_dictionary => |call| Ok(used_by(call.varlena(0))?.map(|shared| (shared.id() as i32).into())),
    xmlb_dictionary_names => names,
    xmlb_has_dictionaries => |_| Ok(Some(catalog::table().is_some_and(catalog::has_rows).into())),
    xmlb_train => train::train,
}

/// The dictionary that an `integer` argument names, if the call has that argument and the dictionary exists.
#[inline]
pub fn argument(call: &Call, index: usize) -> Result<Option<Rc<Shared>>> {
    match call.has(index).then(|| call.datum(index).value() as i32) {
        Some(id @ 1..) => Ok(cache::find(id as u32)?),
        _ => Ok(None),
    }
}

fn bad_id(message: String) -> Report {
    Report::new(ERRCODE_INVALID_PARAMETER_VALUE, message, "A dictionary ID is one positive integer, as in xmlb(1).")
}

/// The dictionary need not exist: a restore makes the columns first.
fn modifier(call: &Call) -> Answer {
    let (array, mut count) = (call.varlena(0).detoast_aligned(), 0);
    // SAFETY: the argument is a `cstring[]`, and the result has `count` items.
    let items = unsafe {
        let items = pg_sys::ArrayGetIntegerTypmods(array.varlena().datum().cast_mut_ptr(), &mut count);
        std::slice::from_raw_parts(items, count as usize)
    };
    match *items {
        [id] if id > 0 => Ok(Some(id.into())),
        _ => Err(bad_id("invalid modifier for type xmlb".into())),
    }
}

#[inline]
fn used_by(value: Varlena) -> Result<Option<Rc<Shared>>> {
    let start = match value.sliceable_size() {
        Some(_) => value.slice(0, Shared::HEADER_LEN as i32),
        None => value.detoast(),
    };
    Ok(Shared::of_value(&start)?)
}

fn convert(call: &Call) -> Answer {
    let wanted = argument(call, 1)?;
    if used_by(call.varlena(0))?.map(|used| used.id()) == wanted.as_ref().map(|wanted| wanted.id()) {
        return Ok(Some(call.datum(0)));
    }
    return_value(&Document::open(&call.bytes(0))?.with_shared(wanted)?)
}

/// This is the table's check, too: bad entries raise an error.
fn names(call: &Call) -> Answer {
    let shared = Shared::decode(call.datum(0).value() as u32, &call.bytes(1))?;
    memory::text_array(shared.names().map(|name| Detoasted::new(&encoding::to_database_lossy(&name?)))).map(Some)
}
