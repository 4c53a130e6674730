//! The backend's own state: its transaction, snapshot, statement and user.

use std::ffi::c_void;

use pgrx::pg_sys::{self, CommandId, Oid, SubTransactionId, SubXactEvent, TimestampTz, TransactionId, XactEvent};

// It raises no error, and pgrx's guard would show in a scan that asks for each row.
unsafe extern "C-unwind" {
    fn GetCurrentStatementStartTimestamp() -> TimestampTz;
}

macro_rules! readers {
    ($($(#[$doc:meta])* $name:ident -> $result:ty = $read:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name() -> $result {
            // SAFETY: it only reads the backend's state.
            unsafe { $read }
        }
    )*};
}

readers! {
    /// The top transaction's ID with its epoch, so that it never repeats. 0 until the transaction has written.
    top_id -> u64 = pg_sys::GetTopFullTransactionIdIfAny().value;
    /// The ID of the innermost subtransaction. Invalid until it has written.
    current_id -> TransactionId = pg_sys::GetCurrentTransactionIdIfAny();
    subtransaction -> SubTransactionId = pg_sys::GetCurrentSubTransactionId();
    command -> CommandId = pg_sys::GetCurrentCommandId(false);
    start -> TimestampTz = pg_sys::GetCurrentTransactionStartTimestamp();
    statement_start -> TimestampTz = GetCurrentStatementStartTimestamp();
    user -> Oid = pg_sys::GetUserId();
    /// Superusers count.
    owns_database -> bool = pg_sys::has_privs_of_role(pg_sys::GetUserId(), pg_sys::ROLE_PG_DATABASE_OWNER.into());
    is_parallel -> bool = pg_sys::IsInParallelMode();
    is_parallel_worker -> bool = pg_sys::ParallelWorkerNumber >= 0;
}

/// Is it this transaction, or a subtransaction of it that has not been rolled back?
pub fn is_own(writer: TransactionId) -> bool {
    // SAFETY: it only reads the backend's state.
    unsafe { pg_sys::TransactionIdIsCurrentTransactionId(writer) }
}

/// Enough of a snapshot to tell it from the others of one transaction.
#[derive(Clone, Copy, PartialEq)]
pub struct SnapshotKey {
    /// The command at which it was taken.
    pub command: CommandId,
    oldest_running: TransactionId,
    first_unseen: TransactionId,
    running: u32,
    running_subtransactions: i32,
}

/// The snapshot of the running statement.
pub fn active_snapshot() -> Option<SnapshotKey> {
    // SAFETY: the active snapshot lasts as long as the call does.
    let snapshot = unsafe { pg_sys::ActiveSnapshotSet().then(|| &*pg_sys::GetActiveSnapshot()) }?;
    Some(SnapshotKey {
        command: snapshot.curcid,
        oldest_running: snapshot.xmin,
        first_unseen: snapshot.xmax,
        running: snapshot.xcnt,
        running_subtransactions: snapshot.subxcnt,
    })
}

/// Within one transaction, this changes whenever a command ends or the running statement comes to see other commits.
#[derive(Clone, Copy, PartialEq)]
pub struct Moment {
    command: CommandId,
    snapshot: Option<SnapshotKey>,
}

pub fn moment() -> Moment {
    Moment { command: command(), snapshot: active_snapshot() }
}

/// Has `forget` called whenever a transaction ends or a subtransaction aborts. It must not fail.
pub fn on_end_or_rollback(forget: fn()) {
    extern "C-unwind" fn transaction_ends(_: XactEvent::Type, forget: *mut c_void) {
        // SAFETY: the argument is the function that was registered.
        unsafe { std::mem::transmute::<*mut c_void, fn()>(forget)() }
    }

    extern "C-unwind" fn subtransaction_changes(
        event: SubXactEvent::Type,
        _: SubTransactionId,
        _: SubTransactionId,
        forget: *mut c_void,
    ) {
        if event == SubXactEvent::SUBXACT_EVENT_ABORT_SUB {
            transaction_ends(XactEvent::XACT_EVENT_ABORT, forget);
        }
    }

    // SAFETY: the callbacks get back the argument that is given here, and the library is never unloaded.
    unsafe {
        pg_sys::RegisterXactCallback(Some(transaction_ends), forget as *mut c_void);
        pg_sys::RegisterSubXactCallback(Some(subtransaction_changes), forget as *mut c_void);
    }
}

/// The portal that runs the statement.
pub struct Portal {
    pub address: usize,
    /// Only a cursor's has a name.
    pub is_named: bool,
}

pub fn active_portal() -> Portal {
    // SAFETY: the active portal is null or lasts as long as the call does, and its name is terminated.
    unsafe {
        let portal = pg_sys::ActivePortal;
        Portal { address: portal.addr(), is_named: portal.as_ref().is_some_and(|portal| *portal.name != 0) }
    }
}
