//! One block in and out of zstd. The contexts are costly to make, so they are kept.

use std::borrow::Cow;
use std::cell::RefCell;

use zstd_safe::{CCtx, DCtx};

use crate::{Error, Result, cancel, fallible};

const LEVEL: i32 = 3;
/// Saving fewer bytes is not worth the time that each read would pay.
const LEAST_SAVING: usize = 128;

thread_local! {
    static COMPRESSOR: RefCell<CCtx<'static>> = RefCell::new(CCtx::create());
    static DECOMPRESSOR: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
}

/// A zstd frame that is shorter than `raw`, or else `raw` itself.
pub fn compress(raw: &[u8]) -> Result<Cow<'_, [u8]>> {
    cancel::poll();
    if raw.len() <= LEAST_SAVING {
        return Ok(raw.into());
    }
    let mut frame = Vec::new();
    fallible::reserve(|| frame.try_reserve_exact(zstd_safe::compress_bound(raw.len())))?;
    Ok(match COMPRESSOR.with_borrow_mut(|context| context.compress(&mut frame, raw, LEVEL)) {
        Ok(length) if length + LEAST_SAVING < raw.len() => frame.into(),
        _ => raw.into(),
    })
}

pub fn decompress(stored: Cow<[u8]>, raw_len: usize) -> Result<Cow<[u8]>> {
    cancel::poll();
    if stored.len() == raw_len {
        return Ok(stored);
    }
    let mut raw = Vec::new();
    fallible::reserve(|| raw.try_reserve_exact(raw_len))?;
    match DECOMPRESSOR.with_borrow_mut(|context| context.decompress(&mut raw, &stored)) {
        Ok(length) if length == raw_len => Ok(raw.into()),
        _ => Err(Error::damaged("a block does not decompress")),
    }
}
