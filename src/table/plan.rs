//! The compiled paths of one `xmlb_table` call.

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use xmlb_core::xpath::{self, Path};

use crate::encoding::from_database;
use crate::memory::{self, Detoasted};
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
        let (path, shared) = (Path::compile(&text)?, xpath::declarations(&text)?);
        let compile = |(column, number): (Option<String>, usize)| {
            let Some(column) = column else {
                let message = format!("path of column {number} must not be null");
                return Err(Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, message, "Give a path for every column."));
            };
            Ok(Path::compile_for_rows(&column, shared.clone())?)
        };
        Ok(Box::new(Self {
            rows: path,
            columns: memory::text_elements(columns)?.into_iter().zip(1..).map(compile).collect::<Result<_>>()?,
            rows_source: rows.into(),
            columns_source: (**columns).into(),
        }))
    }
}
