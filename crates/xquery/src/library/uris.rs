//! Functions on URIs.

use xmlb_model::atomic::Type;
use xmlb_model::error::excerpt;

use super::Table;
use super::call::{string, typed_text, unless_empty};
use crate::uri;

pub const TABLE: Table = &[
    ("encode-for-uri(xs:string?) as xs:string", |call| {
        string(uri::escape(call.text(0), |byte| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte))?)
    }),
    ("iri-to-uri(xs:string?) as xs:string", |call| {
        string(uri::escape(call.text(0), |byte| byte.is_ascii_graphic() && !b"<>\"{}|\\^`".contains(&byte))?)
    }),
    ("escape-html-uri(xs:string?) as xs:string", |call| string(uri::escape_for_html(call.text(0))?)),
    ("resolve-uri(xs:string?, xs:string = none) as xs:anyURI?", |call| {
        unless_empty(call.optional_text(0), |relative| {
            let base = call.optional_text(1).or(call.settings().base_uri.as_deref());
            match (uri::resolve(relative, base.filter(|base| !base.contains('#')).unwrap_or_default()), base) {
                (None, None) => fail!("FONS0005", "the query has no base URI"),
                (None, Some(base)) => {
                    fail!("FORG0002", "\"{}\" cannot be resolved against \"{}\"", excerpt(relative), excerpt(base))
                }
                (resolved, _) => typed_text(resolved, Type::AnyUri),
            }
        })
    }),
];
