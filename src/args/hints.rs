//! The NOTICE for a path that has found nothing, or has made something, by what looks like a mistake.

use std::cell::Cell;
use std::slice;

use pgrx::pg_sys::TimestampTz;
use xmlb_core::advice::{self, Advice};
use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::tree::Tree;

use crate::pg::report::{self, Result};
use crate::pg::setting::Switch;
use crate::pg::transaction;

/// So a scan in which every row misses is hardly slower for the hints.
const EXAMINED_PER_STATEMENT: u8 = 16;

static HINTS: Switch = Switch::on();

#[derive(Clone, Copy)]
struct Statement {
    start: TimestampTz,
    examined: u8,
    is_told: bool,
}

thread_local! {
    static STATEMENT: Cell<Statement> = const { Cell::new(Statement { start: 0, examined: 0, is_told: false }) };
}

pub fn define_setting() {
    HINTS.define(c"xmlb.hints", c"Gives a notice when a path finds nothing because of a likely mistake.", None);
}

/// `None` if this statement gets no further notice.
#[inline(always)]
fn statement() -> Option<Statement> {
    // A parallel worker cannot know whether the leader has sent the notice.
    if !HINTS.is_on() || transaction::is_parallel_worker() {
        return None;
    }
    match (STATEMENT.get(), transaction::statement_start()) {
        (last, start) if last.start == start => (!last.is_told).then_some(last),
        (_, start) => Some(Statement { start, examined: 0, is_told: false }),
    }
}

/// Gives what `find` advises, unless the statement has had its notice or its share of looks.
#[inline(always)]
pub fn examine(find: impl FnOnce() -> xmlb_model::Result<Option<Advice>>) -> Result<()> {
    let Some(statement) = statement().filter(|it| it.examined < EXAMINED_PER_STATEMENT) else { return Ok(()) };
    STATEMENT.set(Statement { examined: statement.examined + 1, ..statement });
    find()?.into_iter().for_each(tell);
    Ok(())
}

/// Call this when `path` is empty or false at the root.
#[inline(always)]
pub fn explain_nothing(tree: &impl Tree, path: &Path, vars: &[Scalar]) -> Result<()> {
    explain_nothing_at(tree, &tree.root(), path, vars)
}

/// Call this when setting `path` has changed nothing.
pub fn explain_no_creation(tree: &impl Tree, path: &Path, vars: &[Scalar]) -> Result<()> {
    examine(|| advice::for_no_creation(tree, path, vars))
}

#[inline(always)]
pub fn explain_nothing_at<T: Tree>(tree: &T, context: &T::Node, path: &Path, vars: &[Scalar]) -> Result<()> {
    examine(|| advice::for_nothing(tree, slice::from_ref(context), path, vars))
}

#[cold]
pub fn tell(advice: Advice) {
    if let Some(statement) = statement() {
        STATEMENT.set(Statement { is_told: true, ..statement });
        report::notice(&advice.message, None, &advice.hint());
    }
}
