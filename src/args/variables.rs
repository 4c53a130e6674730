//! Path variables, read in place from a `jsonb` object.

use smallvec::SmallVec;
use xmlb_core::xpath::Scalar;
use xmlb_model::error::excerpt;
use xmlb_model::{Error, ErrorKind, Result, fallible};

use crate::pg::jsonb::{Member, Object};
use crate::pg::varlena::Varlena;

/// The value of each of `names`, in order. An operator has no `vars`. `None` if one is an array, which
/// only XQuery has a value for.
pub fn bind(names: &[String], vars: Option<Varlena>) -> Result<Option<SmallVec<[Scalar; 4]>>> {
    let not_an_object = || Error::new(ErrorKind::Argument, "argument \"vars\" must be a JSON object");
    let object = vars.map(|vars| Object::new(vars).ok_or_else(not_an_object)).transpose()?;
    names.iter().map(|name| value_of(name, object.as_ref())).collect()
}

fn value_of(name: &str, vars: Option<&Object>) -> Result<Option<Scalar>> {
    let refuse = |kind, why: &str| Error::new(kind, format!("variable \"${}\" {why}", excerpt(name)));
    match vars.map_or(Ok(None), |vars| vars.get(name))? {
        Some(Member::Boolean(value)) => Ok(Some(Scalar::Boolean(value))),
        Some(Member::Number(value)) => Ok(Some(Scalar::Number(value))),
        Some(Member::String(text)) => Ok(Some(Scalar::String(fallible::owned(text)?))),
        Some(Member::Array) => Ok(None),
        Some(Member::Other) => Err(refuse(ErrorKind::Argument, "must be a string, a number, a boolean or an array")),
        None => Err(refuse(ErrorKind::UnboundVariable, "is not in vars")
            .with_hint("Pass a jsonb object as the vars argument, with the name as a key, without the dollar sign.")),
    }
}
