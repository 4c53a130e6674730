//! A value of type `xmlb` on the wire, where its binary form is its text.

use std::error::Error;

use bytes::BytesMut;
use postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

type Converted<T> = Result<T, Box<dyn Error + Sync + Send>>;

/// It takes any type, because a domain over `xmlb` has the same form.
#[derive(Debug)]
pub struct XmlText<'a>(pub &'a [u8]);

impl ToSql for XmlText<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Converted<IsNull> {
        out.extend_from_slice(self.0);
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl<'a> FromSql<'a> for XmlText<'a> {
    fn from_sql(_: &Type, bytes: &'a [u8]) -> Converted<Self> {
        Ok(Self(bytes))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}
