//! Searches and comparisons a machine word at a time, for runs too short to repay a call to a vector routine.

use wide::u8x16;

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Eight bytes. A test sets the top bit of the first byte that passes, and perhaps of later ones.
#[derive(Clone, Copy)]
pub struct Word(u64);

impl Word {
    #[inline(always)]
    pub fn is(self, byte: u8) -> u64 {
        Self(self.0 ^ (u64::from(byte) * ONES)).is_below(1)
    }

    #[inline(always)]
    pub fn is_not_ascii(self) -> u64 {
        self.0 & (0x80 * ONES)
    }

    /// `byte` is at most 128.
    #[inline(always)]
    pub fn is_below(self, byte: u8) -> u64 {
        self.0.wrapping_sub(u64::from(byte) * ONES) & !self.0 & (0x80 * ONES)
    }
}

/// The offset of the first byte that passes `test`.
#[inline(always)]
pub fn find(bytes: &[u8], test: impl Fn(Word) -> u64) -> Option<usize> {
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let passed = test(Word(u64::from_le_bytes(*word)));
        if passed != 0 {
            return Some(8 * index + passed.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|&byte| test(Word(byte.into())) & 0x80 != 0).map(|at| 8 * words.len() + at)
}

/// Sixteen bytes. A test sets all the bits of each byte that passes.
#[derive(Clone, Copy)]
pub struct Lanes(u8x16);

impl Lanes {
    #[inline(always)]
    pub fn is(self, byte: u8) -> u8x16 {
        self.0.simd_eq(u8x16::splat(byte))
    }

    #[inline(always)]
    pub fn is_at_most(self, byte: u8) -> u8x16 {
        self.0.min(u8x16::splat(byte)).simd_eq(self.0)
    }
}

/// As [`find`], with vector instructions. It pays where `bytes` go on well past the match.
#[inline(always)]
pub fn find_in_lanes(bytes: &[u8], test: impl Fn(Lanes) -> u8x16) -> Option<usize> {
    let (chunks, tail) = bytes.as_chunks::<16>();
    for (index, chunk) in chunks.iter().enumerate() {
        let passed = test(Lanes(u8x16::from_array(*chunk))).to_bitmask();
        if passed != 0 {
            return Some(16 * index + passed.trailing_zeros() as usize);
        }
    }
    tail.iter().position(|&byte| test(Lanes(u8x16::splat(byte))).to_bitmask() != 0).map(|at| 16 * chunks.len() + at)
}

/// The offset of the first NUL after `skip` others.
#[inline(always)]
pub fn find_nul(bytes: &[u8], mut skip: usize) -> Option<usize> {
    let (chunks, tail) = bytes.as_chunks::<16>();
    for (index, chunk) in chunks.iter().enumerate() {
        let mut nuls = Lanes(u8x16::from_array(*chunk)).is(0).to_bitmask();
        while nuls != 0 {
            if skip == 0 {
                return Some(16 * index + nuls.trailing_zeros() as usize);
            }
            skip -= 1;
            nuls &= nuls - 1;
        }
    }
    let is_wanted = |&byte: &u8| byte == 0 && skip.checked_sub(1).inspect(|&less| skip = less).is_none();
    tail.iter().position(is_wanted).map(|at| 16 * chunks.len() + at)
}

#[inline(always)]
pub fn same(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk() && left.last_chunk::<N>() == right.last_chunk()
    }
    left.len() == right.len()
        && match left.len() {
            0..2 => left.first() == right.first(),
            2..4 => same_ends::<2>(left, right),
            4..8 => same_ends::<4>(left, right),
            8..=16 => same_ends::<8>(left, right),
            _ => left == right,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_agree_with_bytes() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let bytes: Vec<u8> = (0..rng.usize(..20)).map(|_| rng.u8(..)).collect();
            let wanted = rng.u8(..);
            let limit = rng.u8(..=128) >> rng.u8(..8);
            let expected = bytes.iter().position(|&byte| byte == wanted || byte < limit);
            assert_eq!(find(&bytes, |word| word.is(wanted) | word.is_below(limit)), expected);
            let expected = bytes.iter().position(|&byte| byte == wanted || byte <= limit);
            assert_eq!(find_in_lanes(&bytes, |lanes| lanes.is(wanted) | lanes.is_at_most(limit)), expected);
            let skip = rng.usize(..4);
            let sparse: Vec<u8> = bytes.iter().map(|byte| byte % 4).collect();
            assert_eq!(find_nul(&sparse, skip), (0..sparse.len()).filter(|&at| sparse[at] == 0).nth(skip));
            let mut other = bytes.clone();
            if let Some(byte) = other.get_mut(rng.usize(..20)) {
                *byte ^= 1;
            }
            assert_eq!(same(&bytes, &other), bytes == other);
        }
    }
}
