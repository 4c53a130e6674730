//! `xpath2sql`: a path as one SELECT over the views of the node store.
//!
//! The SELECT is a list of CTEs. Each location step is first taken in the path tree, and only the nodes of the paths
//! that it reaches are read. Nodes are then related by equality on the position of an ancestor. A predicate is worked
//! out for all its context nodes at once and joined back, so nothing is a correlated subquery. Inside a predicate, a
//! column `origin` says which context node a row was reached from.

mod axis;
mod compare;
mod context;
pub mod global_position;
mod groups;
mod query;
mod scalar;
mod sets;
mod steps;

pub(crate) use query::quote;

use xmlb_model::error::excerpt;
use xmlb_model::{Error, ErrorKind, Result, fallible};

use crate::xpath::Path;
use crate::xpath::ast::Program;
use query::Query;

struct Translator<'a> {
    program: &'a Program,
    query: Query,
}

/// With no `document`, the SELECT searches them all.
pub fn translate(path: &Path, document: Option<&str>) -> Result<String> {
    if let Some(name) = path.variables().first() {
        let cause = format!("variable \"${}\" cannot be translated to SQL", excerpt(name));
        return Err(Error::new(ErrorKind::UnboundVariable, cause)
            .with_hint("Write its value into the path, or use xpath_eval."));
    }
    if !path.selects_nodes() {
        return Err(Error::new(ErrorKind::PathType, "the path must select nodes"));
    }
    // The name is quoted, and copied with each part of the query that holds it.
    fallible::check_room_if_large(8 * document.map_or(0, str::len))?;
    let mut translator = Translator { program: &path.program, query: Query::default() };
    translator.begin(document)?;
    let mut result = translator.nodes(&path.program.root, &mut context::Context::top())?;
    let rows = translator.rows(&mut result)?;
    Ok(translator.query.finish(&format!("SELECT node FROM {rows} ORDER BY position")))
}
