//! Where written XML goes.

use crate::{Result, fallible, limits};

/// Takes markup, to keep, count, hash or pass on.
///
/// # Contract
///
/// - The pieces, joined, are the text. They may be empty or huge, and where they are cut means nothing.
/// - Each is already escaped, and is taken as it is.
/// - After an error, the writer stops and passes it on. An output that keeps its text fails past 1 GB.
///
/// ```
/// use xmlb_model::Result;
/// use xmlb_model::xml::{self, Expect, Input, Output, Writer};
///
/// struct Lines(usize);
///
/// impl Output for Lines {
///     fn put(&mut self, text: &str) -> Result<()> {
///         self.0 += text.matches('\n').count();
///         Ok(())
///     }
/// }
///
/// let mut writer = Writer::new(Lines(1), None);
/// xml::read(Input::text("<a b='&#10;'>one\r\ntwo</a>"), Expect::Content, &mut writer)?;
/// assert_eq!(writer.finish().0, 2);
/// # Result::Ok(())
/// ```
pub trait Output {
    fn put(&mut self, text: &str) -> Result<()>;

    /// Puts a name as a document writes it.
    fn put_name(&mut self, prefix: &str, local: &str) -> Result<()> {
        if !prefix.is_empty() {
            self.put(prefix)?;
            self.put(":")?;
        }
        self.put(local)
    }
}

impl Output for String {
    #[inline(always)]
    fn put(&mut self, text: &str) -> Result<()> {
        fallible::append(self, text)
    }
}

/// Counts the text instead of keeping it.
#[derive(Default)]
pub struct Length(usize);

impl Output for Length {
    fn put(&mut self, text: &str) -> Result<()> {
        self.0 += text.len();
        if self.0 > limits::MAX_BYTES {
            return Err(limits::too_big("the text"));
        }
        Ok(())
    }
}

/// Says whether the encoding that the text is bound for has a character beyond ASCII.
pub type Repertoire<'a> = &'a dyn Fn(char) -> bool;
