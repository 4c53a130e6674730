//! Unsigned LEB128, of at most 32 bits.

use crate::{Error, Result};

#[inline]
pub fn put(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline]
pub fn take(bytes: &mut &[u8]) -> Result<usize> {
    if let Some((&byte @ ..0x80, rest)) = bytes.split_first() {
        *bytes = rest;
        return Ok(byte.into());
    }
    take_long(bytes)
}

#[inline(never)]
fn take_long(bytes: &mut &[u8]) -> Result<usize> {
    let length = 1 + bytes.iter().take(5).take_while(|&&byte| byte >= 0x80).count();
    let value = take_bytes(bytes, length)?.iter().rev().fold(0u64, |value, byte| value << 7 | u64::from(byte & 0x7F));
    u32::try_from(value).map(|value| value as usize).map_err(|_| Error::damaged("a number is out of range"))
}

#[inline]
pub fn take_bytes<'a>(bytes: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    bytes.split_off(..length).ok_or_else(|| Error::damaged("it ends too early"))
}
