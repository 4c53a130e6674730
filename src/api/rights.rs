//! The event trigger that lets the role that installed the extension restore its own dump.

use crate::pg::call::sql_functions;
use crate::store::self_grant;

sql_functions! {
    xmlstore_skip_self_grant => self_grant::skip,
}
