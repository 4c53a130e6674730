//! SQL arrays, as arguments and as results.

use pgrx::pg_sys::{self, ArrayType, Datum, Oid};
use xmlb_model::{Result, fallible};

use super::call::Call;
use super::encoding::from_database;
use super::interrupts;
use super::varlena::{self, Detoasted, Varlena};

/// An array argument. The SQL declaration says which of the methods for its elements is the right one.
pub struct Array<'a>(Detoasted<'a>);

impl<'a> Array<'a> {
    pub fn argument(call: &'a Call, index: usize) -> Self {
        Self(call.varlena(index).detoast_aligned())
    }

    /// # Safety
    /// `value` is an array.
    pub unsafe fn new(value: Varlena<'a>) -> Self {
        Self(value.detoast_aligned())
    }

    fn header(&self) -> *mut ArrayType {
        self.0.varlena().datum().cast_mut_ptr()
    }

    /// Arrays with the same bytes are equal.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The length of each dimension.
    pub fn dimensions(&self) -> &[i32] {
        // SAFETY: the array is aligned, and the lengths follow its header.
        unsafe { std::slice::from_raw_parts(self.header().add(1).cast(), (*self.header()).ndim as usize) }
    }

    /// The elements of a `text[]`, in all its dimensions.
    pub fn texts(&self) -> Result<Vec<Option<String>>> {
        let mut items = std::ptr::null_mut();
        let mut nulls = std::ptr::null_mut();
        let mut count = 0;
        let mut texts = Vec::new();
        // SAFETY: the call gives `count` items, which point into the array, and as many flags.
        unsafe {
            let align = pg_sys::TYPALIGN_INT as _;
            pg_sys::deconstruct_array(
                self.header(),
                pg_sys::TEXTOID,
                -1,
                false,
                align,
                &mut items,
                &mut nulls,
                &mut count,
            );
            let text = |at| fallible::owned(from_database(&Varlena::new(*items.add(at)).detoast())?);
            for at in 0..count as usize {
                interrupts::poll();
                fallible::push(&mut texts, (!*nulls.add(at)).then(|| text(at)).transpose()?)?;
            }
        }
        Ok(texts)
    }

    /// Folds the elements of a `float8[]`.
    pub fn fold_floats<T>(&self, start: T, add: impl FnMut(T, Option<f64>) -> T) -> T {
        // SAFETY: the array is live, and is declared `float8[]`.
        let numbers = unsafe { <pgrx::Array<f64> as pgrx::FromDatum>::from_datum(self.header().into(), false) };
        numbers.iter().flat_map(|numbers| numbers.iter()).fold(start, add)
    }

    /// The integers in the `cstring[]` that a type's modifier function gets. Other text is the server's error.
    pub fn type_modifiers(&self) -> &[i32] {
        let mut count = 0;
        // SAFETY: the function checks the array's type, and gives `count` items that last as long as the call.
        unsafe {
            let items = pg_sys::ArrayGetIntegerTypmods(self.header(), &mut count);
            std::slice::from_raw_parts(items, count as usize)
        }
    }
}

/// An array of `text`, `bytea` or `xml`. One that is too big is refused before it fills memory.
pub fn of_varlenas(element_type: Oid, items: impl IntoIterator<Item = Result<Detoasted<'static>>>) -> Result<Datum> {
    let mut datums = Vec::new();
    let mut size = 0;
    for item in items {
        interrupts::poll();
        let item = item?;
        size += (pg_sys::VARHDRSZ + item.len()).next_multiple_of(4);
        varlena::check_size(size)?;
        fallible::push(&mut datums, item.into_datum())?;
    }
    let align = pg_sys::TYPALIGN_INT as _;
    // SAFETY: the items are live, plain values, and all three types are stored and aligned alike.
    Ok(unsafe { pg_sys::construct_array(datums.as_mut_ptr(), datums.len() as i32, element_type, -1, false, align) }
        .into())
}

pub fn of_bigints(items: impl IntoIterator<Item = i64>) -> Datum {
    let mut datums: Vec<Datum> = items.into_iter().map(Datum::from).collect();
    let align = pg_sys::TYPALIGN_DOUBLE as _;
    // SAFETY: this is how `bigint` is stored.
    unsafe { pg_sys::construct_array(datums.as_mut_ptr(), datums.len() as i32, pg_sys::INT8OID, 8, true, align) }.into()
}
