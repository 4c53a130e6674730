//! The compiled paths of one `xmlb_table` call.

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use xmlb_core::error::excerpt;
use xmlb_core::xpath::{self, Path};
use xmlb_core::{Error, ErrorKind};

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
        let (path, shared) = (without_variables(Path::compile(&text)?)?, xpath::declarations(&text)?);
        let compile = |(column, number): (Option<String>, usize)| {
            let Some(column) = column else {
                let message = format!("path of column {number} must not be null");
                return Err(Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, message, "Give a path for every column."));
            };
            let compiled = Path::compile_for_rows(&column, shared.clone()).and_then(without_variables);
            Ok(compiled.map_err(|error| error.within(&format!("the path of column {number}")))?)
        };
        Ok(Box::new(Self {
            rows: path,
            columns: memory::text_elements(columns)?.into_iter().zip(1..).map(compile).collect::<Result<_>>()?,
            rows_source: rows.into(),
            columns_source: (**columns).into(),
        }))
    }
}

fn without_variables(path: Path) -> xmlb_core::Result<Path> {
    let Some(name) = path.variables().first() else { return Ok(path) };
    let cause = format!("variable \"${}\" cannot be given to xmlb_table", excerpt(name));
    Err(Error::new(ErrorKind::UnboundVariable, cause).with_hint("Filter the rows with WHERE."))
}
