//! Path variables, read in place from a `jsonb` object.

use pgrx::pg_sys::{self, jbvType};
use smallvec::SmallVec;
use xmlb_core::error::excerpt;
use xmlb_core::xpath::Scalar;
use xmlb_core::{Error, ErrorKind, Result, limits};

use crate::encoding;
use crate::memory::{Detoasted, Varlena};

/// The value of each of `names`, in order. An operator has no `vars`.
pub fn bind(names: &[String], vars: Option<Varlena>) -> Result<SmallVec<[Scalar; 4]>> {
    let object = vars.map(Object::new).transpose()?;
    let value = |name: &String| {
        object.as_ref().map_or(Ok(None), |object| object.get(name))?.ok_or_else(|| {
            Error::new(ErrorKind::UnboundVariable, format!("variable \"${}\" is not in vars", excerpt(name)))
                .with_hint("Pass a jsonb object as the vars argument, with the name as a key, without the dollar sign.")
        })
    };
    names.iter().map(value).collect()
}

/// Whether `vars` is `{}`.
pub fn are_none(vars: Varlena) -> bool {
    *vars.detoast() == pg_sys::JB_FOBJECT.to_ne_bytes()
}

struct Object<'a>(Detoasted<'a>);

impl<'a> Object<'a> {
    fn new(jsonb: Varlena<'a>) -> Result<Self> {
        let jsonb = jsonb.detoast_aligned();
        match jsonb.first_chunk() {
            Some(&header) if u32::from_ne_bytes(header) & pg_sys::JB_FOBJECT != 0 => Ok(Self(jsonb)),
            _ => Err(Error::new(ErrorKind::Argument, "argument \"vars\" must be a JSON object")),
        }
    }

    fn get(&self, name: &str) -> Result<Option<Scalar>> {
        let key = encoding::to_database(name)?;
        let mut found = pg_sys::JsonbValue::default();
        // SAFETY: the container is an aligned object and is only read. `type_` says which field of `val` is set,
        // and what that points to lies within the container.
        unsafe {
            let container = self.0.as_ptr().cast_mut().cast();
            if pg_sys::getKeyJsonValueFromContainer(container, key.as_ptr().cast(), key.len() as i32, &mut found)
                .is_null()
            {
                return Ok(None);
            }
            Ok(Some(match found.type_ {
                jbvType::jbvBool => Scalar::Boolean(found.val.boolean),
                jbvType::jbvNumeric => {
                    let number = [Some(found.val.numeric.into())];
                    let number = pgrx::direct_function_call(pg_sys::numeric_float8_no_overflow, &number);
                    Scalar::Number(number.unwrap_or(f64::NAN))
                }
                jbvType::jbvString => {
                    let bytes = std::slice::from_raw_parts(found.val.string.val.cast(), found.val.string.len as usize);
                    Scalar::String(limits::owned(encoding::from_database(bytes)?)?)
                }
                _ => {
                    let cause = format!("variable \"${}\" must be a string, a number or a boolean", excerpt(name));
                    return Err(Error::new(ErrorKind::Argument, cause));
                }
            }))
        }
    }
}
