//! What this transaction has written to the store.
//!
//! Until a transaction ends, an index leads through every version that it has made of a row, which would make many
//! changes quadratic. So the place of each version of a document's row is kept here, with the pages that are gone.

use std::cell::RefCell;
use std::collections::HashMap;

use pgrx::pg_sys::{self, CommandId, ItemPointerData, TransactionId};
use xmlb_core::store::Stream;
use xmlb_core::{Result, limits};

use super::spi::Sight;
use super::tables::Key;

/// Beyond these many, the indexes must serve.
const MOST_DOCUMENTS: usize = 10_000;
const MOST_DELETED_PAGES: usize = 256;

/// The streams whose last page this transaction has deleted, each with the revision that the page had.
#[derive(Clone, Default)]
pub struct DeletedLastPages(Vec<(Stream, i64)>);

impl DeletedLastPages {
    pub fn contains(&self, stream: Stream) -> bool {
        self.0.iter().any(|&(other, _)| other == stream)
    }

    pub fn add(&mut self, stream: Stream, revision: i64) {
        self.0.truncate(MOST_DELETED_PAGES - 1);
        self.0.insert(0, (stream, revision));
    }

    /// Gives the revision.
    pub fn take(&mut self, stream: Stream) -> Option<i64> {
        let index = self.0.iter().position(|&(other, _)| other == stream)?;
        Some(self.0.remove(index).1)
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
    /// The same, by the portal that was running.
    changed_by_portal: HashMap<pg_sys::Portal, CommandId>,
}

thread_local! {
    static TRANSACTION: RefCell<Transaction> = RefCell::default();
}

/// `None` if the transaction has written nothing at all.
fn with_transaction<T>(work: impl FnOnce(&mut Transaction) -> Option<T>) -> Option<T> {
    // SAFETY: it only reads the backend's state.
    let id = unsafe { pg_sys::GetTopFullTransactionIdIfAny() }.value;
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

/// Is it this transaction, or a subtransaction of it that has not been rolled back?
pub fn is_own(writer: TransactionId) -> bool {
    // SAFETY: it only reads the backend's state.
    unsafe { pg_sys::TransactionIdIsCurrentTransactionId(writer) }
}

fn drop_rolled_back(changes: &mut Vec<Change>) {
    while changes.pop_if(|change| !is_own(change.writer)).is_some() {}
}

/// The command at which the running statement took its snapshot.
fn snapshot_command() -> Option<CommandId> {
    // SAFETY: the active snapshot lasts as long as the call does.
    unsafe { pg_sys::ActiveSnapshotSet().then(|| (*pg_sys::GetActiveSnapshot()).curcid) }
}

/// The last version of a document that this transaction has made and that `sight` has, if it is remembered.
pub fn version(key: Key, sight: Sight) -> Option<Version> {
    with_transaction(|transaction| {
        let id = match key {
            Key::Id(id) => id,
            Key::Name(name) => *transaction.ids_by_name.get(name)?,
        };
        let changes = transaction.changes.get_mut(&id)?;
        drop_rolled_back(changes);
        let command = if let Sight::Caller = sight { snapshot_command()? } else { CommandId::MAX };
        let seen = changes.partition_point(|change| change.seen_from <= command);
        changes[..seen].last().map(|change| change.version.clone())
    })
}

pub fn note_version(id: i64, name: &[u8], version: Version) -> Result<()> {
    // SAFETY: both only read the backend's state. The subtransaction has just written, and so has an ID.
    let (writer, seen_from) = unsafe { (pg_sys::GetCurrentTransactionIdIfAny(), pg_sys::GetCurrentCommandId(false)) };
    let noted = with_transaction(|transaction| {
        if transaction.changes.len() >= MOST_DOCUMENTS && !transaction.changes.contains_key(&id) {
            transaction.changes.clear();
            transaction.ids_by_name.clear();
        }
        transaction.ids_by_name.insert(name.to_vec(), id);
        let changes = transaction.changes.entry(id).or_default();
        drop_rolled_back(changes);
        // No rollback can uncover this one, so no writer will need its list.
        if let Some(last) = changes.last_mut().filter(|last| last.writer == writer) {
            last.version.deleted = DeletedLastPages::default();
        }
        Some(limits::push(changes, Change { writer, seen_from, version }))
    });
    noted.unwrap_or(Ok(()))
}

/// Called after each load, change and removal.
pub fn note_change() {
    // SAFETY: both only read the backend's state.
    let (command, portal) = unsafe { (pg_sys::GetCurrentCommandId(false), pg_sys::ActivePortal) };
    with_transaction(|transaction| {
        transaction.changed_before = command;
        transaction.changed_by_portal.insert(portal, command)
    });
}

/// The changes that this transaction has made since the running statement took its snapshot.
#[derive(Clone, Copy)]
pub struct LateChanges {
    /// Rises with each of them.
    pub mark: CommandId,
    /// Otherwise the statement is a cursor's, and they were made between its fetches.
    pub by_this_statement: bool,
}

pub fn late_changes() -> Option<LateChanges> {
    // SAFETY: the active portal lasts as long as the call does, and its name is terminated.
    with_transaction(|transaction| unsafe {
        let began = snapshot_command()?;
        // A statement that changes the store is never parallel.
        if transaction.changed_before <= began || pg_sys::IsInParallelMode() {
            return None;
        }
        let portal = pg_sys::ActivePortal;
        let is_cursor = portal.as_ref().is_some_and(|portal| *portal.name != 0);
        let has_changed = transaction.changed_by_portal.get(&portal).is_some_and(|&before| before > began);
        Some(LateChanges { mark: transaction.changed_before, by_this_statement: has_changed || !is_cursor })
    })
}
