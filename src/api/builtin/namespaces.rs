//! Compiles a path with its array of namespaces.

use pgrx::PgSqlErrorCode;
use xmlb_core::xpath::Path;

use crate::pg::array::Array;
use crate::pg::encoding;
use crate::pg::report::{Report, Result};

pub fn compile(source: &[u8], namespaces: Option<&Array>) -> Result<Path> {
    let text = &*encoding::from_database(source)?;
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
fn strings(array: &Array) -> Result<Vec<String>> {
    let refuse = |code, message: &str| Report::new(code, message.into(), "Write it as ARRAY[ARRAY['prefix', 'uri']].");
    match array.dimensions() {
        [] => return Ok(Vec::new()),
        [_, 2] => {}
        _ => return Err(refuse(PgSqlErrorCode::ERRCODE_DATA_EXCEPTION, "invalid array for XML namespace mapping")),
    }
    array.texts()?.into_iter().collect::<Option<_>>().ok_or_else(|| {
        refuse(PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED, "neither namespace name nor URI may be null")
    })
}
