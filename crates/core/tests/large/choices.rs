//! Bytes read as choices. Every string of bytes is valid, and past its end each choice is the first.

pub struct Choices<'a> {
    bytes: &'a [u8],
    /// How many more bytes of text may be made.
    room: usize,
}

impl<'a> Choices<'a> {
    /// The text that they make will have little more than `room` bytes.
    pub fn new(bytes: &'a [u8], room: usize) -> Self {
        Self { bytes, room }
    }

    pub fn are_left(&self) -> bool {
        !self.bytes.is_empty() && self.room > 0
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.bytes.split_off_first().map_or(0, |&byte| usize::from(byte) % end)
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// Mostly small, now and then just under one of the `limits`, and otherwise of any size.
    pub fn count(&mut self, limits: &[usize]) -> usize {
        match self.below(8) {
            0..4 => 1 + self.below(3),
            4 => 1 + self.below(100),
            5 => self.pick(limits) - self.below(8),
            _ => (16 + self.below(16)) << self.below(14) >> 2,
        }
    }

    /// Takes room for up to `count` pieces of so many `bytes`, and says for how many.
    pub fn afford(&mut self, count: usize, bytes: usize) -> usize {
        let count = count.min(self.room / bytes.max(1)).max(1);
        self.room = self.room.saturating_sub(count * bytes);
        count
    }

    /// Copies of `piece`, in each of which `%%` is its number.
    pub fn repeat(&mut self, piece: &str, limits: &[usize]) -> String {
        let count = self.count(limits);
        numbered(piece, 0..self.afford(count, piece.len()))
    }
}

pub fn numbered(piece: &str, numbers: impl Iterator<Item = usize>) -> String {
    if piece.contains("%%") {
        numbers.map(|number| piece.replace("%%", &number.to_string())).collect()
    } else {
        piece.repeat(numbers.count())
    }
}

/// Text that grows outwards.
#[derive(Default)]
pub struct Layers {
    /// From the inside out.
    openings: Vec<String>,
    closings: String,
}

impl Layers {
    pub fn add(&mut self, opening: String, closing: &str) {
        self.openings.push(opening);
        self.closings += closing;
    }

    pub fn opening(&self) -> String {
        self.openings.iter().rev().map(String::as_str).collect()
    }

    pub fn closing(&self) -> &str {
        &self.closings
    }

    pub fn around(&self, core: &str) -> String {
        self.opening() + core + &self.closings
    }
}
