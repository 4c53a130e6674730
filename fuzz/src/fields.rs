//! An input is a list of fields, so that a mutation of one leaves the others as they were.

/// UTF-8 has no such bytes.
const SEPARATOR: &[u8] = b"\xFE\xF8";

pub fn join(fields: &[impl AsRef<[u8]>]) -> Vec<u8> {
    fields.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(SEPARATOR)
}

/// Past its end, an input has empty fields.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn bytes(&mut self) -> &'a [u8] {
        let end = self.0.windows(SEPARATOR.len()).position(|pair| pair == SEPARATOR).unwrap_or(self.0.len());
        let field = &self.0[..end];
        self.0 = self.0.get(end + SEPARATOR.len()..).unwrap_or_default();
        field
    }

    /// As much of a field as PostgreSQL would take for text.
    pub fn text(&mut self) -> &'a str {
        self.bytes().utf8_chunks().next().and_then(|chunk| chunk.valid().split('\0').next()).unwrap_or_default()
    }
}

pub fn put_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub fn take_number(bytes: &mut &[u8]) -> usize {
    let len = bytes.iter().position(|&byte| byte < 0x80).unwrap() + 1;
    bytes.split_off(..len).unwrap().iter().rfold(0, |number, &byte| number << 7 | usize::from(byte & 0x7F))
}

/// A block as it is stored. Mutating a frame would only make zstd refuse it, so inputs hold raw bytes.
pub fn compress(raw: &[u8]) -> Vec<u8> {
    let mut frame = Vec::with_capacity(zstd_safe::compress_bound(raw.len()));
    if raw.len() > 200 && zstd_safe::compress(&mut frame, raw, 1).unwrap() < raw.len() { frame } else { raw.to_vec() }
}

pub fn decompress(stored: &[u8], len: usize) -> Vec<u8> {
    let mut raw = Vec::with_capacity(len);
    if stored.len() != len && zstd_safe::decompress(&mut raw, stored).is_ok() { raw } else { stored.to_vec() }
}
