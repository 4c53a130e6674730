//! XML text: one reader and one writer, joined by the events of [`Sink`].

pub mod chars;
mod cursor;
mod declaration;
mod doctype;
mod dtd;
mod encoding;
mod entities;
mod escape;
mod file;
mod input;
mod name;
mod output;
mod reader;
mod scope;
mod sink;
mod tags;
mod tolerance;
mod unpack;
mod writer;

pub use declaration::declared_encoding;
pub use dtd::Dtd;
pub use dtd::normalize_tokenized;
pub use escape::Escapes;
pub use input::Input;
pub use name::{ANY_NAMESPACE, INSTANCE_NAMESPACE, Name, QualifiedName, XML_NAMESPACE, XMLNS_NAMESPACE};
pub use output::{Length, Output, Repertoire};
pub use reader::{Expect, read};
pub use sink::Sink;
pub use tolerance::{Mode, Repair, Tally, Tolerance};
pub use unpack::{Packing, unpacking_error};
pub use writer::Writer;
