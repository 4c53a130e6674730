//! The compiled paths of one `xmlb_table` call.

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use pgrx::pg_sys;
use xmlb_core::xpath::Path;

use crate::encoding::from_database;
use crate::memory::{Detoasted, Varlena};
use crate::report::{Report, Result};

pub struct Plan {
    pub rows: Path,
    pub columns: Vec<Path>,
    /// The arguments as they came, because they may differ from call to call.
    rows_source: Box<[u8]>,
    columns_source: Box<[u8]>,
}

impl Plan {
    /// `columns` is an aligned `text[]`.
    pub fn reuse_or_compile(last: Option<Box<Self>>, rows: &[u8], columns: &Detoasted) -> Result<Box<Self>> {
        if let Some(plan) = last.filter(|plan| *plan.rows_source == *rows && *plan.columns_source == **columns) {
            return Ok(plan);
        }
        let text = from_database(rows)?;
        let shared = declarations(&text);
        Ok(Box::new(Self {
            rows: Path::compile(&text)?,
            columns: texts(columns)?.iter().map(|column| compile_column(shared, column)).collect::<Result<_>>()?,
            rows_source: rows.into(),
            columns_source: (**columns).into(),
        }))
    }
}

fn compile_column(declarations: &str, column: &str) -> Result<Path> {
    // Alone first, so that the offset in an error counts from the start of what the user wrote.
    let alone = Path::compile(column)?;
    Ok(if declarations.is_empty() { alone } else { Path::compile(&format!("{declarations}{column}"))? })
}

/// The start of a valid path, up to its expression. Outside quotes and `Q{…}`, only a declaration has a semicolon.
fn declarations(path: &str) -> &str {
    let (mut end, mut closer) = (0, None);
    for (at, byte) in path.bytes().enumerate() {
        match (closer, byte) {
            (None, b';') => end = at + 1,
            (None, b'"' | b'\'') => closer = Some(byte),
            (None, b'{') => closer = Some(b'}'),
            _ if closer == Some(byte) => closer = None,
            _ => {}
        }
    }
    &path[..end]
}

fn texts(array: &Detoasted) -> Result<Vec<String>> {
    let (mut items, mut nulls, mut count) = (std::ptr::null_mut(), std::ptr::null_mut(), 0);
    let (array, align) = (array.varlena().datum().cast_mut_ptr(), pg_sys::TYPALIGN_INT as _);
    // SAFETY: the array is an aligned `text[]`; the call gives `count` items, which point into it, and as many flags.
    unsafe {
        pg_sys::deconstruct_array(array, pg_sys::TEXTOID, -1, false, align, &mut items, &mut nulls, &mut count);
        let text = |at| {
            if *nulls.add(at) {
                let message = format!("path of column {} must not be null", at + 1);
                return Err(Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, message, "Give a path for every column."));
            }
            Ok(from_database(&Varlena::new(*items.add(at)).detoast())?.into_owned())
        };
        (0..count as usize).map(text).collect()
    }
}
