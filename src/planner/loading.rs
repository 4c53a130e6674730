//! Joins the parsing of a value and its cast to `xmlb(id)` into one call, so that the value is built only once.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, BYTEAOID, CoercionForm, FuncExpr, INT4OID, Node, Oid, TEXTOID, XMLOID};

use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::catalog::function_named;
use crate::pg::nodes::{self, has_type, items, list};

sql_functions! {
    xmlb_with_dictionary_support => support,
}

/// Each function that parses, with its types, and the function that also takes a dictionary's ID.
const PARSERS: [(&CStr, &[Oid], &CStr); 3] = [
    (c"xmlb_from_text", &[TEXTOID], c"xmlb_from_text_with_dictionary"),
    (c"xmlb_from_xml", &[XMLOID], c"xmlb_from_xml_with_dictionary"),
    (c"xmlb_parse", &[BYTEAOID, TEXTOID], c"xmlb_parse_with_dictionary"),
];

fn support(call: &Call) -> Answer {
    let request = call.datum(0).cast_mut_ptr::<Node>();
    // SAFETY: the argument is a request, and its call is the planner's.
    let answer = unsafe {
        nodes::cast(request).and_then(|asked: &pg_sys::SupportRequestSimplify| joined(&*asked.fcall, call.schema()))
    };
    Ok(Some(answer.unwrap_or(null_mut()).into()))
}

/// # Safety
/// `cast` is the planner's.
unsafe fn joined(cast: &FuncExpr, schema: Oid) -> Option<*mut FuncExpr> {
    // SAFETY: the arguments are expressions, and the new function takes those of the old two and gives the same type.
    unsafe {
        let [value, id] = items(cast.args)[..] else { return None };
        let parse: &FuncExpr = nodes::cast(value)?;
        let (_, types, name) =
            PARSERS.into_iter().find(|(name, types, _)| function_named(name, types, schema) == Some(parse.funcid))?;
        let is_known = has_type(id, INT4OID) && nodes::constant(id).flatten().is_some();
        if !is_known || cast.funcresulttype != parse.funcresulttype {
            return None;
        }
        let function = function_named(name, &[types, &[INT4OID]].concat(), schema)?;
        let arguments = list(&[items(parse.args), vec![id]].concat());
        let form = CoercionForm::COERCE_EXPLICIT_CALL;
        let call =
            pg_sys::makeFuncExpr(function, cast.funcresulttype, arguments, cast.funccollid, parse.inputcollid, form);
        Some(call)
    }
}
