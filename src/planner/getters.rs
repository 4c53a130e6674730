//! Rewrites every call of a getter, and `->>`, as a call of its shortest overload, so that all the spellings of one
//! expression match the same indexes.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, CoercionForm, Datum, FuncExpr, Node, Oid};

use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::catalog::function_named;
use crate::pg::jsonb;
use crate::pg::nodes::{self, constant, has_type, items, list};
use crate::pg::varlena::Varlena;

sql_functions! {
    xmlb_getter_support => support,
}

fn support(call: &Call) -> Answer {
    let request = call.datum(0).cast_mut_ptr::<Node>();
    // SAFETY: the argument is a request about a getter.
    let answer =
        unsafe { nodes::cast(request).and_then(|asked: &pg_sys::SupportRequestSimplify| shortest(&*asked.fcall)) };
    Ok(Some(answer.unwrap_or(null_mut()).into()))
}

/// # Safety
/// `call` is the planner's.
unsafe fn shortest(call: &FuncExpr) -> Option<*mut FuncExpr> {
    // SAFETY: each argument is read only as the type that it has, and a `varchar` is laid out as `text` is.
    unsafe {
        let mut arguments = items(call.args);
        let path = *arguments.get(1)?;
        let fits = (has_type(path, pg_sys::TEXTOID) || has_type(path, pg_sys::VARCHAROID))
            && arguments[2..]
                .iter()
                .zip([pg_sys::JSONBOID, pg_sys::BOOLOID])
                .all(|(&given, wanted)| has_type(given, wanted));
        if !fits || arguments.len() > 4 {
            return None;
        }
        let is_default = |at: usize, test: fn(Datum) -> bool| {
            arguments.get(at).is_none_or(|&argument| constant(argument).flatten().is_some_and(test))
        };
        if is_default(2, |vars| jsonb::is_empty_object(Varlena::new(vars)))
            && is_default(3, |silent| silent.value() == 0)
        {
            arguments.truncate(2);
        }
        let implicit = CoercionForm::COERCE_IMPLICIT_CAST;
        arguments[1] =
            pg_sys::applyRelabelType(path, pg_sys::TEXTOID, -1, pg_sys::exprCollation(path), implicit, -1, false);
        let types: Vec<Oid> = arguments.iter().map(|&argument| pg_sys::exprType(argument)).collect();
        let name = CStr::from_ptr(pg_sys::get_func_name(call.funcid).as_ref()?);
        let function = function_named(name, &types, pg_sys::get_func_namespace(call.funcid))?;
        let result = call.funcresulttype;
        let form = CoercionForm::COERCE_EXPLICIT_CALL;
        Some(pg_sys::makeFuncExpr(function, result, list(&arguments), call.funccollid, call.inputcollid, form))
    }
}
