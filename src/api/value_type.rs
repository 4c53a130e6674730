//! The type's input, output and casts.

use std::rc::Rc;

use pgrx::pg_sys::Datum;
use xmlb_core::value::{self, Document, SharedDictionary};
use xmlb_model::xml::{self, Expect, Input, Mode, Tolerance};
use xmlb_model::{Error, ErrorKind, fallible};

use super::dictionary;
use crate::args::document::check_printable;
use crate::args::file_options::{FileOptions, Takes, warn_of_repairs};
use crate::args::result::{self, return_value};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::{self, Encoding};
use crate::pg::palloc;
use crate::pg::report::Result;
use crate::pg::varlena::Detoasted;

sql_functions! {
    xmlb_in => |call| return_value(&content(&call.cstring(0)?, dictionary::argument(call, MODIFIER)?)?),
    xmlb_out => output,
    xmlb_recv => receive,
    xmlb_send => send,
    xmlb_from_text => |call| return_value(&cast(call, dictionary::argument(call, 1)?)?),
    xmlb_to_xml => |call| Ok(Some(print(call, Encoding::database(), result::text)?.into_datum())),
    xmlb_parse => |call| parse_file(call, Takes::Dtd, || dictionary::argument(call, 2)),
    xmlb_parse_in_mode => |call| parse_file(call, Takes::Mode, || Ok(None)),
    xmlb_parse_error => |call| check_file(call, Takes::Dtd),
    xmlb_parse_error_in_mode => |call| check_file(call, Takes::Mode),
    xmlb_cast_error => |call| complaint(cast(call, None)),
}

/// Which argument of the input and receive functions is the type modifier.
const MODIFIER: usize = 2;

type Parsed = xmlb_model::Result<Vec<u8>>;

fn parse(input: Input, expect: Expect, shared: Option<Rc<SharedDictionary>>) -> Parsed {
    let value = value::parse_sharing(input, expect, shared)?;
    check_printable(&value)?;
    Ok(value)
}

fn content(text: &str, shared: Option<Rc<SharedDictionary>>) -> Parsed {
    parse(Input::text(text), Expect::Content, shared)
}

fn cast(call: &Call, shared: Option<Rc<SharedDictionary>>) -> Parsed {
    content(&encoding::from_database(&call.bytes(0))?, shared)
}

fn file(call: &Call, options: &FileOptions, shared: Option<Rc<SharedDictionary>>) -> Parsed {
    let expect = Expect::Document { dtd: options.dtd.as_deref() };
    parse(Input::bytes(&call.bytes(0)).tolerating(&options.tolerance), expect, shared).map_err(Error::in_document)
}

fn parse_file(call: &Call, takes: Takes, shared: impl FnOnce() -> Result<Option<Rc<SharedDictionary>>>) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    let options = FileOptions::of(call, 1, takes)?;
    let value = file(call, &options, shared()?)?;
    warn_of_repairs(&options.tolerance);
    return_value(&value)
}

fn check_file(call: &Call, takes: Takes) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    let options = FileOptions::of(call, 1, takes)?;
    complaint(file(call, &options, None).inspect(|_| warn_of_repairs(&options.tolerance)))
}

fn complaint(parsed: Parsed) -> Answer {
    match parsed {
        Ok(_) => Ok(None),
        // Running out of memory does not show that the input is invalid.
        Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error.into()),
        Err(error) => Ok(Some(Detoasted::new(&encoding::to_database_lossy(&error.to_string()))?.into_datum())),
    }
}

/// Lends `work` the first argument as XML, using only characters that `target` has.
fn print<T>(call: &Call, target: Encoding, work: impl FnOnce(&str) -> xmlb_model::Result<T>) -> xmlb_model::Result<T> {
    target.with_repertoire(|repertoire| Document::open(&call.bytes(0))?.print(repertoire, work))
}

fn output(call: &Call) -> Answer {
    let text = print(call, Encoding::database(), |text| Ok(palloc::cstring(&encoding::to_database(text)?)))?;
    Ok(Some(Datum::from(text)))
}

/// As `xml_recv`: the declaration names the encoding, usually as PostgreSQL spells it, and the default is UTF-8.
fn receive(call: &Call) -> Answer {
    let bytes = call.message(0);
    let shared = dictionary::argument(call, MODIFIER)?;
    let value = match xml::declared_encoding(bytes).and_then(Encoding::named) {
        Some(encoding) => content(&encoding.decode(bytes)?, shared),
        None => {
            let tolerance = Tolerance::new(Mode::Normal);
            let value = parse(Input::bytes(bytes).tolerating(&tolerance), Expect::Content, shared);
            value.inspect(|_| warn_of_repairs(&tolerance))
        }
    };
    return_value(&value?)
}

/// As `xml_send`: text in the client's encoding, which is declared unless it is UTF-8.
fn send(call: &Call) -> Answer {
    let client = Encoding::client();
    let bytes = print(call, client, |text| {
        if client == Encoding::UTF8 {
            return Detoasted::new(text.as_bytes());
        }
        let mut declared = format!(r#"<?xml version="1.0" encoding="{}"?>"#, client.name());
        fallible::append(&mut declared, text)?;
        Detoasted::new(&client.encode(&declared)?)
    })?;
    Ok(Some(bytes.into_datum()))
}
