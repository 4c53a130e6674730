//! `xmlb_table` when one of its paths is XQuery. A row can then be any item.

use pgrx::pg_sys::Datum;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Namespaces, Path, Value};
use xmlb_model::cache::once;
use xmlb_xquery::{Options, Query, Run, Sequence, Source};

use super::column::Column;
use super::plan::without_variables;
use crate::api::read::evaluate;
use crate::args::path::Expression;
use crate::args::query::{Immutable, within_memory};
use crate::pg::interrupts;
use crate::pg::record_set::RecordSet;
use crate::pg::report::{Report, Result};
use crate::pg::rows::Rows;

pub struct QueryPlan {
    rows: Expression,
    /// The namespaces of the rows' path.
    options: Options,
    columns: Vec<ColumnPlan>,
}

struct ColumnPlan {
    text: String,
    /// It serves the rows that are nodes of the document.
    path: Option<Path>,
    query: std::cell::OnceCell<Query>,
}

impl QueryPlan {
    pub fn compile(rows: &str, columns: Vec<String>) -> xmlb_model::Result<Self> {
        let mut options = Options::default();
        let expression = Expression::compile(rows, Path::compile(rows).and_then(without_variables), &options)?;
        match &expression {
            Expression::XQuery(query) => options = query.options(),
            Expression::XPath(_) => xmlb_core::xpath::declarations(rows)?
                .iter()
                .for_each(|(prefix, uri)| options.namespaces.bind(prefix, uri)),
        }
        let compile = |(text, number): (String, usize)| {
            let path = Path::compile_for_rows(&text, Namespaces::from_iter(options.namespaces.declared()))
                .and_then(without_variables);
            Ok(
                match Expression::compile(&text, path, &options)
                    .map_err(|error| error.within(&format!("the path of column {number}")))?
                {
                    Expression::XPath(path) => ColumnPlan { text, path: Some(path), query: Default::default() },
                    Expression::XQuery(query) => ColumnPlan { text, path: None, query: (*query).into() },
                },
            )
        };
        let columns = columns.into_iter().zip(1..).map(compile).collect::<xmlb_model::Result<_>>()?;
        Ok(Self { rows: expression, options, columns })
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn add_rows(&self, result: &Rows, doc: &Document, set: &RecordSet) -> Result<()> {
        within_memory(|| {
            let root = Source::new::<Document>(doc).root();
            let run;
            let rows = match &self.rows {
                Expression::XQuery(query) => {
                    run = Run::new(query, &Immutable, Some(root.clone().into()), |_| Ok(None))?;
                    run.evaluate()?
                }
                Expression::XPath(path) => match evaluate(doc, path, &[])? {
                    Value::Nodes(nodes) => {
                        Sequence::of(nodes.into_iter().map(|node| Ok(root.beside::<Document>(node))))?
                    }
                    _ => return Err(super::rows_are_not_nodes()),
                },
            };
            let prepared =
                self.columns.iter().map(|column| column.path.as_ref().map(|path| path.prepare(doc, &[])).transpose());
            let prepared = prepared.collect::<xmlb_model::Result<Vec<_>>>()?;
            let columns = self.columns.iter().zip(&set.columns);
            let columns: Vec<_> = columns
                .map(|(plan, declared)| Column::new(declared, plan.path.as_ref().is_some_and(Path::gives_boolean)))
                .collect();
            let mut values = vec![Datum::null(); columns.len()];
            let mut nulls = vec![true; columns.len()];
            set.for_each_row(rows.iter().zip(1..), |(row, number)| {
                interrupts::poll();
                let node = row.as_node().and_then(|node| node.within::<Document>(&root));
                for (index, (column, plan)) in columns.iter().zip(&self.columns).enumerate() {
                    let value = match prepared[index].as_ref().zip(node) {
                        Some((path, node)) => column.value(doc, path.first_in_row(node, number, rows.len())?)?,
                        None => {
                            let query = once(&plan.query, || Query::compile(&plan.text, &self.options))?;
                            let run = Run::new(query, &Immutable, Some(row.clone()), |_| Ok(None))?
                                .in_row(number, rows.len());
                            column.of_sequence(&if column.takes_many() {
                                run.evaluate()?
                            } else {
                                run.first()?.into()
                            })?
                        }
                    };
                    values[index] = value.unwrap_or(Datum::null());
                    nulls[index] = value.is_none();
                }
                result.add_parts(&mut values, &mut nulls);
                Ok::<_, Report>(())
            })
        })
    }
}
