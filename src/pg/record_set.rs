//! The result of a function that returns `SETOF record`, whose columns the query defines.

use std::cell::OnceCell;
use std::ffi::CStr;

use pgrx::PgSqlErrorCode::ERRCODE_DATA_EXCEPTION;
use pgrx::pg_sys::{self, Datum, MemoryContext, Oid};
use xmlb_model::Result;

use super::call::Call;
use super::encoding::{from_database, to_database};
use super::report::is_in_class;
use super::server_error::{self, ServerError};
use super::{compat, palloc};

/// The columns at one call site. It lives in that site's memory, so it is only ever lent.
pub struct RecordSet {
    pub columns: Vec<ResultColumn>,
    row_memory: MemoryContext,
}

#[derive(Default)]
struct Site<S> {
    set: OnceCell<RecordSet>,
    state: S,
}

impl RecordSet {
    /// `None` if the query defines no columns. This takes the place of [`Call::state`], so it also keeps an `S`.
    pub fn of<S: Default + 'static>(call: &Call) -> Result<Option<(&Self, &S)>> {
        let site: &Site<S> = call.state().expect("a set is returned only through the function manager");
        if site.set.get().is_none() {
            let Some(set) = Self::describe(call)? else { return Ok(None) };
            site.set.get_or_init(|| set);
        }
        Ok(site.set.get().map(|set| (set, &site.state)))
    }

    fn describe(call: &Call) -> Result<Option<Self>> {
        // SAFETY: a set-returning function gets a `ReturnSetInfo` or nothing.
        unsafe {
            let result = call.info().resultinfo.cast::<pg_sys::ReturnSetInfo>().as_ref();
            let columns = result.map(|result| result.expectedDesc).filter(|columns| !columns.is_null());
            columns.map(|columns| Self::with_columns(call, columns)).transpose()
        }
    }

    /// # Safety
    /// `columns` is live, and the result is kept only as the state of the call's site.
    pub(super) unsafe fn with_columns(call: &Call, columns: pg_sys::TupleDesc) -> Result<Self> {
        // SAFETY: `fn_mcxt` outlives the site's state.
        unsafe {
            let memory = (*call.info().flinfo).fn_mcxt;
            Ok(Self {
                columns: compat::attributes(columns)
                    .iter()
                    .map(|column| ResultColumn::new(column, memory))
                    .collect::<Result<_>>()?,
                row_memory: pg_sys::AllocSetContextCreateInternal(
                    memory,
                    c"xmlb row".as_ptr(),
                    pg_sys::ALLOCSET_DEFAULT_MINSIZE as usize,
                    pg_sys::ALLOCSET_DEFAULT_INITSIZE as usize,
                    pg_sys::ALLOCSET_DEFAULT_MAXSIZE as usize,
                ),
            })
        }
    }

    /// Runs `add_row` for each item, and after each frees all that it has allocated from the server.
    #[inline]
    pub fn for_each_row<T, E>(
        &self,
        items: impl Iterator<Item = T>,
        mut add_row: impl FnMut(T) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        struct SwitchBack(MemoryContext);

        impl Drop for SwitchBack {
            fn drop(&mut self) {
                // SAFETY: the caller's context outlives the call.
                unsafe { pg_sys::MemoryContextSwitchTo(self.0) };
            }
        }

        // SAFETY: the context belongs to the call site, which outlives the call.
        let _earlier = SwitchBack(unsafe { pg_sys::MemoryContextSwitchTo(self.row_memory) });
        for item in items {
            add_row(item)?;
            // SAFETY: the result has its own copy of the row.
            unsafe { pg_sys::MemoryContextReset(self.row_memory) };
        }
        Ok(())
    }
}

pub struct ResultColumn {
    pub name: String,
    pub type_id: Oid,
    /// It differs from `type_id` for a domain.
    pub base_type: Oid,
    pub modifier: i32,
    pub is_xmlb: bool,
    /// A table's row type keeps a place for such a column, which is always NULL.
    pub is_dropped: bool,
    /// One of the server's `TYPCATEGORY` letters.
    pub category: u8,
    input: *mut pg_sys::FmgrInfo,
    input_parameter: Oid,
}

impl ResultColumn {
    /// # Safety
    /// `memory` outlives the column.
    unsafe fn new(attribute: &pg_sys::FormData_pg_attribute, memory: MemoryContext) -> Result<Self> {
        let type_id = if attribute.attisdropped { pg_sys::TEXTOID } else { attribute.atttypid };
        let mut function = Oid::INVALID;
        let mut input_parameter = Oid::INVALID;
        let mut category = 0;
        // SAFETY: the catalog look-ups write only to their outputs, and an attribute's name is terminated.
        unsafe {
            let input = pg_sys::MemoryContextAllocZero(memory, size_of::<pg_sys::FmgrInfo>()).cast();
            pg_sys::getTypeInputInfo(type_id, &mut function, &mut input_parameter);
            pg_sys::fmgr_info_cxt(function, input, memory);
            pg_sys::get_type_category_preferred(type_id, &mut category, &mut false);
            Ok(Self {
                name: from_database(CStr::from_ptr(attribute.attname.data.as_ptr()).to_bytes())?.into_owned(),
                type_id,
                base_type: pg_sys::getBaseType(type_id),
                modifier: attribute.atttypmod,
                is_xmlb: super::catalog::is_xmlb(type_id),
                is_dropped: attribute.attisdropped,
                category: category as u8,
                input,
                input_parameter,
            })
        }
    }

    /// For an array, without any domain.
    pub fn element_type(&self) -> Oid {
        // SAFETY: the look-up gives an invalid ID for any other type.
        let element = unsafe { pg_sys::get_element_type(self.base_type) };
        // SAFETY: the type exists.
        if element == Oid::INVALID { element } else { unsafe { pg_sys::getBaseType(element) } }
    }

    /// For a column of dates or timestamps: what the input function of its base type makes of `text`, or `None` if that
    /// refuses it. No domain is checked.
    pub fn try_date_or_time(&self, text: &str) -> Result<std::result::Result<Option<Datum>, ServerError>> {
        let input = match self.base_type {
            pg_sys::DATEOID => pg_sys::date_in,
            pg_sys::TIMESTAMPOID => pg_sys::timestamp_in,
            _ => pg_sys::timestamptz_in,
        };
        let source = palloc::cstring(&to_database(text)?);
        let arguments = [source.into(), Oid::INVALID.into(), self.modifier.into()].map(Some);
        // SAFETY: these are the arguments of an input function, and those three only parse, so they hold nothing.
        Ok(unsafe {
            match server_error::catch(|| pgrx::direct_function_call_as_datum(input, &arguments)) {
                Err(error) if is_in_class(error.code(), &[ERRCODE_DATA_EXCEPTION]) => {
                    error.forgive();
                    Ok(None)
                }
                other => other,
            }
        })
    }

    /// Calls the type's input function. The inner error is that function's, and must be raised again.
    pub fn parse(&self, text: Option<&str>) -> Result<std::result::Result<Datum, ServerError>> {
        let source = match text {
            Some(text) => palloc::cstring(&to_database(text)?),
            None => std::ptr::null_mut(),
        };
        // SAFETY: these are the type's own input function and parameters; it takes a terminated string or none.
        let input = || unsafe { pg_sys::InputFunctionCall(self.input, source, self.input_parameter, self.modifier) };
        Ok(server_error::catch(input))
    }
}
