//! A path with its array of namespaces, compiled once for each call site.

use std::cell::Cell;
use std::rc::Rc;

use pgrx::{PgSqlErrorCode, pg_sys};
use xmlb_core::xpath::Path;

use crate::call::Call;
use crate::encoding;
use crate::memory::{Detoasted, Varlena};
use crate::report::{Report, Result};

pub struct Compiled {
    source: Box<[u8]>,
    namespaces: Option<Box<[u8]>>,
    pub path: Path,
}

pub fn compiled(call: &Call) -> Result<Rc<Compiled>> {
    let source = call.bytes(0);
    let namespaces = call.has(2).then(|| call.varlena(2).detoast_aligned());
    // SAFETY: these functions keep no other state.
    let site = unsafe { call.state::<Cell<Option<Rc<Compiled>>>>() };
    let compiled = match site.and_then(Cell::take) {
        Some(last) if *last.source == *source && last.namespaces.as_deref() == namespaces.as_deref() => last,
        _ => Rc::new(Compiled {
            path: compile(&encoding::from_database(&source)?, namespaces.as_ref())?,
            source: (*source).into(),
            namespaces: namespaces.as_deref().map(Into::into),
        }),
    };
    if let Some(site) = site {
        site.set(Some(Rc::clone(&compiled)));
    }
    Ok(compiled)
}

fn compile(text: &str, namespaces: Option<&Detoasted>) -> Result<Path> {
    // Alone first, so that the offset in an error is into what the user wrote.
    let mut path = Path::compile(text)?;
    if let Some(name) = path.variables().first() {
        let message = format!("path variable \"{name}\" has no value");
        return Err(Report::new(
            PgSqlErrorCode::ERRCODE_UNDEFINED_OBJECT,
            message,
            "Use xmlb_query, which takes variables.",
        ));
    }
    if let Some(array) = namespaces {
        path = Path::compile(&(declarations(&strings(array)?)? + text))?;
    }
    Ok(path)
}

fn declarations(pairs: &[String]) -> Result<String> {
    let mut prolog = String::new();
    for [prefix, uri] in pairs.as_chunks().0 {
        let quote = ['"', '\''].into_iter().find(|&quote| !uri.contains(quote));
        let Some(quote) = quote.filter(|_| !prefix.is_empty()) else {
            let message = format!("could not register XML namespace with name \"{prefix}\" and URI \"{uri}\"");
            let hint = "A prefix cannot be empty, and a URI cannot hold both kinds of quotation mark.";
            return Err(Report::new(PgSqlErrorCode::ERRCODE_INVALID_PARAMETER_VALUE, message, hint));
        };
        // No path can mention a prefix that is not a name.
        if is_name(prefix) {
            prolog += &format!("declare namespace {prefix} = {quote}{uri}{quote};");
        }
    }
    Ok(prolog)
}

fn is_name(text: &str) -> bool {
    !text.contains(':') && Path::compile(&format!("${text}")).is_ok_and(|path| path.variables() == [text])
}

/// The elements of an array of pairs, refused as the built-in function refuses them.
fn strings(array: &Detoasted) -> Result<Vec<String>> {
    let refuse = |code, message: &str| Report::new(code, message.into(), "Write it as ARRAY[ARRAY['prefix', 'uri']].");
    let array = array.varlena().datum().cast_mut_ptr::<pg_sys::ArrayType>();
    // SAFETY: the argument is declared `text[]` and is aligned; the length of each dimension follows the header.
    let lengths = unsafe { std::slice::from_raw_parts(array.add(1).cast::<i32>(), (*array).ndim as usize) };
    match lengths {
        [] => return Ok(Vec::new()),
        [_, 2] => {}
        _ => return Err(refuse(PgSqlErrorCode::ERRCODE_DATA_EXCEPTION, "invalid array for XML namespace mapping")),
    }
    // SAFETY: the array is as above, and without NULLs each of the `count` items is a `text` inside it.
    unsafe {
        if pg_sys::array_contains_nulls(array) {
            let message = "neither namespace name nor URI may be null";
            return Err(refuse(PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED, message));
        }
        let (mut items, mut count, no_nulls) = (std::ptr::null_mut(), 0, std::ptr::null_mut());
        let align = pg_sys::TYPALIGN_INT as _;
        pg_sys::deconstruct_array(array, pg_sys::TEXTOID, -1, false, align, &mut items, no_nulls, &mut count);
        let items = std::slice::from_raw_parts(items, count as usize).iter();
        items.map(|&item| Ok(encoding::from_database(&Varlena::new(item).detoast())?.into_owned())).collect()
    }
}
