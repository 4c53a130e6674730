//! The XML, XHTML and HTML methods.

use xmlb_model::error::excerpt;
use xmlb_model::xml::{Name, Output, QualifiedName, Sink, XML_NAMESPACE, chars};
use xmlb_model::{Result, fallible};

use super::html::{self, is_in};
use super::{Method, Parameters, replay};
use crate::data::Sequence;
use crate::normalization::normalized;
use crate::uri;

pub(super) fn serialize(parameters: &Parameters, method: Method, value: &Sequence) -> Result<String> {
    let stated =
        parameters.version.as_ref().filter(|_| method == Method::Html).map(|version| version.parse().unwrap_or(0.0));
    let version = parameters.html_version.or(stated).unwrap_or(if method == Method::Html { 5.0 } else { 4.0 });
    if method != Method::Xml && !(1.0..6.0).contains(&version) {
        return fail!("SESU0013", "this version of HTML is not supported");
    }
    let mut markup =
        Markup { parameters, method, is_html5: method != Method::Xml && version >= 5.0, ..Markup::new(parameters) };
    let must_be_document =
        method != Method::Html && (parameters.doctype_system.is_some() || parameters.standalone.is_some());
    if parameters.indents || must_be_document {
        // Whether an element can be indented depends on all its children, so a first pass finds that out.
        let mut survey = Markup {
            is_survey: true,
            out: String::new(),
            mixed: vec![false],
            open: Vec::new(),
            bindings: Vec::new(),
            attributes: Vec::new(),
            ..markup
        };
        replay(value, parameters.separator.as_deref(), &mut survey)?;
        if must_be_document && (survey.top_elements != 1 || survey.has_top_text) {
            return fail!("SEPM0004", "doctype-system and standalone need a result with one element at its top");
        }
        markup.mixed = survey.mixed;
    }
    if method != Method::Html && !parameters.omits_declaration() {
        let standalone =
            parameters.standalone.map_or("", |is| if is { " standalone=\"yes\"" } else { " standalone=\"no\"" });
        let version = parameters.version.as_deref().unwrap_or("1.0");
        markup.out = format!("<?xml version=\"{version}\" encoding=\"{}\"{standalone}?>", parameters.encoding);
    }
    replay(value, parameters.separator.as_deref(), &mut markup)?;
    markup.end_cdata()?;
    Ok(markup.out)
}

struct Markup<'p> {
    parameters: &'p Parameters,
    method: Method,
    is_html5: bool,
    /// It only fills in `mixed`.
    is_survey: bool,
    out: String,
    /// For the top, and then each element in document order: would more white space inside it change its meaning?
    mixed: Vec<bool>,
    elements: usize,
    top_elements: usize,
    has_top_text: bool,
    open: Vec<Open>,
    /// The declarations that have been written for the open elements.
    bindings: Vec<(String, String)>,
    /// Those of the start tag, with its declarations.
    attributes: Vec<(QualifiedName, String)>,
    /// The last start tag lacks its `>`.
    in_tag: bool,
    in_cdata: bool,
}

struct Open {
    name: QualifiedName,
    /// Its index in `mixed`.
    number: usize,
    is_html: bool,
    /// Nothing inside it is indented.
    keeps_space: bool,
    /// It is left out, with all that is inside it.
    is_dropped: bool,
    /// Where its own declarations start.
    bindings: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Text,
    Attribute,
    HtmlAttribute,
}

impl<'p> Markup<'p> {
    fn new(parameters: &'p Parameters) -> Self {
        Self {
            parameters,
            method: Method::Xml,
            is_html5: false,
            is_survey: false,
            out: String::new(),
            mixed: Vec::new(),
            elements: 0,
            top_elements: 0,
            has_top_text: false,
            open: Vec::new(),
            bindings: Vec::new(),
            attributes: Vec::new(),
            in_tag: false,
            in_cdata: false,
        }
    }

    fn is_html(&self, name: Name) -> bool {
        match self.method {
            Method::Html => name.uri.is_empty() || self.is_html5 && name.uri == html::XHTML,
            Method::Xhtml => name.uri == html::XHTML || self.is_html5 && name.uri.is_empty(),
            _ => false,
        }
    }

    fn is_inside(&self, list: &str) -> bool {
        self.open.last().is_some_and(|open| open.is_html && is_in(list, &open.name.local))
    }

    fn is_silent(&self) -> bool {
        self.is_survey || self.open.last().is_some_and(|open| open.is_dropped)
    }

    fn mark_mixed(&mut self) {
        if self.is_survey {
            self.mixed[self.open.last().map_or(0, |open| open.number)] = true;
        }
    }

    /// The children of the innermost open element.
    fn indents(&self) -> bool {
        let (number, keeps_space) = self.open.last().map_or((0, false), |open| (open.number, open.keeps_space));
        self.parameters.indents && !keeps_space && !self.mixed[number]
    }

    fn end_cdata(&mut self) -> Result<()> {
        self.out.put(if std::mem::take(&mut self.in_cdata) { "]]>" } else { "" })
    }

    fn end_tag(&mut self) -> Result<()> {
        self.out.put(if std::mem::take(&mut self.in_tag) { ">" } else { "" })
    }

    fn new_line(&mut self, depth: usize) -> Result<()> {
        if self.out.is_empty() { Ok(()) } else { self.out.put(&format!("\n{:1$}", "", 2 * depth)) }
    }

    fn begin_markup(&mut self) -> Result<()> {
        self.end_tag()?;
        self.end_cdata()?;
        if self.indents() { self.new_line(self.open.len()) } else { Ok(()) }
    }

    fn verbatim(&mut self, parts: &[&str]) -> Result<()> {
        parts.iter().try_for_each(|part| self.parameters.write_verbatim(part, &mut self.out))
    }

    fn escaped(&mut self, text: &str, context: Context) -> Result<()> {
        let last = self.parameters.last_character;
        let refuses_controls = self.method == Method::Html && !self.is_html5;
        self.parameters.write_mapped(text, &mut self.out, &mut |run, out| {
            let mut start = 0;
            for (at, c) in run.char_indices().filter(|&(_, c)| !matches!(c, '?'..='~' | ' ')) {
                let reference = match (c, context) {
                    ('&', Context::HtmlAttribute) if run[at + 1..].starts_with('{') => continue,
                    ('&', _) => "&amp;",
                    ('<', Context::Text | Context::Attribute) => "&lt;",
                    ('>', Context::Text | Context::Attribute) => "&gt;",
                    ('"', Context::Attribute | Context::HtmlAttribute) => "&quot;",
                    ('\t' | '\n', Context::Text) => continue,
                    ('\u{7F}'..='\u{9F}', _) if refuses_controls => {
                        return fail!("SERE0014", "HTML 4 has no character U+{:04X}", u32::from(c));
                    }
                    _ if c.is_control() || c == '\u{2028}' || c > last => &format!("&#x{:X};", u32::from(c)),
                    _ => continue,
                };
                out.put(&run[start..at])?;
                out.put(reference)?;
                start = at + c.len_utf8();
            }
            out.put(&run[start..])
        })
    }

    fn cdata(&mut self, text: &str) -> Result<()> {
        let normal = self.parameters.normalization.as_ref().map(|form| normalized(text, form)).transpose()?.flatten();
        for c in normal.as_deref().unwrap_or(text).chars() {
            let needs_reference = c == '\r' || c > self.parameters.last_character;
            if needs_reference || c == '>' && self.out.ends_with("]]") {
                self.end_cdata()?;
            }
            if needs_reference {
                self.out.put(&format!("&#x{:X};", u32::from(c)))?;
            } else {
                self.out.put(if std::mem::replace(&mut self.in_cdata, true) { "" } else { "<![CDATA[" })?;
                self.out.put(c.encode_utf8(&mut [0; 4]))?;
            }
        }
        Ok(())
    }

    fn write_doctype(&mut self, root: &QualifiedName, is_html: bool) -> Result<()> {
        let quoted = |id: &String| if id.contains('"') { format!(" '{id}'") } else { format!(" \"{id}\"") };
        let system = self.parameters.doctype_system.as_ref().map(quoted);
        let public = self
            .parameters
            .doctype_public
            .as_ref()
            .filter(|_| system.is_some() || self.method == Method::Html)
            .map(quoted);
        let ids = match (public, system) {
            (Some(public), system) => format!(" PUBLIC{public}{}", system.unwrap_or_default()),
            (None, Some(system)) => format!(" SYSTEM{system}"),
            (None, None)
                if self.is_html5 && is_html && !self.has_top_text && root.local.eq_ignore_ascii_case("html") =>
            {
                String::new()
            }
            (None, None) => return Ok(()),
        };
        self.begin_markup()?;
        let name = if self.method == Method::Html { "html".into() } else { root.as_name().qualified() };
        self.verbatim(&["<!DOCTYPE ", &name, &ids, ">"])
    }

    fn uri_of(&self, prefix: &str) -> &str {
        self.bindings
            .iter()
            .rfind(|(known, _)| known == prefix)
            .map_or(if prefix == "xml" { XML_NAMESPACE } else { "" }, |(_, uri)| uri)
    }

    /// Unless it is in scope already.
    fn declare(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if self.uri_of(prefix) == uri {
            return Ok(());
        }
        fallible::push(&mut self.bindings, (prefix.into(), uri.into()))?;
        self.verbatim(&[" ", &Name::of_declaration(prefix).qualified(), "=\""])?;
        let unmapped = Parameters { last_character: self.parameters.last_character, ..Parameters::default() };
        let mut value = Markup::new(&unmapped);
        value.escaped(uri, Context::Attribute)?;
        self.verbatim(&[&value.out, "\""])
    }

    fn write_attribute(&mut self, name: &QualifiedName, value: &str, element: &Open) -> Result<()> {
        let is_html = element.is_html && name.uri.is_empty();
        let in_html = element.is_html && self.method == Method::Html;
        if !name.uri.is_empty() {
            self.declare(&name.prefix, &name.uri)?;
        }
        self.verbatim(&[" ", &name.as_name().qualified()])?;
        if in_html && is_html && value.eq_ignore_ascii_case(&name.local) && is_in(html::BOOLEAN_ATTRIBUTES, value) {
            return Ok(());
        }
        let is_uri =
            is_in(html::URI_ATTRIBUTES, &name.local) || is_in("name", &name.local) && is_in("a", &element.name.local);
        let escaped = (is_html && is_uri && self.parameters.escapes_uris)
            .then(|| uri::escape_for_html(&normalized(value, "NFC")?.unwrap_or_default()));
        self.out.put("=\"")?;
        self.escaped(
            escaped.transpose()?.as_deref().unwrap_or(value),
            if in_html { Context::HtmlAttribute } else { Context::Attribute },
        )?;
        self.out.put("\"")
    }

    fn content_type(&mut self, head: &QualifiedName) -> Result<()> {
        let content = format!(
            "{}; charset={}",
            self.parameters.media_type.as_deref().unwrap_or("text/html"),
            self.parameters.encoding
        );
        self.begin_markup()?;
        self.verbatim(&[
            "<",
            &Name { local: "meta", ..head.as_name() }.qualified(),
            " http-equiv=\"Content-Type\" content=\"",
        ])?;
        self.escaped(&content, Context::Attribute)?;
        self.out.put(if self.method == Method::Html { "\">" } else { "\" />" })
    }
}

impl Sink for Markup<'_> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, mut name: Name) -> Result<()> {
        let is_html = self.is_html(name);
        if is_html && is_in(html::INLINE, name.local) {
            self.mark_mixed();
        }
        if self.is_html5 && html::OWN_NAMESPACES.contains(&name.uri) {
            name.prefix = "";
        }
        self.elements += 1;
        self.top_elements += usize::from(self.open.is_empty());
        if self.is_survey {
            fallible::push(&mut self.mixed, false)?;
        }
        let is_named = |listed: &QualifiedName| {
            listed.is(name.uri, name.local)
                || is_html && self.method == Method::Html && is_in(&listed.local, name.local)
        };
        let keeps_space = self.open.last().is_some_and(|outer| outer.keeps_space)
            || self.parameters.unindented_elements.iter().any(is_named)
            || is_html && is_in(html::FORMATTED, name.local);
        let open = Open {
            name: name.into(),
            number: self.elements,
            is_html,
            keeps_space,
            is_dropped: self.is_silent(),
            bindings: self.bindings.len(),
        };
        fallible::push(&mut self.open, open)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.attribute(Name { prefix: "xmlns", local: prefix, uri: "" }, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        if self.is_silent() {
            Ok(())
        } else {
            fallible::push(&mut self.attributes, (name.into(), fallible::owned(value.into())?))
        }
    }

    fn end_attributes(&mut self) -> Result<()> {
        let attributes = std::mem::take(&mut self.attributes);
        let Some(mut element) = self.open.pop_if(|element| !element.is_dropped) else { return Ok(()) };
        let has = |uri: &str, local: &str, wanted: &str| {
            attributes.iter().any(|(name, value)| {
                *name.uri == *uri && is_in(local, &name.local) && is_in(wanted, chars::trim(value))
            })
        };
        let adds_content_type = element.is_html && self.parameters.includes_content_type;
        element.keeps_space |= has(XML_NAMESPACE, "space", "preserve");
        element.is_dropped = adds_content_type
            && self.is_inside("head")
            && is_in("meta", &element.name.local)
            && has("", "http-equiv", "content-type");
        if element.is_dropped {
            return fallible::push(&mut self.open, element);
        }
        if element.number == 1 {
            self.write_doctype(&element.name, element.is_html)?;
        }
        self.begin_markup()?;
        self.verbatim(&["<", &element.name.as_name().qualified()])?;
        for (name, uri) in attributes.iter().filter(|(name, _)| &*name.prefix == "xmlns") {
            let gives_way = name.local == element.name.prefix && **uri != *element.name.uri;
            let loses_prefix = self.is_html5 && html::OWN_NAMESPACES.contains(&uri.as_str());
            if !gives_way && !loses_prefix {
                self.declare(&name.local, uri)?;
            }
        }
        self.declare(&element.name.prefix, &element.name.uri)?;
        for (name, value) in attributes.iter().filter(|(name, _)| &*name.prefix != "xmlns") {
            self.write_attribute(name, value, &element)?;
        }
        self.in_tag = true;
        let head = (adds_content_type && is_in("head", &element.name.local)).then(|| element.name.clone());
        self.open.push(element);
        head.map_or(Ok(()), |head| self.content_type(&head))
    }

    fn text(&mut self, text: &str) -> Result<()> {
        let is_blank = chars::is_blank(text.as_bytes());
        if !is_blank {
            self.mark_mixed();
            self.has_top_text |= self.open.is_empty();
        }
        if self.is_silent() || text.is_empty() || is_blank && self.indents() {
            return Ok(());
        }
        self.end_tag()?;
        let in_html = self.method == Method::Html && self.open.last().is_some_and(|open| open.is_html);
        if in_html && self.is_inside(html::RAW) {
            self.parameters.write_mapped(text, &mut self.out, &mut |run, out| self.parameters.write_verbatim(run, out))
        } else if !in_html && self.open.last().is_some_and(|open| self.parameters.cdata_elements.contains(&open.name)) {
            self.cdata(text)
        } else {
            self.escaped(text, Context::Text)
        }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        if self.is_silent() { Ok(()) } else { self.begin_markup().and_then(|()| self.verbatim(&["<!--", text, "-->"])) }
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        if self.is_silent() {
            return Ok(());
        }
        if self.method == Method::Html && data.contains('>') {
            return fail!(
                "SERE0015",
                "processing instruction \"{}\" has a \">\", which HTML cannot write",
                excerpt(target)
            );
        }
        self.begin_markup()?;
        self.verbatim(&[
            "<?",
            target,
            if data.is_empty() { "" } else { " " },
            data,
            if self.method == Method::Html { ">" } else { "?>" },
        ])
    }

    fn end(&mut self, _: Name) -> Result<()> {
        // An element with no markup inside keeps its text, even if that is only white space.
        if self.open.last().is_some_and(|open| open.number == self.elements) {
            self.mark_mixed();
        }
        let indents = !self.is_survey && !self.in_tag && self.indents();
        let is_void =
            self.is_inside(html::VOID) || self.is_inside(if self.is_html5 { html::VOID_IN_5 } else { html::VOID_IN_4 });
        let Some(element) = self.open.pop().filter(|element| !element.is_dropped) else { return Ok(()) };
        self.bindings.truncate(element.bindings);
        self.end_cdata()?;
        if is_void && self.method == Method::Html {
            return self.end_tag();
        }
        if self.in_tag && (is_void || !element.is_html && self.method != Method::Xhtml) {
            self.in_tag = false;
            return self.out.put(if is_void { " />" } else { "/>" });
        }
        self.end_tag()?;
        if indents {
            self.new_line(self.open.len())?;
        }
        self.verbatim(&["</", &element.name.as_name().qualified(), ">"])
    }
}
