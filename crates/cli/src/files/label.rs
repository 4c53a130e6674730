//! What a file is called: in messages, and in the table.

use std::fmt;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const PACKED_SUFFIXES: [&str; 5] = ["gz", "bz2", "xz", "zst", "zstd"];
const ARCHIVE_SUFFIXES: [&str; 7] = ["zip", "tar", "tgz", "tbz", "tbz2", "txz", "tzst"];
/// These start as XML does, but are no documents.
const DTD_SUFFIXES: [&str; 3] = ["dtd", "ent", "mod"];

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// On the command line.
    Given,
    /// In a folder or an archive, where not every file is meant.
    Found,
    /// A pipe, whose name says nothing of what comes through it.
    Pipe,
}

#[derive(Clone)]
pub struct Label {
    /// The path as the user knows it.
    shown: String,
    /// A relative path with no `..`, so that it can be exported.
    pub name: String,
    pub origin: Origin,
    /// A hash of the path, which its other spellings share. It tells apart files that get one name.
    pub identity: u64,
}

impl Label {
    pub fn of_path(path: &Path, origin: Origin) -> Self {
        let shown = spelled(path.as_os_str().as_bytes());
        let Relative { path: name, climbs } = relative(&shown);
        let identity = xxh3_64_with_seed(name.as_bytes(), if path.has_root() { u64::MAX } else { climbs });
        Self { name, shown, origin, identity }
    }

    pub fn of_pipe(shown: &str, name: Option<&str>) -> Self {
        let origin = if name.is_some() { Origin::Given } else { Origin::Pipe };
        Self { shown: shown.into(), name: name.unwrap_or("stdin").into(), origin, identity: xxh3_64(shown.as_bytes()) }
    }

    pub fn member(&self, path: &[u8]) -> Self {
        let path = spelled(path);
        Self {
            shown: format!("{}/{path}", self.shown),
            name: format!("{}/{}", self.name, relative(&path).path),
            origin: Origin::Found,
            identity: xxh3_64_with_seed(path.as_bytes(), self.identity),
        }
    }

    /// What `a.xml.gz` unpacks to is `a.xml`.
    pub fn unpacked(mut self) -> Self {
        if self.has_suffix(&PACKED_SUFFIXES) {
            self.name.truncate(self.name.rfind('.').unwrap_or_default());
        }
        self
    }

    pub fn has_suffix(&self, suffixes: &[&str]) -> bool {
        let suffix = Path::new(&self.name).extension().unwrap_or_default();
        suffixes.iter().any(|known| suffix.eq_ignore_ascii_case(known))
    }

    /// Whether it is an error if this is neither XML nor a way to pack that.
    pub fn is_meant(&self) -> bool {
        self.origin != Origin::Found
            || [&["xml"][..], &PACKED_SUFFIXES, &ARCHIVE_SUFFIXES].iter().any(|it| self.has_suffix(it))
    }

    pub fn is_dtd(&self) -> bool {
        self.has_suffix(&DTD_SUFFIXES)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shown)
    }
}

/// Such as `.git/config` and `__MACOSX/._a.xml`.
pub fn is_hidden(path: &[u8]) -> bool {
    path.split(|&byte| byte == b'/').any(|part| part.starts_with(b".") && part != b"." && part != b"..")
}

/// A byte that is not UTF-8 is written as in a URL, so that two names stay apart.
fn spelled(path: &[u8]) -> String {
    let mut text = String::new();
    for chunk in path.utf8_chunks() {
        text += chunk.valid();
        chunk.invalid().iter().for_each(|byte| _ = write!(text, "%{byte:02X}"));
    }
    text
}

struct Relative {
    path: String,
    /// How many `..` led above its start.
    climbs: u64,
}

fn relative(path: &str) -> Relative {
    let mut parts = Vec::new();
    let mut climbs = 0;
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => climbs += u64::from(parts.pop().is_none()),
            _ => parts.push(part),
        }
    }
    Relative { path: parts.join("/"), climbs }
}
