//! Stored documents are rows of the extension's own tables, so no dependency keeps `DROP EXTENSION` from them.

use std::ffi::CStr;

use pgrx::PgSqlErrorCode::ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST;
use pgrx::pg_sys::{self, DropBehavior, NodeTag, ObjectType};
use pgrx::{PgList, is_a};

use super::change::VOID;
use crate::call::{Answer, Call, sql_functions};
use crate::compat;
use crate::report::Report;

sql_functions! {
    xmlstore_guard_drop => guard_drop,
}

/// # Safety
/// `context` is null or a node.
unsafe fn drops_xmlb_without_cascade(context: *mut pg_sys::Node) -> bool {
    // SAFETY: each node is cast only after its tag is checked, and extensions are named by strings.
    unsafe {
        let event = is_a(context, NodeTag::T_EventTriggerData).then(|| &*context.cast::<pg_sys::EventTriggerData>());
        let Some(event) = event.filter(|event| is_a(event.parsetree, NodeTag::T_DropStmt)) else { return false };
        let drop = &*event.parsetree.cast::<pg_sys::DropStmt>();
        (drop.removeType, drop.behavior) == (ObjectType::OBJECT_EXTENSION, DropBehavior::DROP_RESTRICT)
            && PgList::<pg_sys::String>::from_pg(drop.objects)
                .iter_ptr()
                .any(|name| CStr::from_ptr((*name).sval) == c"xmlb")
    }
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

/// Anyone else gets the server's own refusal, without taking a lock here.
fn owns_extension() -> bool {
    // SAFETY: the name is terminated.
    compat::owns_extension(unsafe { pg_sys::get_extension_oid(c"xmlb".as_ptr(), false) })
}

fn guard_drop(call: &Call) -> Answer {
    // SAFETY: the context of a live call is null or a node.
    if unsafe { drops_xmlb_without_cascade((*call.0).context) } && owns_extension() && has_documents() {
        return Err(Report::new(
            ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST,
            "cannot drop extension xmlb because the node store has documents".into(),
            "Remove them with xmlstore.remove, or use DROP ... CASCADE to drop them too.",
        ));
    }
    VOID
}
