//! The function manager's calling convention.
//!
//! `#[pg_extern]` switches memory contexts on each call, keeps detoasted copies, takes `fn_extra` for sets and
//! reports errors only in UTF-8, so functions are exported by [`sql_functions`] instead.

use std::borrow::Cow;
use std::ffi::CStr;

use pgrx::PgMemoryContexts;
use pgrx::pg_sys::{self, Datum};

use crate::encoding;
use crate::memory::{Detoasted, Varlena};
use crate::report::{self, Report, Result};

/// What a function returns; `None` is SQL's NULL.
pub type Answer = Result<Option<Datum>>;

/// Exports each `symbol => body`, where the body is a `fn(&Call) -> Answer`. Catalogs store the symbols, so a
/// released one must stay. With `body => last`, the result goes on to the server's function `last`, with no Rust frame
/// left that must catch its errors.
macro_rules! sql_functions {
    ($($symbol:ident => $body:expr $(=> $last:ident)?,)*) => {$(
        const _: () = {
            use pgrx::pg_sys::{Datum, FunctionCallInfo, Pg_finfo_record};

            #[unsafe(export_name = concat!("pg_finfo_", stringify!($symbol)))]
            extern "C" fn info() -> &'static Pg_finfo_record {
                &Pg_finfo_record { api_version: 1 }
            }

            #[unsafe(no_mangle)]
            unsafe extern "C-unwind" fn $symbol(info: FunctionCallInfo) -> Datum {
                // SAFETY: only the function manager calls this, as the install script declares it.
                let result = unsafe { $crate::call::enter(info, $body) };
                // SAFETY: `last` takes what the body gives, and this frame owns nothing that a long jump would skip.
                $(let result = unsafe { $crate::call::DirectFunctionCall1Coll($last, pgrx::pg_sys::InvalidOid, result) };)?
                result
            }
        };
    )*};
}
pub(crate) use sql_functions;

// pgrx's binding would catch the errors.
unsafe extern "C-unwind" {
    pub fn DirectFunctionCall1Coll(
        function: unsafe extern "C-unwind" fn(pg_sys::FunctionCallInfo) -> Datum,
        collation: pg_sys::Oid,
        argument: Datum,
    ) -> Datum;
}

/// Runs `body`, and raises its error only once nothing is left to drop.
///
/// # Safety
/// `info` is a live call, and `body` reads each argument as the type that the SQL declaration gives it.
#[inline(always)]
pub unsafe fn enter(info: pg_sys::FunctionCallInfo, body: impl FnOnce(&Call) -> Answer) -> Datum {
    // SAFETY: this is the outermost Rust frame, and it owns nothing that a long jump would skip.
    unsafe {
        match report::guard(|| body(&Call(info))) {
            Ok(Some(datum)) => datum,
            Ok(None) => {
                (*info).isnull = true;
                Datum::null()
            }
            Err(report) => {
                report.raise_or_save((*info).context);
                Datum::null()
            }
        }
    }
}

/// A call in progress. Its accessors rest on the contract of [`enter`].
pub struct Call(pub pg_sys::FunctionCallInfo);

impl Call {
    #[inline(always)]
    fn arguments(&self) -> &[pg_sys::NullableDatum] {
        // SAFETY: a live call has `nargs` arguments.
        unsafe { (*self.0).args.as_slice((*self.0).nargs as usize) }
    }

    /// `None` if the argument is NULL, or if this declaration of the function lacks it.
    #[inline(always)]
    fn argument(&self, index: usize) -> Option<Datum> {
        self.arguments().get(index).filter(|argument| !argument.isnull).map(|argument| argument.value)
    }

    pub fn has(&self, index: usize) -> bool {
        self.argument(index).is_some()
    }

    #[inline(always)]
    pub fn datum(&self, index: usize) -> Datum {
        self.argument(index).expect("the function is strict, or has checked for NULL")
    }

    /// False if this declaration of the function lacks the argument.
    pub fn boolean(&self, index: usize) -> bool {
        self.argument(index).is_some_and(|flag| flag.value() != 0)
    }

    #[inline(always)]
    pub fn varlena(&self, index: usize) -> Varlena<'_> {
        // SAFETY: the argument is declared with a variable-length type, and outlives the call.
        unsafe { Varlena::new(self.datum(index)) }
    }

    #[inline(always)]
    pub fn bytes(&self, index: usize) -> Detoasted<'_> {
        self.varlena(index).detoast()
    }

    pub fn cstring(&self, index: usize) -> Result<Cow<'_, str>> {
        // SAFETY: the argument is declared `cstring`.
        Ok(encoding::from_database(unsafe { CStr::from_ptr(self.datum(index).cast_mut_ptr()) }.to_bytes())?)
    }

    /// Consumes the rest of the message that a receive function is given.
    pub fn message(&self, index: usize) -> &[u8] {
        // SAFETY: the argument is a `StringInfo`, whose data has `len` bytes.
        unsafe {
            let buffer = &mut *self.datum(index).cast_mut_ptr::<pg_sys::StringInfoData>();
            let start = std::mem::replace(&mut buffer.cursor, buffer.len);
            &std::slice::from_raw_parts(buffer.data.cast(), buffer.len as usize)[start as usize..]
        }
    }

    /// State that lasts as long as this call site does. `None` for a direct call from C.
    ///
    /// # Safety
    /// Every use within one function names the same `T`.
    #[inline(always)]
    pub unsafe fn state<T: Default>(&self) -> Option<&T> {
        // SAFETY: `fn_extra` is ours, and lives in `fn_mcxt`, which outlives the call.
        unsafe {
            let site = (*self.0).flinfo.as_mut()?;
            if site.fn_extra.is_null() {
                site.fn_extra = PgMemoryContexts::For(site.fn_mcxt).leak_and_drop_on_delete(T::default()).cast();
            }
            site.fn_extra.cast::<T>().as_ref()
        }
    }

    /// The schema of the function that is called, and so of the extension.
    pub fn schema(&self) -> pg_sys::Oid {
        // SAFETY: a call through the function manager has a `flinfo`; the look-up gives an invalid ID for none.
        unsafe { pg_sys::get_func_namespace((*self.0).flinfo.as_ref().map_or(pg_sys::InvalidOid, |site| site.fn_oid)) }
    }

    /// Refuses NULL for the arguments that `names` lists, from `first` on.
    pub fn require(&self, first: usize, names: &[&str]) -> Result<()> {
        match names.iter().zip(&self.arguments()[first..]).find(|(_, argument)| argument.isnull) {
            Some((name, _)) => Err(Report::new(
                pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED,
                format!("argument \"{name}\" must not be null"),
                "Use coalesce() to supply a value, or a WHERE clause to skip the row.",
            )),
            None => Ok(()),
        }
    }

    /// Starts the result of a function that returns a set.
    pub fn table(&self) -> Rows<'_> {
        // SAFETY: this raises an error unless the caller passed a `ReturnSetInfo` that allows a tuple store.
        unsafe {
            pg_sys::InitMaterializedSRF(self.0, pg_sys::MAT_SRF_USE_EXPECTED_DESC);
            Rows(&*(*self.0).resultinfo.cast())
        }
    }

    /// As [`Self::table`], for one variable-length column.
    pub fn rows(&self) -> impl Fn(Varlena) {
        let rows = self.table();
        move |value| rows.add([Some(value.datum())])
    }
}

/// A result set. The rows go to a tuple store, which spills to disk.
pub struct Rows<'a>(&'a pg_sys::ReturnSetInfo);

impl Rows<'_> {
    /// The values have the types that the function is declared with.
    #[inline]
    pub fn add<const N: usize>(&self, row: [Option<Datum>; N]) {
        self.add_parts(&mut row.map(|value| value.unwrap_or(Datum::null())), &mut row.map(|value| value.is_none()));
    }

    #[inline]
    pub fn add_parts(&self, values: &mut [Datum], nulls: &mut [bool]) {
        // SAFETY: there is a value for each column, which the store copies.
        unsafe {
            assert!(values.len() == nulls.len() && values.len() == (*self.0.setDesc).natts as usize);
            pg_sys::tuplestore_putvalues(self.0.setResult, self.0.setDesc, values.as_mut_ptr(), nulls.as_mut_ptr());
        }
    }
}
