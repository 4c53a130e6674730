//! The events in which documents travel.

use super::Name;
use crate::Result;

/// Receives a document or a fragment in order.
///
/// # Contract
///
/// ```text
/// events   = (doctype | node)*
/// node     = element | text+ | top_level_text+ | comment | instruction
/// element  = start (namespace | attribute)* end_attributes node* end
/// ```
///
/// - `end` has the name that its `start` had. Each prefix is declared on its element or above, perhaps after its use
///   in the same tag.
/// - The sender has checked names and characters, and has resolved references and line ends.
/// - Text may come in pieces, and a piece may be empty. The strings last only for the call.
/// - After an error, the sender stops and passes it on, so a sink can use one to stop early. The sender may fail too,
///   so no sink may count on the events that close what is open.
///
/// ```
/// use xmlb_model::Result;
/// use xmlb_model::xml::{self, Expect, Input, Name, Sink};
///
/// struct Log(Vec<String>);
///
/// impl Log {
///     fn add(&mut self, event: String) -> Result<()> {
///         self.0.push(event);
///         Ok(())
///     }
/// }
///
/// impl Sink for Log {
///     fn doctype(&mut self, markup: &str) -> Result<()> { self.add(markup.into()) }
///     fn start(&mut self, name: Name) -> Result<()> { self.add(format!("start {{{}}}{}", name.uri, name.local)) }
///     fn namespace(&mut self, prefix: &str, _: &str) -> Result<()> { self.add(format!("xmlns:{prefix}")) }
///     fn attribute(&mut self, name: Name, value: &str) -> Result<()> { self.add(format!("{}={value}", name.local)) }
///     fn end_attributes(&mut self) -> Result<()> { self.add(">".into()) }
///     fn text(&mut self, text: &str) -> Result<()> { self.add(text.into()) }
///     fn comment(&mut self, text: &str) -> Result<()> { self.add(text.into()) }
///     fn instruction(&mut self, target: &str, _: &str) -> Result<()> { self.add(target.into()) }
///     fn end(&mut self, name: Name) -> Result<()> { self.add(format!("end {}", name.local)) }
/// }
///
/// let mut log = Log(Vec::new());
/// xml::read(Input::text("<p:a n='1' xmlns:p='u'>R&amp;D</p:a>"), Expect::Content, &mut log)?;
/// assert_eq!(log.0, ["start {u}a", "n=1", "xmlns:p", ">", "R", "&", "D", "end a"]);
/// # Result::Ok(())
/// ```
pub trait Sink {
    /// What is kept of the DOCTYPE, as markup. It comes before any element.
    fn doctype(&mut self, markup: &str) -> Result<()>;
    fn start(&mut self, name: Name) -> Result<()>;
    /// The default namespace has an empty prefix, and an empty URI undeclares it.
    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()>;
    fn attribute(&mut self, name: Name, value: &str) -> Result<()>;
    /// The start tag is over. This comes for an empty element too.
    #[inline]
    fn end_attributes(&mut self) -> Result<()> {
        Ok(())
    }
    fn text(&mut self, text: &str) -> Result<()>;
    /// Text outside any element that was written as a reference or as CDATA, and so is meant as content. Plain white
    /// space beside a single root element is dropped, but this stays.
    fn top_level_text(&mut self, text: &str) -> Result<()> {
        self.text(text)
    }
    fn comment(&mut self, text: &str) -> Result<()>;
    fn instruction(&mut self, target: &str, data: &str) -> Result<()>;
    fn end(&mut self, name: Name) -> Result<()>;
}

/// For reading only to see whether that fails.
pub(super) struct Discard;

impl Sink for Discard {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, _: Name) -> Result<()> {
        Ok(())
    }

    fn namespace(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn attribute(&mut self, _: Name, _: &str) -> Result<()> {
        Ok(())
    }

    fn text(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn instruction(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn end(&mut self, _: Name) -> Result<()> {
        Ok(())
    }
}

impl Sink for &mut dyn Sink {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        (**self).doctype(markup)
    }

    fn start(&mut self, name: Name) -> Result<()> {
        (**self).start(name)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        (**self).namespace(prefix, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        (**self).attribute(name, value)
    }

    fn end_attributes(&mut self) -> Result<()> {
        (**self).end_attributes()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        (**self).text(text)
    }

    fn top_level_text(&mut self, text: &str) -> Result<()> {
        (**self).top_level_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        (**self).comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        (**self).instruction(target, data)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        (**self).end(name)
    }
}
