//! The compiled paths of one `xmlb_table` call.

use std::rc::Rc;

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use xmlb_core::value::Columns;
use xmlb_core::xpath::{self, Path};
use xmlb_model::error::excerpt;
use xmlb_model::{Error, ErrorKind};

use super::with_xquery::QueryPlan;
use crate::args::path::LastCompiled;
use crate::pg::array::Array;
use crate::pg::encoding::from_database;
use crate::pg::report::{Report, Result};

pub struct Plan {
    pub paths: Paths,
    /// The arguments as they came, because they may differ from call to call.
    rows_source: Box<[u8]>,
    columns_source: Box<[u8]>,
}

pub enum Paths {
    XPath(PathPlan),
    XQuery(QueryPlan),
}

pub struct PathPlan {
    pub rows: Path,
    pub columns: Vec<Path>,
    /// The columns that one pass over a row finds, and each column's place among them.
    pub merged: Columns,
    pub places: Vec<Option<usize>>,
}

impl Plan {
    pub fn reuse_or_compile(last: &LastCompiled<Self>, rows: &[u8], columns: &Array) -> Result<Rc<Self>> {
        let fits = |plan: &Self| *plan.rows_source == *rows && *plan.columns_source == *columns.bytes();
        LastCompiled::reuse_or(Some(last), fits, || Self::compile(rows, columns).map(Rc::new))
    }

    fn compile(rows: &[u8], columns: &Array) -> Result<Self> {
        let given = |(column, number): (Option<String>, usize)| {
            let message = format!("path of column {number} must not be null");
            column.ok_or_else(|| Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, message, "Give a path for every column."))
        };
        let text = from_database(rows)?;
        let texts: Vec<String> = columns.texts()?.into_iter().zip(1..).map(given).collect::<Result<_>>()?;
        let paths = match PathPlan::compile(&text, &texts) {
            Err(error) if error.kind() == ErrorKind::PathSyntax => Paths::XQuery(QueryPlan::compile(&text, texts)?),
            plan => Paths::XPath(plan?),
        };
        Ok(Self { paths, rows_source: rows.into(), columns_source: columns.bytes().into() })
    }

    pub fn width(&self) -> usize {
        match &self.paths {
            Paths::XPath(plan) => plan.columns.len(),
            Paths::XQuery(plan) => plan.width(),
        }
    }
}

impl PathPlan {
    fn compile(text: &str, columns: &[String]) -> xmlb_model::Result<Self> {
        let rows = without_variables(Path::compile(text)?)?;
        let shared = xpath::declarations(text)?;
        let compile = |(column, number): (&String, usize)| {
            let compiled = Path::compile_for_rows(column, shared.clone()).and_then(without_variables);
            compiled.map_err(|error| error.within(&format!("the path of column {number}")))
        };
        let columns: Vec<Path> = columns.iter().zip(1..).map(compile).collect::<xmlb_model::Result<_>>()?;
        let mut merged = Columns::default();
        let places = columns.iter().map(|path| merged.add(&path.plain_from_context()?)).collect();
        Ok(Self { rows, columns, merged, places })
    }
}

pub(super) fn without_variables(path: Path) -> xmlb_model::Result<Path> {
    let Some(name) = path.variables().first() else { return Ok(path) };
    let cause = format!("variable \"${}\" cannot be given to xmlb_table", excerpt(name));
    Err(Error::new(ErrorKind::UnboundVariable, cause).with_hint("Filter the rows with WHERE."))
}
