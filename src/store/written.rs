//! What this transaction has written to the store.
//!
//! Until a transaction ends, an index search passes every version that the transaction has made of a row, which would
//! make many changes quadratic. So the `ctid` of each version of a document's row is kept here, with the last pages
//! that have been deleted.

use std::cell::RefCell;
use std::collections::HashMap;

use pgrx::pg_sys::{CommandId, ItemPointerData, TransactionId};
use xmlb_core::store::Stream;
use xmlb_model::{Result, fallible};

use super::Key;
use crate::pg::spi::Visibility;
use crate::pg::transaction;

/// Limits on what is remembered. What is forgotten is found through the indexes.
const MOST_DOCUMENTS: usize = 10_000;
const MOST_DELETED_PAGES: usize = 256;

/// The streams whose last page this transaction has deleted, each with the revision that the page had.
#[derive(Clone, Default)]
pub struct DeletedLastPages(Vec<DeletedPage>);

#[derive(Clone)]
struct DeletedPage {
    stream: Stream,
    revision: i64,
}

impl DeletedLastPages {
    pub fn contains(&self, stream: Stream) -> bool {
        self.0.iter().any(|page| page.stream == stream)
    }

    pub fn add(&mut self, stream: Stream, revision: i64) {
        self.0.truncate(MOST_DELETED_PAGES - 1);
        self.0.insert(0, DeletedPage { stream, revision });
    }

    /// Gives the revision.
    pub fn take(&mut self, stream: Stream) -> Option<i64> {
        let index = self.0.iter().position(|page| page.stream == stream)?;
        Some(self.0.remove(index).revision)
    }
}

/// One version of a document.
#[derive(Clone)]
pub struct Version {
    pub tuple: ItemPointerData,
    pub stamp: i64,
    pub deleted: DeletedLastPages,
}

struct Change {
    writer: TransactionId,
    /// The first command that sees it.
    seen_from: CommandId,
    version: Version,
}

#[derive(Default)]
struct Transaction {
    id: u64,
    ids_by_name: HashMap<Vec<u8>, i64>,
    /// By document, oldest first. A rollback uncovers an earlier one, and an older snapshot needs one.
    changes: HashMap<i64, Vec<Change>>,
    /// The command after the last change.
    changed_before: CommandId,
    /// The command after each portal's last change, by the portal's address.
    changed_by_portal: HashMap<usize, CommandId>,
}

thread_local! {
    static TRANSACTION: RefCell<Transaction> = RefCell::default();
}

/// `None` if the transaction has written nothing at all.
fn with_transaction<T>(work: impl FnOnce(&mut Transaction) -> Option<T>) -> Option<T> {
    let id = transaction::top_id();
    if id == 0 {
        return None;
    }
    TRANSACTION.with_borrow_mut(|transaction| {
        if transaction.id != id {
            *transaction = Transaction { id, ..Transaction::default() };
        }
        work(transaction)
    })
}

fn drop_rolled_back(changes: &mut Vec<Change>) {
    while changes.pop_if(|change| !transaction::is_own(change.writer)).is_some() {}
}

/// The last version of a document that this transaction has made and that `visibility` has, if it is remembered.
pub fn version(key: Key, visibility: Visibility) -> Option<Version> {
    with_transaction(|transaction| {
        let id = match key {
            Key::Id(id) => id,
            Key::Name(name) => *transaction.ids_by_name.get(name)?,
        };
        let changes = transaction.changes.get_mut(&id)?;
        drop_rolled_back(changes);
        let command = if let Visibility::Statement = visibility {
            transaction::active_snapshot()?.command
        } else {
            CommandId::MAX
        };
        let seen = changes.partition_point(|change| change.seen_from <= command);
        changes[..seen].last().map(|change| change.version.clone())
    })
}

pub fn note_version(id: i64, name: &[u8], version: Version) -> Result<()> {
    // The subtransaction has just written, and so has an ID.
    let writer = transaction::current_id();
    let seen_from = transaction::command();
    let noted = with_transaction(|transaction| {
        if transaction.changes.len() >= MOST_DOCUMENTS && !transaction.changes.contains_key(&id) {
            transaction.changes.clear();
            transaction.ids_by_name.clear();
        }
        transaction.ids_by_name.insert(name.to_vec(), id);
        let changes = transaction.changes.entry(id).or_default();
        drop_rolled_back(changes);
        // The same subtransaction made the previous version, so no rollback can return to it, and no writer will need
        // its deleted pages.
        if let Some(last) = changes.last_mut().filter(|last| last.writer == writer) {
            last.version.deleted = DeletedLastPages::default();
        }
        Some(fallible::push(changes, Change { writer, seen_from, version }))
    });
    noted.unwrap_or(Ok(()))
}

/// Called after each load, change and removal.
pub fn note_change() {
    let command = transaction::command();
    let portal = transaction::active_portal().address;
    with_transaction(|transaction| {
        transaction.changed_before = command;
        transaction.changed_by_portal.insert(portal, command)
    });
}

/// The changes that this transaction has made since the running statement took its snapshot.
#[derive(Clone, Copy)]
pub struct ChangesSinceSnapshot {
    /// The command after the last change, so it rises with each.
    pub changed_before: CommandId,
    /// False if the statement is a cursor's, and other statements made the changes between its fetches.
    pub by_this_statement: bool,
}

pub fn changes_since_snapshot() -> Option<ChangesSinceSnapshot> {
    with_transaction(|transaction| {
        let began = transaction::active_snapshot()?.command;
        // A statement that changes the store is never parallel.
        if transaction.changed_before <= began || transaction::is_parallel() {
            return None;
        }
        let portal = transaction::active_portal();
        let has_changed = transaction.changed_by_portal.get(&portal.address).is_some_and(|&before| before > began);
        Some(ChangesSinceSnapshot {
            changed_before: transaction.changed_before,
            by_this_statement: has_changed || !portal.is_named,
        })
    })
}
