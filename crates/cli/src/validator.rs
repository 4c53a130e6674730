//! `xmlb validator`

use std::collections::BTreeMap;
use std::path::{self, Component, Path, PathBuf};

use percent_encoding::percent_decode_str;
use xmlb_core::value::{self, Document};
use xmlb_core::xpath::{self, Value};
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Expect, Input};

use crate::arguments::Validator;
use crate::connection::{Server, extension_schema};
use crate::failure::{Failure, Result};
use crate::files;
use crate::terminal::{Terminal, counted};

/// Where XML Schema, Schematron, XSLT and XInclude name another file.
const LOCATIONS: &str = "/*:schema/*/@schemaLocation | //*:include/@href | //*:import/@href | //*:extends/@href";
/// The expressions that may read one.
const EXPRESSIONS: &str = "//@*[contains(., 'document(') or contains(., 'doc(') or contains(., 'doc-available(')]";

pub fn run(arguments: &Validator, server: &mut Server, terminal: &Terminal) -> Result<()> {
    let given = arguments.main.iter().chain(&arguments.with).map(|file| absolute(file)).collect::<Result<Vec<_>>>()?;
    let files = gather(&given)?;
    // Relative names keep the client's folders out of the database.
    let base = given[0].ancestors().skip(1).find(|folder| files.keys().all(|file| file.starts_with(folder)));
    let name =
        |file: &PathBuf| base.and_then(|base| file.strip_prefix(base).ok()).unwrap_or(file).display().to_string();
    let names: Vec<String> = files.keys().map(name).collect();
    let main: Vec<String> = given[..arguments.main.len()].iter().map(name).collect();
    let texts: Vec<&String> = files.values().collect();

    let mut client = server.connect()?;
    let schema = extension_schema(&mut client)?;
    let create = format!(
        "SELECT {schema}.xmlb_create_validator($1, pg_catalog.jsonb_object($2::text[], $3::text[]), VARIADIC $4::text[])::text"
    );
    let created: String = client.query_one(&create, &[&arguments.name, &names, &texts, &main])?.get(0);
    terminal.summarize(&format!("Made the validator {created} from {}.", counted(files.len() as u64, "file")));
    Ok(())
}

/// The texts of `given`, and of all that they lead to. Only the server can tell whether a missing file matters.
fn gather(given: &[PathBuf]) -> Result<BTreeMap<PathBuf, String>> {
    let mut texts = BTreeMap::new();
    let mut pending = given.to_vec();
    while let Some(file) = pending.pop() {
        if texts.contains_key(&file) {
            continue;
        }
        let text = files::read_text(&file)?;
        for location in locations(&text).map_err(|error| Failure::from(error).about(file.display()))? {
            pending.extend(locate(&location, &file, given));
        }
        texts.insert(file, text);
    }
    Ok(texts)
}

fn locations(text: &str) -> xmlb_model::Result<Vec<String>> {
    let document = Document::open_owned(value::parse(Input::text(text), Expect::Document { dtd: None })?)?;
    let values = |path: &str| match xpath::Path::compile(path)?.evaluate(&document, &[])? {
        Value::Nodes(nodes) => nodes.iter().map(|node| Ok(document.string_value(node)?.into_owned())).collect(),
        _ => xmlb_model::Result::Ok(Vec::new()),
    };
    let mut locations: Vec<String> = values(LOCATIONS)?;
    for expression in values(EXPRESSIONS)? {
        let arguments = ["document(", "doc(", "doc-available("].iter().flat_map(|call| expression.split(call).skip(1));
        let literals =
            arguments.filter_map(|rest| rest.trim_start().strip_prefix(['\'', '"'])?.split(['\'', '"']).next());
        locations.extend(literals.map(String::from));
    }
    Ok(locations)
}

/// Nothing is fetched. A URL, or a path that leads nowhere, stands for the file of its last segment beside the one that
/// has it, or beside one of those that were given.
fn locate(location: &str, from: &Path, given: &[PathBuf]) -> Option<PathBuf> {
    let written = location.trim().split('#').next()?.replace('\\', "/");
    let decoded = percent_decode_str(&written).decode_utf8_lossy();
    let relative = [&written, &*decoded].map(|location| from.with_file_name(location));
    let last = decoded.rsplit('/').next()?;
    let beside = [from].into_iter().chain(given.iter().map(PathBuf::as_path)).map(|file| file.with_file_name(last));
    relative.into_iter().chain(beside).flat_map(|file| absolute(&file)).find(|file| file != from && file.is_file())
}

/// `..` is resolved as in a URL, since the server sees only the names.
fn absolute(file: &Path) -> Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in path::absolute(file)?.components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
        }
    }
    Ok(resolved)
}
