//! Real documents come back with the same content, as libxml2 judges it.

mod common;

use std::io::{Write, stderr};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use xmlb_core::value;
use xmlb_model::ErrorKind;
use xmlb_model::xml::{Expect, Input, Mode};

use common::files::read;

/// Canonical XML with comments. A DTD is looked for in `folders`, never on the network.
fn canonical(file: &Path, folders: [&Path; 2]) -> String {
    let options = ["--nonet", "--nocatalogs", "--c14n", "--path"];
    let output = Command::new("xmllint").args(options).arg(env::join_paths(folders).unwrap()).arg(file).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{}: {}", file.display(), String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_comes_back_with_the_same_content() {
    let Some(folder) = common::data("real") else { return };
    if Command::new("xmllint").arg("--version").output().is_err() {
        assert!(env::var("CI").as_deref() != Ok("true"), "xmllint is missing");
        return stderr().write_all(b"skipped: xmllint is missing\n").unwrap();
    }
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("real-files-{}", std::process::id()));
    fs::create_dir_all(&scratch).unwrap();
    // Unlike xmlb, libxml2 does not know the HTML entities by itself.
    for dtd in ["xhtml11.dtd", "xhtml1-strict.dtd"] {
        fs::write(scratch.join(dtd), "<!ENTITY nbsp '&#160;'><!ENTITY para '&#182;'>").unwrap();
    }
    let copy = scratch.join("printed.xml");
    let mut files: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    assert_eq!(files.len(), 43);
    for file in files {
        let name = file.display().to_string();
        let dtd = fs::read_to_string(file.with_extension("dtd")).ok();
        let stored = value::parse(Input::bytes(&fs::read(&file).unwrap()), Expect::Document { dtd: dtd.as_deref() });
        let stored = stored.expect(&name);
        let printed = common::print(&stored);
        assert!(common::store(&printed) == stored, "{name} reads back as another value");
        fs::write(&copy, printed).unwrap();
        common::assert_same(&canonical(&copy, [&folder, &scratch]), &canonical(&file, [&folder, &scratch]), &name);
    }
    fs::remove_dir_all(scratch).unwrap();
}

#[test]
fn html_entities_stand_in_for_a_dtd_that_is_not_supplied() {
    let Some(folder) = common::data("real") else { return };
    let source = fs::read(folder.join("dblp.xml")).unwrap();
    let dtd = fs::read_to_string(folder.join("dblp.dtd")).unwrap();
    let [without, with] = [None, Some(dtd.as_str())].map(|dtd| {
        common::first_text(&value::parse(Input::bytes(&source), Expect::Document { dtd }).unwrap(), "/").unwrap()
    });
    common::assert_same(&without, &with, "dblp.xml");
}

#[test]
fn the_malformed_ones_are_refused_strictly_with_their_cause() {
    let Some(folder) = common::data("real/malformed") else { return };
    for (file, cause) in [("double-bom.xml", "two byte order marks"), ("utf16-bom-on-latin1.xml", "mark says UTF-16")] {
        let error = common::reprint(&fs::read(folder.join(file)).unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Document);
        assert!(error.detail().contains(cause), "{file}: {error}");
    }
}

#[test]
fn repair_changes_none_and_reports_nothing() {
    let Some(folder) = common::data("real") else { return };
    let files = [folder.join("malformed"), folder].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let files = files.map(|entry| entry.unwrap().path()).filter(|file| file.extension().is_some_and(|it| it == "xml"));
    let mut count = 0;
    for file in files {
        let [normal, repaired] =
            [Mode::Normal, Mode::Repair].map(|mode| read(&fs::read(&file).unwrap(), mode).unwrap());
        assert!(normal == repaired && repaired.1.is_empty(), "{}: {:?}", file.display(), repaired.1);
        count += 1;
    }
    assert_eq!(count, 45);
}
