//! Lets the role that installed the extension restore its own dump.
//!
//! A dump grants that role its rights on the extension's tables, since another role may restore it. If the same role
//! does, `CREATE EXTENSION` has just given it those rights, and it goes on to grant them to itself. The server refuses
//! that as circular or, for the database's owner, records a grant that `DROP OWNED` cannot remove. So it is skipped.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::PgList;
use pgrx::pg_sys::{self, AclMode, GrantStmt, GrantTargetType, InvalidOid, ObjectType, Oid, RoleSpecType};

use crate::pg::call::{Answer, Call, VOID};
use crate::pg::varlena::Varlena;
use crate::pg::{catalog, nodes, transaction};

pub fn skip(call: &Call) -> Answer {
    let Some(event) = call.context::<pg_sys::EventTriggerData>() else { return VOID };
    // SAFETY: an event's statement is a node. The server runs a copy of a cached statement, so it may be changed.
    unsafe {
        if let Some(grant) = nodes::cast_mut::<GrantStmt>(event.parsetree)
            && changes_nothing(grant) == Some(true)
        {
            grant.grantees = null_mut();
        }
    }
    VOID
}

/// `None` unless the statement has the form that pg_dump writes, with one table or sequence and one role.
///
/// # Safety
/// The parser made `grant`.
unsafe fn changes_nothing(grant: &GrantStmt) -> Option<bool> {
    let on_relation = grant.targtype == GrantTargetType::ACL_TARGET_OBJECT
        && matches!(grant.objtype, ObjectType::OBJECT_TABLE | ObjectType::OBJECT_SEQUENCE);
    if !(grant.is_grant && grant.grant_option && on_relation) {
        return None;
    }
    // SAFETY: the lists of a grant on relations hold these types.
    unsafe {
        let grantee = only::<pg_sys::RoleSpec>(grant.grantees)?;
        let user = transaction::user();
        if (*grantee).roletype == RoleSpecType::ROLESPEC_PUBLIC || pg_sys::get_rolespec_oid(grantee, true) != user {
            return Some(false);
        }
        let name = only::<pg_sys::RangeVar>(grant.objects)?;
        let missing_ok = pg_sys::RVROption::RVR_MISSING_OK;
        let relation = pg_sys::RangeVarGetRelidExtended(name, pg_sys::NoLock as _, missing_ok, None, null_mut());
        let is_ours = pg_sys::getExtensionOfObject(pg_sys::RelationRelationId, relation) == catalog::extension()?.id;
        Some(is_ours && holds_directly(user, relation, privileges(grant.privileges)?))
    }
}

/// # Safety
/// `list` is null or a list of `T`.
unsafe fn only<T>(list: *mut pg_sys::List) -> Option<*mut T> {
    // SAFETY: as the caller promises.
    let list = unsafe { PgList::<T>::from_pg(list) };
    list.head().filter(|_| list.len() == 1)
}

/// `None` for `ALL`, for columns, and for privileges that the install script does not grant.
///
/// # Safety
/// `list` is null or a list of `AccessPriv`.
unsafe fn privileges(list: *mut pg_sys::List) -> Option<AclMode> {
    let mut all = 0;
    // SAFETY: as the caller promises. Only a privilege on columns can lack a name.
    unsafe {
        for privilege in PgList::<pg_sys::AccessPriv>::from_pg(list).iter_ptr() {
            let name = (*privilege).cols.is_null().then(|| CStr::from_ptr((*privilege).priv_name))?;
            all |= match name.to_bytes() {
                b"select" => pg_sys::ACL_SELECT,
                b"insert" => pg_sys::ACL_INSERT,
                b"update" => pg_sys::ACL_UPDATE,
                b"delete" => pg_sys::ACL_DELETE,
                b"truncate" => pg_sys::ACL_TRUNCATE,
                _ => return None,
            };
        }
    }
    (all != 0).then_some(all as AclMode)
}

/// Whether the role was itself granted all these privileges with grant option, and not through another role.
fn holds_directly(role: Oid, relation: Oid, privileges: AclMode) -> bool {
    let cache = pg_sys::SysCacheIdentifier::RELOID as i32;
    // SAFETY: the row is one of `pg_class`, and is released after its last use.
    unsafe {
        let row = pg_sys::SearchSysCache1(cache, relation.into());
        if row.is_null() {
            return false;
        }
        let owner = (*pg_sys::heap_tuple_get_struct::<pg_sys::FormData_pg_class>(row)).relowner;
        let mut is_null = false;
        let acl = pg_sys::SysCacheGetAttr(cache, row, pg_sys::Anum_pg_class_relacl as _, &mut is_null);
        let mut grantor = InvalidOid;
        let mut options = 0;
        if !is_null && role != owner {
            let acl = Varlena::new(acl).detoast_aligned();
            let acl = acl.varlena().datum().cast_mut_ptr();
            pg_sys::select_best_grantor(role, privileges, acl, owner, &mut grantor, &mut options);
        }
        pg_sys::ReleaseSysCache(row);
        // Grant options are the upper half of a mode.
        grantor == role && options == privileges << (AclMode::BITS / 2)
    }
}
