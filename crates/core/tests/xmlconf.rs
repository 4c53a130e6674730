//! The W3C XML conformance suite.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use xmlb_core::value::{self, Document};
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Expect, Input, Mode, Name, Sink};
use xmlb_model::{ErrorKind, Result};

use common::files::{check_modes, read};

/// The cases that xmlb answers differently on purpose, each with the start of what `check` says of it.
const DEPARTURES: &[(&str, &str)] = &[
    // Its output has a processing instruction from the internal subset, which is applied and then dropped.
    ("ibm-valid-P29-ibm29v01.xml", "gave \"<animal>"),
    // A supplied DTD is already decoded, so its text declaration is skipped unread.
    ("dtd07", "accepted"),
];

/// Writes James Clark's canonical form, which the suite's outputs are in.
#[derive(Default)]
struct Canonical {
    out: String,
    /// The attributes of a start tag that is not yet closed.
    attributes: Option<BTreeMap<String, String>>,
}

fn escape(text: &str) -> String {
    let escapes = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\t', "&#9;"),
        ('\n', "&#10;"),
        ('\r', "&#13;"),
    ];
    escapes.iter().fold(text.to_owned(), |text, (from, to)| text.replace(*from, to))
}

impl Canonical {
    fn put(&mut self, text: &str) -> Result<()> {
        if let Some(attributes) = self.attributes.take() {
            self.out.extend(attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape(value))));
            self.out.push('>');
        }
        self.out.push_str(text);
        Ok(())
    }
}

impl Sink for Canonical {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.put(&format!("<{}", name.qualified()))?;
        self.attributes = Some(BTreeMap::new());
        Ok(())
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let (prefix, local) = if prefix.is_empty() { ("", "xmlns") } else { ("xmlns", prefix) };
        self.attribute(Name { prefix, local, uri: "" }, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.attributes.as_mut().unwrap().insert(name.qualified(), value.to_owned());
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.put(&escape(text))
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.put(&format!("<?{target} {data}?>"))
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.put(&format!("</{}>", name.qualified()))
    }
}

/// Some outputs list the notations, which go with the rest of the internal subset.
fn without_doctype(output: &str) -> String {
    match output.split_once("<!DOCTYPE") {
        Some((before, rest)) => before.to_owned() + rest.split_once("]>\n").unwrap().1,
        None => output.to_owned(),
    }
}

fn check(kind: &str, source: &[u8], dtd: Option<&str>, output: Option<String>) -> std::result::Result<(), String> {
    let stored = match (kind, value::parse(Input::bytes(source), Expect::Document { dtd })) {
        ("not-wf", Ok(_)) => return Err("accepted".to_owned()),
        // The standard lets a processor accept or refuse an "error".
        ("not-wf" | "error", Err(error)) if error.kind() == ErrorKind::Document => return Ok(()),
        (_, stored) => stored.map_err(|error| error.to_string())?,
    };
    let printed = common::print(&stored);
    if common::store(&printed) != stored {
        return Err(format!("{printed:?} reads back as another value"));
    }
    let mut canonical = Canonical::default();
    Document::open(&stored).unwrap().replay_all(&mut canonical).unwrap();
    match output.as_deref().map(without_doctype) {
        Some(expected) if expected != canonical.out => Err(format!("gave {:?}, not {expected:?}", canonical.out)),
        _ => Ok(()),
    }
}

/// Checks the cases that need `entities` and that `supply` gives a DTD, or none, for. Returns their number.
fn run(folder: &Path, entities: &str, supply: impl Fn(&Path) -> Option<Option<String>>) -> usize {
    let (mut ran, mut failures) = (0, Vec::new());
    for line in fs::read_to_string(folder.join("cases.tsv")).unwrap().lines().skip(1) {
        let [id, kind, needs, "yes", _, path, output, _] = line.split('\t').collect::<Vec<_>>()[..] else { continue };
        let file = folder.join(path);
        let Some(dtd) = (needs == entities).then(|| supply(&file)).flatten() else { continue };
        let output = (!output.is_empty()).then(|| fs::read_to_string(folder.join(output)).unwrap());
        let departure = DEPARTURES.iter().find(|&&(listed, _)| listed == id);
        match check(kind, &fs::read(file).unwrap(), dtd.as_deref(), output) {
            Err(why) if departure.is_none_or(|(_, start)| !why.starts_with(start)) => {
                failures.push(format!("{id} ({path}): {why}"))
            }
            Ok(()) if departure.is_some() => failures.push(format!("{id}: passes, but is listed as a departure")),
            _ => ran += 1,
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    ran
}

#[test]
fn cases_without_external_entities_end_as_listed() {
    let Some(folder) = common::data("xmlconf") else { return };
    assert_eq!(run(&folder, "none", |_| Some(None)), 1354);
}

/// The external subset of `file`, if that is the only external entity in it.
fn external_subset(file: &Path) -> Option<String> {
    let source = fs::read_to_string(file).ok()?;
    let (before, after) = source.split_once("<!DOCTYPE")?.1.split_once("SYSTEM")?;
    let dtd = fs::read_to_string(file.with_file_name(after.split(['"', '\'']).nth(1)?)).ok()?;
    let points_out = |text: &str| text.contains("SYSTEM") || text.contains("PUBLIC");
    (!before.contains('[') && !points_out(after) && !points_out(&dtd)).then_some(dtd)
}

#[test]
fn cases_with_only_an_external_subset_end_as_listed_when_it_is_supplied() {
    let Some(folder) = common::data("xmlconf") else { return };
    assert_eq!(run(&folder, "parameter", |file| external_subset(file).map(Some)), 96);
}

/// The cases that only `strict` refuses, each with its error. In both, white space comes before the declaration.
const FORGIVEN: &[(&str, &str)] = &[("not-wf-sa-147", "only at the very start"), ("sgml02", "only at the very start")];

#[test]
fn normal_ends_as_strict_does_but_for_the_listed_cases() {
    let Some(folder) = common::data("xmlconf") else { return };
    let mut forgiven = Vec::new();
    for line in fs::read_to_string(folder.join("cases.tsv")).unwrap().lines().skip(1) {
        let [id, _, _, _, _, path, ..] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let source = fs::read(folder.join(path)).unwrap();
        if let [false, true, _] = check_modes(&source) {
            forgiven.push((id.to_owned(), read(&source, Mode::Strict).unwrap_err().message()));
        }
    }
    let is_listed = |((id, message), (listed, reason)): (&(String, String), &(&str, &str))| {
        id == listed && message.contains(reason)
    };
    assert!(forgiven.len() == FORGIVEN.len() && forgiven.iter().zip(FORGIVEN).all(is_listed), "{forgiven:#?}");
}
