//! The cast from `xmlb` to `xml`: finding it in an expression, and doing its work later.

use pgrx::pg_sys::{self, Datum, FuncExpr, Node, Oid};

use crate::args::document::with_document;
use crate::args::result;
use crate::pg::catalog;
use crate::pg::encoding::Encoding;
use crate::pg::nodes::{self, items};
use crate::pg::report::Result;
use crate::pg::varlena::Varlena;

pub struct Cast {
    pub function: Oid,
    /// An expression of type `xmlb`.
    pub operand: *mut Node,
}

impl Cast {
    /// # Safety
    /// `expr` is NULL or a live expression.
    pub unsafe fn of(expr: *mut Node) -> Option<Self> {
        // SAFETY: as the caller promises.
        let call: &FuncExpr = unsafe { nodes::cast(expr) }?;
        // SAFETY: a call has a list of expressions.
        let [operand] = unsafe { items(call.args) }[..] else { return None };
        let is_cast = call.funcresulttype == pg_sys::XMLOID && catalog::has_symbol(call.funcid, c"xmlb_to_xml");
        is_cast.then_some(Self { function: call.funcid, operand })
    }
}

/// What the cast gives.
pub fn to_xml(value: Varlena) -> Result<Datum> {
    with_document(value, |doc| {
        Ok(Encoding::database().with_repertoire(|has| doc.print(has, result::text))?.into_datum())
    })
}
