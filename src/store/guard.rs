//! Stored documents are rows of the extension's own tables, so no dependency keeps `DROP EXTENSION` or `DROP OWNED`
//! from them.

mod self_grant;

use std::ffi::CStr;

use pgrx::PgSqlErrorCode::ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST;
use pgrx::pg_sys::{self, DropBehavior, NodeTag, ObjectType, Oid};
use pgrx::{PgList, is_a};

use super::change::VOID;
use crate::call::{Answer, Call, sql_functions};
use crate::compat;
use crate::report::Report;

sql_functions! {
    xmlstore_guard_drop => guard_drop,
    xmlstore_skip_self_grant => self_grant::skip,
}

/// The statement that fired an event trigger, if it has this tag.
fn statement<T>(call: &Call, tag: NodeTag) -> Option<*mut T> {
    // SAFETY: the context of a live call is null or a node, and is cast only after its tag is checked.
    unsafe {
        let context = (*call.0).context;
        let event = is_a(context, NodeTag::T_EventTriggerData).then(|| &*context.cast::<pg_sys::EventTriggerData>())?;
        is_a(event.parsetree, tag).then(|| event.parsetree.cast())
    }
}

fn extension() -> Oid {
    // SAFETY: the name is terminated.
    unsafe { pg_sys::get_extension_oid(c"xmlb".as_ptr(), false) }
}

fn extension_owner() -> Option<Oid> {
    let lock = pg_sys::AccessShareLock as _;
    // SAFETY: the row is a copy, and one of `pg_extension`.
    unsafe {
        let extensions = pg_sys::table_open(pg_sys::ExtensionRelationId, lock);
        let row = pg_sys::get_catalog_object_by_oid(extensions, pg_sys::Anum_pg_extension_oid as _, extension());
        pg_sys::table_close(extensions, lock);
        (!row.is_null()).then(|| (*pg_sys::heap_tuple_get_struct::<pg_sys::FormData_pg_extension>(row)).extowner)
    }
}

fn names_extension_without_cascade(call: &Call) -> bool {
    // SAFETY: the tag is that of the type, and extensions are named by strings.
    statement::<pg_sys::DropStmt>(call, NodeTag::T_DropStmt).is_some_and(|drop| unsafe {
        ((*drop).removeType, (*drop).behavior) == (ObjectType::OBJECT_EXTENSION, DropBehavior::DROP_RESTRICT)
            && PgList::<pg_sys::String>::from_pg((*drop).objects)
                .iter_ptr()
                .any(|name| CStr::from_ptr((*name).sval) == c"xmlb")
    })
}

fn names_owner_without_cascade(call: &Call) -> bool {
    // SAFETY: the tag is that of the type, whose list holds roles.
    statement::<pg_sys::DropOwnedStmt>(call, NodeTag::T_DropOwnedStmt).is_some_and(|drop| unsafe {
        let owner = extension_owner();
        (*drop).behavior == DropBehavior::DROP_RESTRICT
            && PgList::<pg_sys::RoleSpec>::from_pg((*drop).roles)
                .iter_ptr()
                .any(|role| Some(pg_sys::get_rolespec_oid(role, true)) == owner)
    })
}

/// Whoever may drop the extension must be warned, whatever rows they may see, so this does not go through SQL.
fn has_documents() -> bool {
    // SAFETY: the table exists as long as this function does. The lock waits for loads, and stays for the drop.
    unsafe {
        let schema = pg_sys::get_namespace_oid(c"xmlstore".as_ptr(), false);
        let id = pg_sys::get_relname_relid(c"stored_documents".as_ptr(), schema);
        let table = pg_sys::table_open(id, pg_sys::ShareLock as _);
        let snapshot = pg_sys::RegisterSnapshot(pg_sys::GetLatestSnapshot());
        let scan = pg_sys::systable_beginscan(table, pg_sys::InvalidOid, false, snapshot, 0, std::ptr::null_mut());
        let found = !pg_sys::systable_getnext(scan).is_null();
        pg_sys::systable_endscan(scan);
        pg_sys::UnregisterSnapshot(snapshot);
        pg_sys::table_close(table, pg_sys::NoLock as _);
        found
    }
}

fn guard_drop(call: &Call) -> Answer {
    let hint = if names_extension_without_cascade(call) {
        "Remove them with xmlstore.remove, or use DROP ... CASCADE to drop them too."
    } else if names_owner_without_cascade(call) {
        "Use REASSIGN OWNED first to keep them, or DROP OWNED ... CASCADE to drop them too."
    } else {
        return VOID;
    };
    // Anyone but the owner gets the server's own refusal, without taking a lock here.
    if compat::owns_extension(extension()) && has_documents() {
        let message = "cannot drop extension xmlb because the node store has documents".into();
        return Err(Report::new(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST, message, hint));
    }
    VOID
}
