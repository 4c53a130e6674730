//! What zstd calls a dictionary: bytes that a block can refer to, and tables of codes that it need not carry.
//!
//! ```text
//! stored:  length of the content | zstd's header and tables, if it could make them | the content
//! ```

use std::cell::{OnceCell, RefCell};

use zstd_safe::{CDict, DCtx, DDict, SafeResult, zstd_sys};

use crate::cache::once;
use crate::{Error, Result, fallible, varint};

/// The next level makes values a twentieth smaller, and slower both to write and to read.
const LEVEL: i32 = 2;
/// zstd ignores content that is shorter than this. It also keeps content from starting as zstd's header does.
const PADDING: [u8; 8] = [0; 8];
/// Far more than zstd's header and tables take.
const HEADER_ROOM: usize = 4096;
/// Where the header has its ID, which each frame would repeat.
const ID_BYTES: std::ops::Range<usize> = 4..8;
/// [`Primer::knows`] looks up runs of this many bytes, in a table of this many bits.
const RUN_LEN: usize = 6;
const RUN_BITS: u32 = 21;
const MOST_PROBES: usize = 96;

pub struct Primer {
    bytes: Box<[u8]>,
    content_len: usize,
    decoder: DDict<'static>,
    /// zstd takes a slower route whenever a context changes its dictionary.
    context: RefCell<DCtx<'static>>,
    /// These two are large, and only a backend that writes needs them.
    encoder: OnceCell<CDict<'static>>,
    runs: OnceCell<Box<[u64]>>,
}

impl Primer {
    /// The stored form of a primer for blocks like `samples`. Of those it keeps only how common each code is.
    pub fn train(content: &[u8], samples: &[Vec<u8>]) -> Vec<u8> {
        let content = [&PADDING, content].concat();
        let mut stored = Vec::new();
        varint::put(&mut stored, content.len());
        stored.extend(with_tables(&content, samples).unwrap_or(content));
        stored
    }

    pub fn decode(mut stored: &[u8]) -> Result<Self> {
        let content_len = varint::take(&mut stored)?;
        // zstd fails in the same way for a lack of memory as for damage.
        fallible::check_room(0)?;
        let decoder = DDict::try_create(stored).filter(|_| content_len <= stored.len()).ok_or_else(invalid)?;
        let context = DCtx::try_create().ok_or_else(invalid)?.into();
        Ok(Self {
            bytes: stored.into(),
            content_len,
            decoder,
            context,
            encoder: OnceCell::new(),
            runs: OnceCell::new(),
        })
    }

    pub fn content(&self) -> &[u8] {
        &self.bytes[self.bytes.len() - self.content_len..]
    }

    pub(super) fn decompress(&self, raw: &mut Vec<u8>, frame: &[u8]) -> SafeResult {
        self.context.borrow_mut().decompress_using_ddict(raw, frame, &self.decoder)
    }

    pub(super) fn encoder(&self) -> Result<&CDict<'static>> {
        once(&self.encoder, || {
            fallible::check_room(0)?;
            CDict::try_create(&self.bytes, LEVEL).ok_or_else(invalid)
        })
    }

    /// Is a third or more of `raw` in the content? This is an estimate, from places spread evenly over it.
    pub fn knows(&self, raw: &[u8]) -> bool {
        let runs = self.runs.get_or_init(|| {
            let mut runs = vec![0u64; (1 << RUN_BITS) / 64];
            self.content().array_windows().map(hash_run).for_each(|bit| runs[bit / 64] |= 1 << (bit % 64));
            runs.into()
        });
        // An odd step is less likely to fall in with the length of a record.
        let probes = raw.array_windows().step_by((raw.len() / MOST_PROBES) | 1);
        let enough = probes.len().div_ceil(3);
        let known = probes.map(hash_run).filter(|bit| runs[bit / 64] >> (bit % 64) & 1 != 0);
        enough > 0 && known.take(enough).count() == enough
    }
}

#[inline]
fn hash_run(run: &[u8; RUN_LEN]) -> usize {
    let mut word = [0; 8];
    word[..RUN_LEN].copy_from_slice(run);
    (u64::from_le_bytes(word).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RUN_BITS)) as usize
}

fn invalid() -> Error {
    Error::damaged("a primer is not valid")
}

/// `None` if zstd finds the samples too few or too odd.
#[allow(unsafe_code, reason = "zstd-safe wraps only the trainer that chooses the content itself")]
fn with_tables(content: &[u8], samples: &[Vec<u8>]) -> Option<Vec<u8>> {
    let sizes: Vec<usize> = samples.iter().map(Vec::len).collect();
    let joined = samples.concat();
    let count = u32::try_from(sizes.len()).ok().filter(|_| !joined.is_empty())?;
    let parameters = zstd_sys::ZDICT_params_t { compressionLevel: LEVEL, notificationLevel: 0, dictID: 0 };
    let mut bytes = vec![0u8; content.len() + HEADER_ROOM];
    // SAFETY: each pointer comes with the length of its buffer, and the sizes add up to the length of `joined`.
    let length = unsafe {
        zstd_sys::ZDICT_finalizeDictionary(
            bytes.as_mut_ptr().cast(),
            bytes.len(),
            content.as_ptr().cast(),
            content.len(),
            joined.as_ptr().cast(),
            sizes.as_ptr(),
            count,
            parameters,
        )
    };
    // An error is a small negative number, and so a huge length.
    if !bytes.get(..length)?.ends_with(content) {
        return None;
    }
    bytes.truncate(length);
    bytes[ID_BYTES].fill(0);
    Some(bytes)
}
