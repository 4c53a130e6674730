//! A text as the searches that go a byte at a time read it.

use super::alphabet::Alphabet;

#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub written: &'a str,
    pub alphabet: Option<&'a Alphabet>,
}

impl Text<'_> {
    #[inline]
    pub fn byte(self, at: usize) -> u8 {
        let byte = self.written.as_bytes()[at];
        match self.alphabet {
            Some(alphabet) if !byte.is_ascii() => alphabet.byte(self.written, at),
            _ => byte,
        }
    }
}
