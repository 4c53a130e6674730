//! The event trigger that keeps a drop from taking stored documents with it.

use crate::pg::call::sql_functions;
use crate::store::drop_guard;

sql_functions! {
    xmlstore_guard_drop => drop_guard::guard_drop,
}
