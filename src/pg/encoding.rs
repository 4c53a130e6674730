//! Conversion between UTF-8, which values use inside, and the encodings of the database and the client.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_int};
use std::sync::OnceLock;

use pgrx::pg_sys;
use xmlb_model::xml::Repertoire;
use xmlb_model::{Error, ErrorKind, Result, fallible};

use super::compat;

/// One of PostgreSQL's encodings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Encoding(c_int);

impl Encoding {
    pub const UTF8: Self = Self(pg_sys::pg_enc::PG_UTF8 as c_int);
    const SQL_ASCII: Self = Self(pg_sys::pg_enc::PG_SQL_ASCII as c_int);

    #[inline]
    pub fn database() -> Self {
        static DATABASE: OnceLock<Encoding> = OnceLock::new();
        // SAFETY: it has no preconditions; SQL functions run only once the database is chosen.
        *DATABASE.get_or_init(|| Self(unsafe { pg_sys::GetDatabaseEncoding() }))
    }

    pub fn client() -> Self {
        // SAFETY: it has no preconditions.
        Self(unsafe { pg_sys::pg_get_client_encoding() })
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = CString::new(name).ok()?;
        // SAFETY: the name is terminated.
        let id = unsafe { compat::pg_char_to_encoding(name.as_ptr()) };
        (id >= 0).then_some(Self(id))
    }

    pub fn name(self) -> Cow<'static, str> {
        // SAFETY: the result is a static string.
        unsafe { CStr::from_ptr(compat::pg_encoding_to_char(self.0)) }.to_string_lossy()
    }

    /// SQL_ASCII gives bytes no meaning, so they are taken as UTF-8.
    fn is_unicode(self) -> bool {
        self == Self::UTF8 || self == Self::SQL_ASCII
    }

    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>> {
        let text = if self.is_unicode() || bytes.is_ascii() {
            str::from_utf8(bytes).map(Cow::Borrowed)
        } else {
            String::from_utf8(self.convert(bytes, Self::UTF8)?).map(Cow::Owned).map_err(|error| error.utf8_error())
        };
        text.map_err(|error| {
            Error::new(ErrorKind::Content, format!("byte {} of the text is not valid UTF-8", error.valid_up_to() + 1))
        })
    }

    /// The server raises its own error for a character that this encoding lacks.
    #[inline]
    pub fn encode(self, text: &str) -> Result<Cow<'_, [u8]>> {
        if self.is_unicode() || text.is_ascii() {
            return Ok(text.as_bytes().into());
        }
        Self::UTF8.convert(text.as_bytes(), self).map(Cow::Owned)
    }

    fn convert(self, bytes: &[u8], to: Self) -> Result<Vec<u8>> {
        let len = c_int::try_from(bytes.len()).map_err(|_| Error::new(ErrorKind::TooBig, "the text exceeds 1 GB"))?;
        // SAFETY: the source is only read. It is not empty, and the encodings differ and are not SQL_ASCII, so the
        // result is a new terminated string.
        unsafe {
            let converted = pg_sys::pg_do_encoding_conversion(bytes.as_ptr().cast_mut(), len, self.0, to.0);
            let copy = fallible::copy(CStr::from_ptr(converted.cast()).to_bytes());
            pg_sys::pfree(converted.cast());
            copy
        }
    }

    /// Converts one character into `buffer`; `None` if `to` lacks it.
    fn convert_character<'b>(self, bytes: &[u8], to: Self, buffer: &'b mut [u8; 64]) -> Option<&'b [u8]> {
        let source = bytes.as_ptr().cast_mut();
        let len = bytes.len() as c_int;
        let room = buffer.len() as c_int;
        // SAFETY: the source is only read, and the server writes at most `room` bytes, terminator included.
        let used = unsafe {
            let proc = Some(pg_sys::FindDefaultConversionProc(self.0, to.0)).filter(|&id| id != pg_sys::InvalidOid)?;
            pg_sys::pg_do_encoding_conversion_buf(proc, self.0, to.0, source, len, buffer.as_mut_ptr(), room, true)
        };
        CStr::from_bytes_until_nul(buffer).ok().filter(|_| used == len).map(CStr::to_bytes)
    }

    /// Does `c` convert there and back? Some conversions map two characters to one, which would change a value.
    fn has(self, c: char) -> bool {
        thread_local!(static KNOWN: RefCell<HashMap<(Encoding, char), bool>> = RefCell::default());
        KNOWN.with_borrow_mut(|known| {
            *known.entry((self, c)).or_insert_with(|| {
                let original = c.to_string();
                let mut there = [0; 64];
                let mut back = [0; 64];
                let there = Self::UTF8.convert_character(original.as_bytes(), self, &mut there);
                there.and_then(|there| self.convert_character(there, Self::UTF8, &mut back))
                    == Some(original.as_bytes())
            })
        })
    }

    /// Lends `work` the characters that the writer may use.
    pub fn with_repertoire<T>(self, work: impl FnOnce(Option<Repertoire>) -> T) -> T {
        if self.is_unicode() { work(None) } else { work(Some(&|c| self.has(c))) }
    }
}

pub fn from_database(bytes: &[u8]) -> Result<Cow<'_, str>> {
    Encoding::database().decode(bytes)
}

#[inline]
pub fn to_database(text: &str) -> Result<Cow<'_, [u8]>> {
    Encoding::database().encode(text)
}

/// For messages, which must not fail: a character that the database lacks becomes a character reference.
pub fn to_database_lossy(text: &str) -> Vec<u8> {
    let database = Encoding::database();
    let mut bytes = Vec::new();
    for c in text.chars() {
        let spelled = c.to_string();
        let writable = c != '\0' && (c.is_ascii() || database.is_unicode() || database.has(c));
        match writable.then(|| database.encode(&spelled)) {
            Some(Ok(encoded)) => bytes.extend_from_slice(&encoded),
            _ => bytes.extend(format!("&#x{:X};", u32::from(c)).bytes()),
        }
    }
    bytes
}
