//! A path with its array of namespaces, compiled once for each call site.

use std::cell::Cell;
use std::rc::Rc;

use pgrx::{PgSqlErrorCode, pg_sys};
use xmlb_core::xpath::Path;

use crate::call::Call;
use crate::encoding;
use crate::memory::{self, Detoasted};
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
    let pairs = namespaces.map_or(Ok(Vec::new()), strings)?;
    let path = Path::compile_with(text, pairs.as_chunks().0.iter().map(binding).collect::<Result<_>>()?)?;
    if let Some(name) = path.variables().first() {
        let message = format!("path variable \"{name}\" has no value");
        return Err(Report::new(
            PgSqlErrorCode::ERRCODE_UNDEFINED_OBJECT,
            message,
            "Use xmlb_query, which takes variables.",
        ));
    }
    Ok(path)
}

fn binding([prefix, uri]: &[String; 2]) -> Result<(&str, &str)> {
    if prefix.is_empty() {
        let message = format!("could not register XML namespace with name \"\" and URI \"{uri}\"");
        return Err(Report::new(PgSqlErrorCode::ERRCODE_INVALID_PARAMETER_VALUE, message, "A prefix cannot be empty."));
    }
    Ok((prefix, uri))
}

/// The elements of an array of pairs, refused as the built-in function refuses them.
fn strings(array: &Detoasted) -> Result<Vec<String>> {
    let refuse = |code, message: &str| Report::new(code, message.into(), "Write it as ARRAY[ARRAY['prefix', 'uri']].");
    let header = array.varlena().datum().cast_mut_ptr::<pg_sys::ArrayType>();
    // SAFETY: the argument is declared `text[]` and is aligned; the length of each dimension follows the header.
    let lengths = unsafe { std::slice::from_raw_parts(header.add(1).cast::<i32>(), (*header).ndim as usize) };
    match lengths {
        [] => return Ok(Vec::new()),
        [_, 2] => {}
        _ => return Err(refuse(PgSqlErrorCode::ERRCODE_DATA_EXCEPTION, "invalid array for XML namespace mapping")),
    }
    memory::text_elements(array)?.into_iter().collect::<Option<_>>().ok_or_else(|| {
        refuse(PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED, "neither namespace name nor URI may be null")
    })
}
