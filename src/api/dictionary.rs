//! Shared dictionaries. The type modifier of `xmlb(id)` is a dictionary's ID.

use std::rc::Rc;

use pgrx::PgSqlErrorCode::{
    ERRCODE_DUPLICATE_OBJECT, ERRCODE_INSUFFICIENT_PRIVILEGE, ERRCODE_INVALID_PARAMETER_VALUE,
    ERRCODE_NULL_VALUE_NOT_ALLOWED, ERRCODE_UNDEFINED_OBJECT,
};
use pgrx::pg_sys;
use xmlb_core::value::{self, Document, SharedDictionary};

use crate::args::result::return_value;
use crate::dictionary;
use crate::pg::array::{self, Array};
use crate::pg::call::{Answer, Call, VOID, sql_functions};
use crate::pg::report::{self, Report, Result};
use crate::pg::rows::Rows;
use crate::pg::varlena::{Detoasted, Varlena};
use crate::pg::{encoding, transaction};

sql_functions! {
    xmlb_typmod_in => modifier,
    xmlb_with_dictionary => convert,
    xmlb_dictionary => |call| Ok(used_by(call.varlena(0))?.map(|shared| (shared.id() as i32).into())),
    xmlb_dictionary_names => names,
    xmlb_dictionary_text => learned_text,
    xmlb_has_dictionaries => |_| Ok(Some(dictionary::has_dictionaries().into())),
    xmlb_train => train,
}

/// The argument that only one form of `xmlb_train` has.
const MIN_DOCUMENTS: usize = 2;

/// The dictionary that an `integer` argument names, if the call has that argument and the dictionary exists.
#[inline]
pub fn argument(call: &Call, index: usize) -> Result<Option<Rc<SharedDictionary>>> {
    match call.has(index).then(|| call.int4(index)) {
        Some(id @ 1..) => Ok(dictionary::find(id as u32)?),
        _ => Ok(None),
    }
}

fn bad_id(message: String) -> Report {
    Report::new(ERRCODE_INVALID_PARAMETER_VALUE, message, "A dictionary ID is one positive integer, as in xmlb(1).")
}

/// The dictionary need not exist: a restore makes the columns first.
fn modifier(call: &Call) -> Answer {
    match *Array::argument(call, 0).type_modifiers() {
        [id] if id > 0 => Ok(Some(id.into())),
        _ => Err(bad_id("invalid modifier for type xmlb".into())),
    }
}

#[inline]
fn used_by(stored: Varlena) -> Result<Option<Rc<SharedDictionary>>> {
    let start = match stored.toast_pointer() {
        Some(_) => stored.slice(0, value::MAX_HEADER_LEN as i32),
        None => stored.detoast(),
    };
    Ok(value::shared_dictionary_of(&start)?)
}

pub fn convert(call: &Call) -> Answer {
    let wanted = argument(call, 1)?;
    if used_by(call.varlena(0))?.map(|used| used.id()) == wanted.as_ref().map(|wanted| wanted.id()) {
        return Ok(Some(call.datum(0)));
    }
    return_value(&Document::open(&call.bytes(0))?.with_shared(wanted)?)
}

/// The table's CHECK constraint calls this too, because bad entries raise an error.
fn names(call: &Call) -> Answer {
    let names = SharedDictionary::names(call.int4(0) as u32, &call.bytes(1))?;
    Ok(Some(array::of_varlenas(
        pg_sys::TEXTOID,
        names.iter().map(|name| Detoasted::new(&encoding::to_database_lossy(name))),
    )?))
}

fn learned_text(call: &Call) -> Answer {
    let rows = Rows::start(call);
    let Some(shared) = argument(call, 0)? else {
        let message = format!("xmlb dictionary {} does not exist", call.int4(0));
        return Err(Report::new(ERRCODE_UNDEFINED_OBJECT, message, "The view xmlb_dictionaries lists them."));
    };
    shared.texts().try_for_each(|text| rows.add_bytes(&encoding::to_database_lossy(&text)))?;
    Ok(None)
}

fn train(call: &Call) -> Answer {
    if !call.has(0) || !call.has(1) {
        let hint = "Give an ID and a query, as in xmlb_train(1, 'SELECT doc FROM orders LIMIT 1000').";
        return Err(Report::new(
            ERRCODE_NULL_VALUE_NOT_ALLOWED,
            "arguments of xmlb_train must not be null".into(),
            hint,
        ));
    }
    let id = call.int4(0);
    if id < 1 {
        return Err(bad_id(format!("invalid xmlb dictionary ID {id}")));
    }
    if dictionary::find(id as u32)?.is_some() {
        let hint = "A dictionary never changes. Train the new one under another ID.";
        return Err(Report::new(ERRCODE_DUPLICATE_OBJECT, format!("xmlb dictionary {id} already exists"), hint));
    }
    let least_documents = (call.count() > MIN_DOCUMENTS).then(|| least_documents(call)).transpose()?;
    dictionary::train(id, &call.bytes(1), least_documents, call.schema())?;
    if let Some(least) = least_documents {
        let message =
            format!("dictionary {id} holds text from the sample, which every role can read and nobody can erase");
        let detail = format!("It may have any text that is in {least} or more of the sample's documents.");
        let hint = format!("Check it with SELECT xmlb_dictionary_text({id}) before the transaction commits.");
        report::notice(&message, Some(&detail), &hint);
    }
    VOID
}

fn least_documents(call: &Call) -> Result<u32> {
    let hint = "A text is learned only if that many different documents have it. 3 is usual.";
    if !call.has(MIN_DOCUMENTS) {
        return Err(Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, "min_documents must not be null".into(), hint));
    }
    let least @ 2.. = call.int4(MIN_DOCUMENTS) else {
        return Err(Report::new(ERRCODE_INVALID_PARAMETER_VALUE, "min_documents must be 2 or more".into(), hint));
    };
    if !transaction::owns_database() {
        return Err(Report::new(
            ERRCODE_INSUFFICIENT_PRIVILEGE,
            "must be owner of the database to train a dictionary with text".into(),
            "Every role can read a dictionary. Without min_documents, it learns only names.",
        ));
    }
    Ok(least as u32)
}
