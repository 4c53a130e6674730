//! Results that are a row, or a set of rows.

use pgrx::pg_sys::{self, Datum};

use super::call::Call;
use super::varlena::Detoasted;

/// The result of a function whose type is a row. The values have the types that it is declared with.
pub fn record<const N: usize>(call: &Call, mut values: [Datum; N]) -> Datum {
    let mut columns = std::ptr::null_mut();
    // SAFETY: there is a value for each column, which the tuple copies.
    unsafe {
        pg_sys::get_call_result_type(call.as_ptr(), std::ptr::null_mut(), &mut columns);
        assert!(columns.as_ref().is_some_and(|columns| columns.natts as usize == N));
        let row =
            pg_sys::heap_form_tuple(pg_sys::BlessTupleDesc(columns), values.as_mut_ptr(), [false; N].as_mut_ptr());
        pg_sys::HeapTupleHeaderGetDatum((*row).t_data)
    }
}

/// A result set. The rows go to a tuple store, which spills to disk.
pub struct Rows<'a>(&'a pg_sys::ReturnSetInfo);

impl<'a> Rows<'a> {
    pub fn start(call: &'a Call) -> Self {
        // SAFETY: this raises an error unless the caller passed a `ReturnSetInfo` that allows a tuple store.
        unsafe {
            pg_sys::InitMaterializedSRF(call.as_ptr(), pg_sys::MAT_SRF_USE_EXPECTED_DESC);
            Self(&*call.info().resultinfo.cast())
        }
    }

    /// Adds a row of one variable-length column.
    pub fn add_bytes(&self, bytes: &[u8]) -> xmlb_model::Result<()> {
        Detoasted::new(bytes).map(|value| self.add([Some(value.varlena().datum())]))
    }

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
