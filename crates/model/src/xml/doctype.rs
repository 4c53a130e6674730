//! The grammar of the DOCTYPE and of the declarations in a DTD.

use std::rc::Rc;

use super::chars::{self, is_space};
use super::cursor::Cursor;
use super::dtd::{AttributeType, Dtd, ExternalId};
use super::entities::{self, Entity};
use crate::error::excerpt;
use crate::{Error, Result, fallible};

impl Dtd {
    /// Reads back the markup that `kept_markup` made.
    pub fn from_kept_markup(markup: &str) -> Result<Self> {
        let mut dtd = Self::default();
        DtdParser::new(&mut dtd, false).doctype(&mut Cursor::new(markup, "the DOCTYPE"))?;
        Ok(dtd)
    }
}

/// Reads a DOCTYPE as far as its internal subset, and gives its name and its identifiers.
fn head<'a>(cursor: &mut Cursor<'a>) -> Result<(&'a str, ExternalId<'a>)> {
    cursor.expect("<!DOCTYPE")?;
    cursor.space()?;
    let name = cursor.qname()?;
    let mut id = ExternalId::default();
    if cursor.skip_space() && cursor.rest.starts_with(['S', 'P']) {
        id = external_id(cursor, false)?;
        cursor.skip_space();
    }
    Ok((name, id))
}

/// Reads a DOCTYPE whose internal subset is broken, so that not even its quotes can be trusted. It is taken to end at the
/// first `]>` that no further declaration follows.
pub(super) fn skip_subset<'a>(cursor: &mut Cursor<'a>) -> Option<(&'a str, ExternalId<'a>)> {
    let head = head(cursor).ok().filter(|_| cursor.eat("["))?;
    loop {
        let inside = cursor.until("]").ok()?;
        cursor.skip_space();
        if !inside.is_empty() && cursor.eat(">") {
            let next = cursor.rest.trim_start_matches(is_space);
            if next.starts_with('<') && (!next.starts_with("<!") || next.starts_with("<!--")) {
                return Some(head);
            }
        }
    }
}

pub(super) struct DtdParser<'d> {
    dtd: &'d mut Dtd,
    standalone: bool,
    /// Reading the external subset, where the grammar is wider.
    external: bool,
    /// After a parameter entity that was not read, declarations are checked but
    /// not applied: it may have overridden them (XML 1.0, section 5.1).
    skipping: bool,
}

impl<'d> DtdParser<'d> {
    pub fn new(dtd: &'d mut Dtd, standalone: bool) -> Self {
        Self { dtd, standalone, external: false, skipping: false }
    }

    /// Reads a whole DOCTYPE.
    pub fn doctype<'a>(&mut self, cursor: &mut Cursor<'a>) -> Result<(&'a str, ExternalId<'a>)> {
        let head = head(cursor)?;
        if cursor.eat("[") {
            self.declarations(cursor)?;
            cursor.expect("]")?;
            cursor.skip_space();
        }
        cursor.expect(">")?;
        Ok(head)
    }

    /// Reads the text that stands in for the external subset.
    pub fn external_subset(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.external = true;
        self.skipping = false;
        if super::declaration::starts_with_declaration(cursor.rest) {
            cursor.until("?>")?;
        }
        self.all_declarations(cursor)
    }

    fn all_declarations(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.declarations(cursor)?;
        if !cursor.rest.is_empty() {
            return Err(cursor.expected("a declaration"));
        }
        Ok(())
    }

    /// Reads up to the first text that starts no declaration.
    fn declarations(&mut self, cursor: &mut Cursor) -> Result<()> {
        let mut open_sections = 0usize;
        loop {
            self.dtd.entities.charge(0)?;
            cursor.skip_space();
            if cursor.eat("<!--") {
                chars::check_comment(cursor.until("-->")?)?;
            } else if cursor.eat("<?") {
                chars::split_instruction(cursor.until("?>")?)?;
            } else if cursor.eat("%") {
                self.with_parameter(cursor, |this, text| {
                    this.all_declarations(&mut Cursor::new(text, "a parameter entity"))
                })?;
            } else if self.external && cursor.eat("<![") {
                open_sections += usize::from(self.conditional_section(cursor)?);
            } else if open_sections > 0 && cursor.eat("]]>") {
                open_sections -= 1;
            } else if self.external && cursor.rest.starts_with("<!") {
                let mut text = String::new();
                if self.expand_parameters(cursor, '>', &mut text)? {
                    self.declaration(&mut Cursor::new(&text, "the DTD"))?;
                }
            } else if cursor.rest.starts_with("<!") {
                self.declaration(cursor)?;
            } else if open_sections > 0 {
                return Err(cursor.expected("\"]]>\""));
            } else {
                return Ok(());
            }
        }
    }

    /// Reads the reference after a `%` and gives `read` its text. False if that was not supplied.
    fn with_parameter(
        &mut self,
        cursor: &mut Cursor,
        read: impl FnOnce(&mut Self, &str) -> Result<()>,
    ) -> Result<bool> {
        let name = cursor.ncname()?;
        cursor.expect(";")?;
        match self.dtd.parameters.get(name).cloned() {
            Some(Some(text)) => {
                self.dtd.entities.enter(name, &text)?;
                read(self, &text)?;
                self.dtd.entities.leave(&text);
                Ok(true)
            }
            None if self.standalone => {
                Err(Error::malformed(format!("parameter entity \"{}\" is not declared", excerpt(name))))
            }
            _ => {
                self.dtd.entities.incomplete |= !self.standalone;
                self.skipping |= !self.standalone;
                Ok(false)
            }
        }
    }

    /// Copies up to and including `end`, expanding parameter entities outside quotes.
    /// False if one of them was not supplied.
    fn expand_parameters(&mut self, cursor: &mut Cursor, end: char, out: &mut String) -> Result<bool> {
        let mut whole = true;
        loop {
            fallible::append(out, cursor.take_while(|c| c != end && !matches!(c, '%' | '"' | '\'')))?;
            let before = cursor.rest;
            if cursor.at_quote() {
                let length = cursor.quoted()?.len() + 2;
                fallible::append(out, &before[..length])?;
            } else if !cursor.eat("%") {
                out.extend(cursor.eat(end.encode_utf8(&mut [0; 4])).then_some(end));
                return Ok(whole);
            } else if cursor.rest.starts_with(is_space) {
                out.push('%');
            } else {
                let supplied = self.with_parameter(cursor, |this, text| {
                    out.push(' ');
                    whole &= this.expand_parameters(&mut Cursor::new(text, "a parameter entity"), '\0', out)?;
                    fallible::append(out, " ")
                })?;
                whole &= supplied;
            }
        }
    }

    /// Reads what follows `<![`. True if the section is included, and so still open.
    fn conditional_section(&mut self, cursor: &mut Cursor) -> Result<bool> {
        let mut keyword = String::new();
        let known = self.expand_parameters(cursor, '[', &mut keyword)?;
        match keyword.strip_suffix('[').map(chars::trim) {
            Some("INCLUDE") => return Ok(true),
            Some("IGNORE") => {}
            _ if !known => {}
            _ => return Err(cursor.expected("INCLUDE or IGNORE")),
        }
        let mut open = 1;
        while open > 0 {
            open = open - 1 + cursor.until("]]>")?.matches("<![").count();
        }
        Ok(false)
    }

    fn declaration(&mut self, cursor: &mut Cursor) -> Result<()> {
        cursor.expect("<!")?;
        let keyword = cursor.take_while(|c| c.is_ascii_uppercase());
        let read: fn(&mut Self, &mut Cursor) -> Result<()> = match keyword {
            "ELEMENT" => |_, cursor| element(cursor),
            "NOTATION" => |_, cursor| notation(cursor),
            "ATTLIST" => Self::attribute_list,
            "ENTITY" => Self::entity,
            _ => return Err(cursor.expected("ELEMENT, ATTLIST, ENTITY or NOTATION")),
        };
        cursor.space()?;
        read(self, cursor)?;
        cursor.skip_space();
        cursor.expect(">")
    }

    fn attribute_list(&mut self, cursor: &mut Cursor) -> Result<()> {
        let element = cursor.qname()?;
        while cursor.skip_space() && !cursor.rest.starts_with('>') {
            let name = cursor.qname()?;
            cursor.space()?;
            let kind = attribute_type(cursor)?;
            cursor.space()?;
            let mut default = None;
            if !cursor.eat("#REQUIRED") && !cursor.eat("#IMPLIED") {
                if cursor.eat("#FIXED") {
                    cursor.space()?;
                }
                let mut raw = cursor.quoted()?;
                if !self.skipping {
                    self.dtd.entities.attribute_value(&mut raw, default.insert(String::new()))?;
                }
            }
            if !self.skipping {
                self.dtd.declare_attribute(element, name, kind, default);
            }
        }
        Ok(())
    }

    fn entity(&mut self, cursor: &mut Cursor) -> Result<()> {
        let parameter = cursor.eat("%");
        if parameter {
            cursor.space()?;
        }
        let name = cursor.ncname()?;
        cursor.space()?;
        let mut entity = Entity::External;
        if cursor.at_quote() {
            let mut text = String::new();
            self.entity_value(cursor.quoted()?, &mut text)?;
            fallible::check_room_if_large(text.len())?;
            entity = Entity::Internal(Rc::from(text));
        } else {
            external_id(cursor, false)?;
            if !parameter && cursor.skip_space() && cursor.eat("NDATA") {
                cursor.space()?;
                cursor.ncname()?;
                entity = Entity::Unparsed;
            }
        }
        match entity {
            _ if self.skipping => {}
            _ if !parameter => self.dtd.entities.declare(name, entity),
            Entity::Internal(text) => _ = self.dtd.parameters.entry(name.to_owned()).or_insert(Some(text)),
            _ => _ = self.dtd.parameters.entry(name.to_owned()).or_insert(None),
        }
        Ok(())
    }

    /// Expands character and parameter references now; general ones wait until use.
    fn entity_value(&mut self, raw: &str, out: &mut String) -> Result<()> {
        let cursor = &mut Cursor::new(raw, "an entity's value");
        loop {
            fallible::append(out, cursor.take_while(|c| c != '&' && c != '%'))?;
            if cursor.eat("%") {
                if !self.external {
                    return Err(Error::malformed("\"%\" is not allowed in an entity's value in the internal subset"));
                }
                self.with_parameter(cursor, |this, text| this.entity_value(text, out))?;
            } else if !cursor.eat("&") {
                return Ok(());
            } else if cursor.rest.starts_with('#') {
                fallible::append(out, entities::character(cursor.until(";")?)?.encode_utf8(&mut [0; 4]))?;
            } else {
                ["&", cursor.ncname()?, ";"].iter().try_for_each(|piece| fallible::append(out, piece))?;
                cursor.expect(";")?;
            }
        }
    }
}

fn external_id<'a>(cursor: &mut Cursor<'a>, public_alone: bool) -> Result<ExternalId<'a>> {
    let mut id = ExternalId::default();
    if cursor.eat("PUBLIC") {
        cursor.space()?;
        let public = id.public.insert(cursor.quoted()?);
        if let Some(c) = public.chars().find(|&c| !c.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(c))
        {
            return Err(Error::malformed(format!("{c:?} is not allowed in a public identifier")));
        }
        if public_alone && chars::trim(cursor.rest).starts_with('>') {
            return Ok(id);
        }
    } else if !cursor.eat("SYSTEM") {
        return Err(cursor.expected("SYSTEM or PUBLIC"));
    }
    cursor.space()?;
    id.system = Some(cursor.quoted()?);
    Ok(id)
}

fn notation(cursor: &mut Cursor) -> Result<()> {
    cursor.ncname()?;
    cursor.space()?;
    external_id(cursor, true).map(drop)
}

fn attribute_type(cursor: &mut Cursor) -> Result<AttributeType> {
    match cursor.take_while(|c| c.is_ascii_uppercase()) {
        "CDATA" => return Ok(AttributeType::Text),
        "ID" => return Ok(AttributeType::Id),
        "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => {}
        "NOTATION" => {
            cursor.space()?;
            choices(cursor, Cursor::ncname)?;
        }
        "" => choices(cursor, Cursor::name_token)?,
        _ => return Err(cursor.expected("an attribute type")),
    }
    Ok(AttributeType::Tokens)
}

fn choices<'a>(cursor: &mut Cursor<'a>, choice: fn(&mut Cursor<'a>) -> Result<&'a str>) -> Result<()> {
    cursor.expect("(")?;
    loop {
        cursor.skip_space();
        choice(cursor)?;
        cursor.skip_space();
        if !cursor.eat("|") {
            return cursor.expect(")");
        }
    }
}

/// Checks an element declaration. Nothing is validated against it.
fn element(cursor: &mut Cursor) -> Result<()> {
    cursor.qname()?;
    cursor.space()?;
    if cursor.eat("EMPTY") || cursor.eat("ANY") {
        return Ok(());
    }
    cursor.expect("(")?;
    cursor.skip_space();
    if !cursor.eat("#PCDATA") {
        return child_model(cursor);
    }
    let mut mixed = false;
    cursor.skip_space();
    while cursor.eat("|") {
        cursor.skip_space();
        cursor.qname()?;
        cursor.skip_space();
        mixed = true;
    }
    cursor.expect(")")?;
    if !cursor.eat("*") && mixed {
        return Err(cursor.expected("\"*\""));
    }
    Ok(())
}

/// Checks a content model after its first `(`.
fn child_model(cursor: &mut Cursor) -> Result<()> {
    // The separator of each open group, once it has shown one.
    let mut groups = vec![None];
    loop {
        cursor.skip_space();
        if cursor.eat("(") {
            cursor.ticker.tick();
            fallible::push(&mut groups, None)?;
            continue;
        }
        cursor.qname()?;
        loop {
            let _repeats = cursor.eat("?") || cursor.eat("*") || cursor.eat("+");
            let Some(separator) = groups.last_mut() else { return Ok(()) };
            cursor.skip_space();
            if cursor.eat(")") {
                groups.pop();
                continue;
            }
            match ["|", ","].into_iter().find(|&s| separator.is_none_or(|known| known == s) && cursor.eat(s)) {
                Some(found) => *separator = Some(found),
                None => return Err(cursor.expected("\")\" or the group's separator")),
            }
            break;
        }
    }
}
