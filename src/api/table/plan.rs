//! The compiled paths of one `xmlb_table` call.

use std::rc::Rc;

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use xmlb_core::value::Columns;
use xmlb_core::xpath::{self, Path};
use xmlb_model::error::excerpt;
use xmlb_model::{Error, ErrorKind};

use crate::args::path::LastCompiled;
use crate::pg::array::Array;
use crate::pg::encoding::from_database;
use crate::pg::report::{Report, Result};

pub struct Plan {
    pub rows: Path,
    pub columns: Vec<Path>,
    /// The columns that one pass over a row finds, and each column's place among them.
    pub merged: Columns,
    pub places: Vec<Option<usize>>,
    /// The arguments as they came, because they may differ from call to call.
    rows_source: Box<[u8]>,
    columns_source: Box<[u8]>,
}

impl Plan {
    pub fn reuse_or_compile(last: &LastCompiled<Self>, rows: &[u8], columns: &Array) -> Result<Rc<Self>> {
        let fits = |plan: &Self| *plan.rows_source == *rows && *plan.columns_source == *columns.bytes();
        LastCompiled::reuse_or(Some(last), fits, || Self::compile(rows, columns).map(Rc::new))
    }

    fn compile(rows: &[u8], columns: &Array) -> Result<Self> {
        let text = from_database(rows)?;
        let path = without_variables(Path::compile(&text)?)?;
        let shared = xpath::declarations(&text)?;
        let compile = |(column, number): (Option<String>, usize)| {
            let Some(column) = column else {
                let message = format!("path of column {number} must not be null");
                return Err(Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, message, "Give a path for every column."));
            };
            let compiled = Path::compile_for_rows(&column, shared.clone()).and_then(without_variables);
            Ok(compiled.map_err(|error| error.within(&format!("the path of column {number}")))?)
        };
        let paths: Vec<Path> = columns.texts()?.into_iter().zip(1..).map(compile).collect::<Result<_>>()?;
        let mut merged = Columns::default();
        Ok(Self {
            rows: path,
            places: paths.iter().map(|path| merged.add(&path.plain_from_context()?)).collect(),
            merged,
            columns: paths,
            rows_source: rows.into(),
            columns_source: columns.bytes().into(),
        })
    }
}

fn without_variables(path: Path) -> xmlb_model::Result<Path> {
    let Some(name) = path.variables().first() else { return Ok(path) };
    let cause = format!("variable \"${}\" cannot be given to xmlb_table", excerpt(name));
    Err(Error::new(ErrorKind::UnboundVariable, cause).with_hint("Filter the rows with WHERE."))
}
