//! One block in and out of zstd. The contexts are costly to make, so they are kept.

mod primer;

use std::borrow::Cow;
use std::cell::RefCell;

use zstd_safe::{CCtx, DCtx};

pub use primer::Primer;

use crate::{Error, Result, cancel, fallible};

const LEVEL: i32 = 3;
const LIGHT_LEVEL: i32 = 1;
/// Negative levels do not code the bytes between matches.
const QUICK_LEVEL: i32 = -1;

thread_local! {
    static COMPRESSOR: RefCell<CCtx<'static>> = RefCell::new(CCtx::create());
    static DECOMPRESSOR: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
}

#[derive(Clone, Copy)]
pub enum Method<'a> {
    Thorough,
    /// It looks only for longer matches. In a short block that costs about 1%, and saves time both ways.
    Light,
    /// A little larger, but it has no table of codes, which takes most of the time of reading a short block.
    Quick,
    Primed(&'a Primer),
}

impl Method<'_> {
    /// Saving fewer bytes is not worth the time that each read would pay.
    fn least_saving(self, raw_len: usize) -> usize {
        match self {
            Self::Thorough | Self::Light => 128,
            Self::Quick => 16,
            // A short block is quick to read if it is mostly references, and then it shrinks a lot.
            Self::Primed(_) => (raw_len * 3 / 5).clamp(16, 256),
        }
    }
}

/// A zstd frame that is shorter than `raw`, or else `raw` itself.
pub fn compress<'a>(raw: &'a [u8], method: Method) -> Result<Cow<'a, [u8]>> {
    cancel::poll();
    if raw.len() <= method.least_saving(raw.len()) {
        return Ok(raw.into());
    }
    let mut frame = Vec::new();
    fallible::reserve(|| frame.try_reserve_exact(zstd_safe::compress_bound(raw.len())))?;
    let outcome = COMPRESSOR.with_borrow_mut(|context| {
        Ok::<_, Error>(match method {
            Method::Thorough => context.compress(&mut frame, raw, LEVEL),
            Method::Light => context.compress(&mut frame, raw, LIGHT_LEVEL),
            Method::Quick => context.compress(&mut frame, raw, QUICK_LEVEL),
            Method::Primed(primer) => context.compress_using_cdict(&mut frame, raw, primer.encoder()?),
        })
    })?;
    Ok(match outcome {
        Ok(length) if length + method.least_saving(raw.len()) < raw.len() => frame.into(),
        _ => raw.into(),
    })
}

/// `primer` is the one that the block was compressed with.
pub fn decompress<'a>(stored: Cow<'a, [u8]>, raw_len: usize, primer: Option<&Primer>) -> Result<Cow<'a, [u8]>> {
    cancel::poll();
    if stored.len() == raw_len {
        return Ok(stored);
    }
    let mut raw = Vec::new();
    fallible::reserve(|| raw.try_reserve_exact(raw_len))?;
    let outcome = match primer {
        Some(primer) => primer.decompress(&mut raw, &stored),
        None => DECOMPRESSOR.with_borrow_mut(|context| context.decompress(&mut raw, &stored)),
    };
    match outcome {
        Ok(length) if length == raw_len => Ok(raw.into()),
        _ => Err(Error::damaged("a block does not decompress")),
    }
}
