//! `~/.pgpass`, with lines of `host:port:database:user:password`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::failure::Failure;
use crate::terminal::Terminal;

pub struct PasswordFile(String);

impl PasswordFile {
    /// One that is missing is empty. So, as in libpq, is one that others can read.
    pub fn read(path: &Path, terminal: &Terminal) -> Self {
        if fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o077 != 0) {
            let warning = Failure::of_file("it is not used, because others have access to it");
            terminal.warn(&warning.about(path.display()).with_hint("Give it the mode 0600."));
            return Self(String::new());
        }
        Self(String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into())
    }

    /// `wanted` is the first four fields.
    pub fn find(&self, wanted: [&str; 4]) -> Option<String> {
        self.0.lines().filter(|line| !line.starts_with('#')).map(fields).find_map(|fields| {
            let fits = fields.iter().zip(wanted).all(|(field, wanted)| field == "*" || field == wanted);
            fields.into_iter().nth(4).filter(|_| fits)
        })
    }
}

fn fields(line: &str) -> Vec<String> {
    let mut fields = Vec::new();
    let mut field = String::new();
    let mut chars = line.chars();
    while let Some(c) = chars.next() {
        match c {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(chars.next().unwrap_or(c)),
            _ => field.push(c),
        }
    }
    fields.push(field);
    fields
}
