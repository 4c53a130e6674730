//! The NOTICE for a path that found nothing because the document has a default namespace.

use std::cell::Cell;

use pgrx::{PgLogLevel, PgSqlErrorCode, pg_sys};
use xmlb_core::store::Store;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::error::excerpt;
use xmlb_model::tree::Tree;

use crate::pg::report::Result;
use crate::pg::transaction;

thread_local! {
    /// When the last statement that got a notice began.
    static TOLD: Cell<pg_sys::TimestampTz> = const { Cell::new(0) };
}

/// Call this when `path` has found nothing.
#[inline]
pub fn explain_nothing(doc: &Document, path: &Path, vars: &[Scalar]) -> Result<()> {
    if path.mentions_namespace() {
        return Ok(());
    }
    doc.first_default_namespace()?.map_or(Ok(()), |uri| explain(doc, path, vars, uri))
}

/// The same for a stored document.
pub fn explain_nothing_stored(store: &Store, path: &Path, vars: &[Scalar]) -> Result<()> {
    let paths = store.state.paths();
    let mut names = paths.ids().take_while(|_| !path.mentions_namespace()).map(|id| paths[id].name());
    let in_default = names.find(|name| name.prefix.is_empty() && !name.uri.is_empty());
    in_default.map_or(Ok(()), |name| explain(store, path, vars, name.uri))
}

#[inline(never)]
fn explain(doc: &impl Tree, path: &Path, vars: &[Scalar], uri: &str) -> Result<()> {
    let statement = transaction::statement_start();
    // A parallel worker cannot know whether the leader has sent the notice. An error from retrying the path in any
    // namespace must not fail the query.
    if transaction::is_parallel_worker()
        || TOLD.get() == statement
        || !path.in_any_namespace().is_some_and(|path| path.matches(doc, vars).unwrap_or(false))
    {
        return Ok(());
    }
    TOLD.set(statement);
    // pgrx does not convert the encoding of a report, and ASCII needs none.
    let uri = if uri.is_ascii() { excerpt(uri) } else { "...".into() };
    let message = "path found nothing because the document has a default namespace";
    pg_sys::panic::ErrorReport::new(PgSqlErrorCode::ERRCODE_SUCCESSFUL_COMPLETION, message, "xmlb")
        .set_hint(format!(
            "Start the path with 'declare default element namespace \"{uri}\";', or write each name as *:name."
        ))
        .report(PgLogLevel::NOTICE);
    Ok(())
}
