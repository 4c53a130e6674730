//! The XML reader. Text and well-formed tags are parsed here, in place. quick-xml tokenises the rarer constructs and
//! any malformed tag. The well-formedness rules that it does not check are checked here.

use quick_xml::errors::{Error as TokenError, SyntaxError};
use quick_xml::events::Event;

use super::chars::{self, is_space};
use super::cursor::Cursor;
use super::doctype::{self, DtdParser};
use super::dtd::Dtd;
use super::entities::{self, Reference, Resolved};
use super::file::Holds;
use super::scope::Scope;
use super::sink::Discard;
use super::tags::Tag;
use super::tolerance::Repair;
use super::{Input, Sink, Tolerance, declaration};
use crate::error::excerpt;
use crate::{Error, ErrorKind, Result, fallible, scan};

#[derive(Clone, Copy)]
pub enum Expect<'a> {
    /// A document, or a fragment with any number of roots and bare text.
    Content,
    /// Exactly one document. `dtd` stands in for the external subset.
    Document { dtd: Option<&'a str> },
    /// Unless the input is strict, also several roots, or whole documents end to end.
    Documents { dtd: Option<&'a str> },
}

/// Reads all of `input` into `sink`. Memory grows only with the longest token, the DTD and the open elements.
pub fn read(mut input: Input, expect: Expect, sink: &mut impl Sink) -> Result<()> {
    Reader::new(&mut input, expect, sink).run(&mut input).map_err(|error| diagnose(error, &mut input, expect))
}

/// Looks for a deeper cause than the first fault, and checks that the remedy would work.
#[cold]
fn diagnose(mut error: Error, input: &mut Input, expect: Expect) -> Error {
    if error.kind() == ErrorKind::Content {
        error = input.find_damage().unwrap_or(error);
    }
    if let Some(mut again) = input.again_with_repairs() {
        error.keep_remedy_if(|| Reader::new(&mut again, expect, &mut Discard).run(&mut again).is_ok());
    }
    if matches!(expect, Expect::Content) { error } else { error.in_document() }
}

const SPLIT: &str = "To get a value for each of several documents, use xmlb_split.";
/// A broken DOCTYPE can hide its end. It is given up for broken if it goes on this far past its likely end.
const LONGEST_DOUBT: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    /// Only white space so far.
    Start,
    Prolog,
    AfterDoctype,
    Body,
}

struct Reader<'a, S> {
    sink: &'a mut S,
    scope: Scope,
    dtd: Dtd,
    supplied: Option<&'a str>,
    /// The input must be a document: by request, or because it has a DOCTYPE.
    document: bool,
    holds: Holds,
    /// How many bytes of supplied DTD have been read, which count as input.
    supplied_len: u64,
    standalone: bool,
    stage: Stage,
    /// Held back, because white space before the declaration is not content.
    leading_space: String,
}

impl<'a, S: Sink> Reader<'a, S> {
    #[inline(always)]
    fn new(input: &mut Input, expect: Expect<'a>, sink: &'a mut S) -> Self {
        let (holds, supplied) = match expect {
            Expect::Content => (Holds::Content, None),
            Expect::Document { dtd } => (Holds::Document, dtd),
            Expect::Documents { dtd } => (Holds::Documents, dtd),
        };
        input.expect(holds);
        let mut dtd = Dtd::default();
        dtd.entities.tolerance = input.tolerance().clone();
        Self {
            sink,
            scope: Scope::default(),
            dtd,
            supplied,
            document: holds != Holds::Content,
            holds,
            supplied_len: supplied.map_or(0, str::len) as u64,
            standalone: false,
            stage: Stage::Start,
            leading_space: String::new(),
        }
    }

    fn tolerance(&self) -> &Tolerance {
        &self.dtd.entities.tolerance
    }

    fn run(&mut self, input: &mut Input) -> Result<()> {
        let mut at = 0;
        loop {
            input.advance(at)?;
            at = 0;
            self.dtd.entities.allow_for_input(input.size() + self.supplied_len);
            self.window(input, &mut at).map_err(|error| error.at(input.position(at)))?;
            if input.is_complete() {
                return self.finish().map_err(|error| error.at(input.position(at)));
            }
            if at == input.window().len() && self.is_after_root() {
                input.allow_new_document();
            }
        }
    }

    /// Reads the whole tokens of the window, and the filler between them.
    #[inline]
    fn window(&mut self, input: &mut Input, at: &mut usize) -> Result<()> {
        loop {
            if let Err(error) = self.tokens(input.window(), input.is_complete(), 0, at) {
                // A forbidden character in the faulty token is the likelier cause.
                let rest = &input.window()[*at..];
                let end = *at + rest.find('>').unwrap_or(rest.len());
                return input.settle(end).and(Err(error));
            }
            input.settle(*at)?;
            if !(self.is_outside_root() && input.window()[*at..].starts_with(is_filler)) {
                return Ok(());
            }
            let is_after_root = self.stage == Stage::Body;
            let marks = self.stage == Stage::Start || is_after_root && self.holds == Holds::Documents;
            match input.skip_filler(*at, marks && self.holds != Holds::Content, is_after_root)? {
                Some(end) => *at = end,
                None if is_after_root
                    && self.holds == Holds::Document
                    && input.window()[*at..].starts_with("\u{FEFF}<") =>
                {
                    return Err(text_outside_root().with_hint(SPLIT));
                }
                None => return input.settle(*at + 1).and(Err(text_outside_root())),
            }
        }
    }

    fn is_outside_root(&self) -> bool {
        self.document && self.scope.depth() == 0
    }

    fn is_after_root(&self) -> bool {
        self.is_outside_root() && self.stage == Stage::Body
    }

    /// Starts over, for a declaration or a DOCTYPE that follows a whole document.
    fn begin_next_document(&mut self) -> Result<()> {
        if self.holds == Holds::Documents && self.is_after_root() {
            self.tolerance().overlook(|| Error::malformed("a second document starts here"))?;
            self.dtd.clear();
            self.supplied_len += self.supplied.map_or(0, str::len) as u64;
            self.standalone = false;
            self.stage = Stage::Start;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.check_closed(0)?;
        if self.document && self.stage != Stage::Body {
            return Err(Error::malformed("the document has no root element"));
        }
        self.leave_start()
    }

    fn check_closed(&self, depth: usize) -> Result<()> {
        match self.scope.current() {
            Some(open) if self.scope.depth() > depth => {
                Err(Error::malformed(format!("element \"{}\" is not closed", excerpt(open))))
            }
            _ => Ok(()),
        }
    }

    /// Reads the whole tokens of `text` from `at` on, which may not close elements at or above depth `floor`. Leaves `at`
    /// after the last one, on what may be filler, or on the fault.
    fn tokens(&mut self, text: &str, complete: bool, floor: usize, at: &mut usize) -> Result<()> {
        while *at < text.len() {
            let rest = &text[*at..];
            let length = match rest.as_bytes() {
                [b'<', b'/', ..] => self.end_tag(rest, floor)?,
                [b'<', b'!' | b'?', ..] => None,
                [b'&', ..] => Some(self.reference(rest, complete)?),
                [b'<', ..] => self.start_tag(rest, floor, at)?,
                _ => Some(self.text(rest, complete, at)?),
            };
            match length.map_or_else(|| self.other_token(rest, complete, floor, at), Ok)? {
                0 => return Ok(()),
                length => *at += length,
            }
        }
        Ok(())
    }

    /// Reads the start tag that begins `text`, if it is whole and its syntax is right, and gives its length.
    #[inline]
    fn start_tag(&mut self, text: &str, floor: usize, at: &mut usize) -> Result<Option<usize>> {
        let mut tag = Tag::default();
        let (rest, is_empty) = match tag.parse(&text[1..]).map(str::as_bytes) {
            Ok([b'>', rest @ ..]) => (rest, false),
            Ok([b'/', b'>', rest @ ..]) => (rest, true),
            _ => return Ok(None),
        };
        self.enter_body()?;
        tag.open(&self.dtd, &mut self.scope, self.sink).inspect_err(|_| *at += tag.fault_in(text))?;
        if is_empty {
            self.end(None, floor)?;
        }
        Ok(Some(text.len() - rest.len()))
    }

    /// As [`Self::start_tag`], for an end tag that is just the expected name.
    #[inline]
    fn end_tag(&mut self, text: &str, floor: usize) -> Result<Option<usize>> {
        let Some(name) = self.scope.current().map(str::as_bytes) else { return Ok(None) };
        match text.as_bytes()[2..].split_at_checked(name.len()) {
            Some((found, [b'>', rest @ ..])) if scan::same(found, name) && self.scope.depth() > floor => {
                self.scope.close(self.sink).map(|()| Some(text.len() - rest.len()))
            }
            _ => Ok(None),
        }
    }

    /// Reads the token that begins `text` and gives its length, or 0 if the window ends inside it.
    #[inline(never)]
    fn other_token(&mut self, text: &str, complete: bool, floor: usize, at: &mut usize) -> Result<usize> {
        let mut tokens = quick_xml::Reader::from_str(text);
        tokens.config_mut().check_end_names = false;
        tokens.config_mut().allow_unmatched_ends = true;
        let event = tokens.read_event();
        let end = tokens.buffer_position() as usize;
        let is_cut = event.is_err() && !complete && (end >= text.len() || text.len() < "<![CDATA[".len());
        match event {
            Ok(Event::DocType(_)) => self.doctype(text, Ok(end), at),
            Ok(event) => self.event(event, &text[..end], floor, at).map(|()| end),
            Err(_) if is_cut && !self.gives_up_on_doctype(text) => Ok(0),
            Err(error) if text.starts_with("<!DOCTYPE") => self.doctype(text, Err(token_error(error)), at),
            Err(error) => {
                // A quote that is missing or stray hides the end of a tag.
                if ends_in_quotes(&error) && !text.starts_with("</") {
                    check_tag(&text[1..], at)?;
                }
                Err(token_error(error))
            }
        }
    }

    fn event(&mut self, event: Event, raw: &str, floor: usize, at: &mut usize) -> Result<()> {
        match event {
            Event::Start(content) | Event::Empty(content) => {
                self.enter_body()?;
                check_tag(&content, at)?;
                Err(Error::malformed("a start tag is malformed"))
            }
            Event::End(name) => self.end(Some(&name), floor),
            Event::CData(text) => {
                self.content()?;
                self.escaped_text(&text)
            }
            Event::Comment(text) => {
                let fault = || "<!--".len() + text.find("--").unwrap_or(text.len() - 1);
                chars::check_comment(&text).inspect_err(|_| *at += fault())?;
                self.leave_start()?;
                self.sink.comment(&text)
            }
            Event::Decl(_) if self.stage == Stage::Start || self.holds == Holds::Documents && self.is_after_root() => {
                if self.document && !self.leading_space.is_empty() {
                    self.tolerance().overlook(chars::misplaced_declaration)?;
                }
                self.begin_next_document()?;
                self.leading_space.clear();
                self.stage = Stage::Prolog;
                self.standalone = with_cursor(raw, "the XML declaration", at, declaration::parse)?.standalone;
                Ok(())
            }
            Event::Decl(_) if self.holds == Holds::Document && self.is_after_root() => {
                Err(chars::misplaced_declaration().with_hint(SPLIT))
            }
            Event::Decl(_) | Event::PI(_) => {
                let (target, data) = chars::split_instruction(&raw[2..raw.len() - 2])?;
                self.leave_start()?;
                self.sink.instruction(target, data)
            }
            Event::DocType(_) | Event::GeneralRef(_) | Event::Text(_) | Event::Eof => {
                unreachable!("it is read elsewhere")
            }
        }
    }

    #[inline(always)]
    fn leave_start(&mut self) -> Result<()> {
        if self.stage == Stage::Start {
            self.stage = Stage::Prolog;
            if !self.leading_space.is_empty() && !self.document {
                return self.sink.text(&self.leading_space);
            }
        }
        Ok(())
    }

    /// Checks that character data may stand here.
    fn content(&mut self) -> Result<()> {
        if self.scope.depth() == 0 {
            if self.document {
                return Err(text_outside_root());
            }
            self.leave_start()?;
            self.stage = Stage::Body;
        }
        Ok(())
    }

    /// Reads the character data that begins `rest`, and gives its length.
    #[inline]
    fn text(&mut self, rest: &str, complete: bool, at: &mut usize) -> Result<usize> {
        if self.is_outside_root() {
            return self.space_outside_root(rest);
        }
        let bytes = rest.as_bytes();
        let mut end = scan::find(bytes, |word| word.is(b'<') | word.is(b'&') | word.is(b']')).unwrap_or(rest.len());
        let has_bracket = bytes.get(end) == Some(&b']');
        if has_bracket {
            end = memchr::memchr2(b'<', b'&', &bytes[end..]).map_or(rest.len(), |more| end + more);
        }
        let mut text = &rest[..end];
        if end == rest.len() && !complete {
            // "]]>" may straddle two windows.
            text = text.strip_suffix("]]").or(text.strip_suffix(']')).unwrap_or(text);
        }
        self.characters(text, has_bracket, at).map(|()| text.len())
    }

    /// Gives the length of the white space that begins `rest`. That is 0 before what may be filler.
    fn space_outside_root(&mut self, rest: &str) -> Result<usize> {
        let len = rest.len() - rest.trim_start_matches(is_space).len();
        if len == 0 && !rest.starts_with(is_filler) {
            return Err(text_outside_root());
        }
        if len > 0 && self.stage == Stage::Start {
            // It is no content, so it matters only that there is some.
            self.leading_space.replace_range(.., " ");
        }
        Ok(len)
    }

    #[inline]
    fn characters(&mut self, text: &str, has_bracket: bool, at: &mut usize) -> Result<()> {
        if self.scope.depth() == 0 {
            if !chars::is_blank(text.as_bytes()) {
                self.content()?;
            } else if self.stage == Stage::Start {
                return fallible::append(&mut self.leading_space, text);
            }
        }
        if has_bracket && let Some(offset) = text.find("]]>") {
            *at += offset;
            return Err(Error::malformed("\"]]>\" is not allowed in text"));
        }
        self.sink.text(text)
    }

    /// Text from a character reference or a CDATA section.
    fn escaped_text(&mut self, text: &str) -> Result<()> {
        if self.scope.depth() == 0 && !text.is_empty() { self.sink.top_level_text(text) } else { self.sink.text(text) }
    }

    /// Reads the reference that begins `text` and gives its length, or 0 if the window may end inside it.
    #[inline(never)]
    fn reference(&mut self, text: &str, complete: bool) -> Result<usize> {
        if !complete && entities::may_go_on(text) {
            return Ok(0);
        }
        self.content()?;
        let Reference { name, resolved, len } = self.dtd.entities.resolve(text)?;
        match resolved {
            Resolved::Char(c) => self.escaped_text(c.encode_utf8(&mut [0; 4]))?,
            Resolved::Text(text) => self.sink.text(text)?,
            Resolved::Markup(text) => {
                let depth = self.scope.depth();
                self.dtd.entities.enter(name, &text)?;
                self.tokens(&text, true, depth, &mut 0)?;
                self.dtd.entities.leave(&text);
                self.check_closed(depth)?;
            }
        }
        Ok(len)
    }

    #[inline(always)]
    fn enter_body(&mut self) -> Result<()> {
        if self.scope.depth() == 0 { self.enter_root() } else { Ok(()) }
    }

    fn enter_root(&mut self) -> Result<()> {
        if self.stage == Stage::Body && self.document {
            let refusal = || Error::malformed("a document cannot have a second root element");
            match self.holds {
                Holds::Documents => self.tolerance().overlook(refusal)?,
                Holds::Document => return Err(refusal().with_hint(SPLIT)),
                Holds::Content => return Err(refusal()),
            }
        }
        if self.stage < Stage::AfterDoctype {
            self.read_supplied_dtd()?;
        }
        self.leave_start()?;
        self.stage = Stage::Body;
        Ok(())
    }

    /// Closes the innermost element; `name` is that of its end tag, if it has one.
    #[inline]
    fn end(&mut self, name: Option<&str>, floor: usize) -> Result<()> {
        let Some(open) = self.scope.current().filter(|_| self.scope.depth() > floor) else {
            return Err(Error::malformed(format!(
                "end tag \"{}\" has no start tag",
                excerpt(name.unwrap_or_default())
            )));
        };
        if let Some(name) = name.filter(|&name| name != open) {
            let name = excerpt(name);
            let open = excerpt(open);
            return Err(Error::malformed(format!("end tag \"{name}\" does not match start tag \"{open}\"")));
        }
        self.scope.close(self.sink)
    }

    fn gives_up_on_doctype(&self, text: &str) -> bool {
        let mut cursor = Cursor::new(text, "the DOCTYPE");
        self.tolerance().repairs() && doctype::skip_subset(&mut cursor).is_some() && cursor.rest.len() > LONGEST_DOUBT
    }

    /// Reads the DOCTYPE that begins `text`, and gives its length. `len` is what the tokeniser makes of that.
    fn doctype(&mut self, text: &str, len: Result<usize>, at: &mut usize) -> Result<usize> {
        self.begin_next_document()?;
        if self.stage > Stage::Prolog {
            return len.and(Err(Error::malformed("a DOCTYPE is allowed only once, before the root element")));
        }
        self.stage = Stage::AfterDoctype;
        self.document = true;
        let mut fault = 0;
        let parsed = len.and_then(|len| {
            with_cursor(&text[..len], "the DOCTYPE", &mut fault, |cursor| {
                let head = DtdParser::new(&mut self.dtd, self.standalone).doctype(cursor)?;
                if cursor.rest.is_empty() { Ok((head, len)) } else { Err(cursor.expected("nothing more")) }
            })
        });
        let ((name, id), len) = match parsed {
            Ok(parsed) => parsed,
            Err(error) => {
                let mut cursor = Cursor::new(text, "the DOCTYPE");
                let skipped = match doctype::skip_subset(&mut cursor).filter(|_| error.kind() == ErrorKind::Content) {
                    Some(head) => self.tolerance().permit(Repair::BrokenSubset, || error).map(|()| head),
                    None => Err(error),
                };
                let head = skipped.inspect_err(|_| *at += fault)?;
                self.tolerance().count_at_address(Repair::BrokenSubset, text.as_ptr().addr() + fault);
                self.dtd.clear();
                (head, text.len() - cursor.rest.len())
            }
        };
        self.dtd.entities.incomplete |= id.system.is_some() && self.supplied.is_none() && !self.standalone;
        self.read_supplied_dtd()?;
        self.sink.doctype(&self.dtd.kept_markup(name, &id)?).map(|()| len)
    }

    fn read_supplied_dtd(&mut self) -> Result<()> {
        let Some(text) = self.supplied else { return Ok(()) };
        let mut input = Input::text(text);
        while !input.is_complete() {
            input.advance(0)?;
        }
        let own_entities = self.standalone.then(|| self.dtd.entities.names());
        let mut parser = DtdParser::new(&mut self.dtd, false);
        let mut at = 0;
        with_cursor(input.window(), "the supplied DTD", &mut at, |cursor| parser.external_subset(cursor))
            .map_err(|error| error.at(input.position(at)).with_hint("The position is in the supplied DTD."))?;
        if let Some(names) = own_entities {
            self.dtd.entities.bar_all_but(&names);
        }
        Ok(())
    }
}

/// A byte order mark, or what the input has put in place of padding.
fn is_filler(c: char) -> bool {
    matches!(c, '\u{FEFF}' | '\u{FFFD}')
}

#[cold]
fn text_outside_root() -> Error {
    Error::malformed("text is not allowed outside the root element")
}

/// `content` follows the `<` of a start tag, which is at `at`. On an error, moves `at` to the fault.
#[cold]
fn check_tag(content: &str, at: &mut usize) -> Result<()> {
    let mut tag = Tag::default();
    tag.parse(content).map(drop).inspect_err(|_| *at += 1 + tag.fault_in(content))
}

fn ends_in_quotes(error: &TokenError) -> bool {
    use SyntaxError::{UnclosedDoubleQuotedAttributeValue, UnclosedSingleQuotedAttributeValue};
    matches!(error, TokenError::Syntax(UnclosedDoubleQuotedAttributeValue | UnclosedSingleQuotedAttributeValue))
}

/// Runs `parse` over `text`, and on an error moves `at` to where it stopped.
fn with_cursor<'a, T>(
    text: &'a str,
    within: &'static str,
    at: &mut usize,
    parse: impl FnOnce(&mut Cursor<'a>) -> Result<T>,
) -> Result<T> {
    let mut cursor = Cursor::new(text, within);
    parse(&mut cursor).inspect_err(|_| *at += text.len() - cursor.rest.len())
}

#[cold]
fn token_error(error: TokenError) -> Error {
    use quick_xml::errors::IllFormedError::MissingDoctypeName;
    Error::malformed(match error {
        TokenError::IllFormed(MissingDoctypeName) => "the DOCTYPE has no name",
        TokenError::Syntax(syntax) => match syntax {
            SyntaxError::InvalidBangMarkup => "\"<!\" starts no comment, CDATA section or DOCTYPE",
            SyntaxError::UnclosedPI => "a processing instruction is not closed",
            SyntaxError::UnclosedXmlDecl => "the XML declaration is not closed",
            SyntaxError::UnclosedComment => "a comment is malformed or not closed",
            SyntaxError::UnclosedDoctype => "the DOCTYPE is malformed or not closed",
            SyntaxError::UnclosedCData => "a CDATA section is malformed or not closed",
            SyntaxError::UnclosedTag => "a tag is not closed",
            _ => "an attribute value is not closed",
        },
        other => return Error::malformed(other.to_string()),
    })
}
