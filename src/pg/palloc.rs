//! Copies into the current memory context, which frees them when it is reset.

use std::ffi::c_char;

use pgrx::pg_sys;

pub fn copy<T: Copy>(items: &[T]) -> *mut T {
    // SAFETY: the allocation is aligned for any type, and has room for the items.
    unsafe {
        let copy = pg_sys::palloc(size_of_val(items)).cast::<T>();
        copy.copy_from_nonoverlapping(items.as_ptr(), items.len());
        copy
    }
}

/// Adds a terminator.
#[inline]
pub fn cstring(bytes: &[u8]) -> *mut c_char {
    joined_cstring(&[bytes])
}

#[inline]
pub fn joined_cstring(parts: &[&[u8]]) -> *mut c_char {
    // SAFETY: the allocation has room for all the parts and the terminator.
    unsafe {
        let copy = pg_sys::palloc(parts.iter().map(|part| part.len()).sum::<usize>() + 1).cast::<u8>();
        let end = parts.iter().fold(copy, |end, part| {
            end.copy_from_nonoverlapping(part.as_ptr(), part.len());
            end.add(part.len())
        });
        end.write(0);
        copy.cast()
    }
}
