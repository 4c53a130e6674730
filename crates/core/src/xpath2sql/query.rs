//! The text of the SELECT. Functions, types and operators are all qualified, so `search_path` does not count.

use xmlb_model::{Error, ErrorKind, Result, cancel, fallible};

/// Equality of positions. The planner never joins on it by a nested loop, however few rows it expects.
pub const SAME: &str = "OPERATOR(xmlstore.=)";

/// Far more than PostgreSQL could plan.
const MOST_BYTES: usize = 32 << 20;
/// The server compares the name of each CTE with all the others, and that cannot be cancelled.
const MOST_STEPS: usize = 10_000;

#[derive(Default)]
pub struct Query {
    text: String,
    count: usize,
    repeated_bytes: usize,
}

impl Query {
    /// Adds a CTE, and returns its name.
    pub fn add(&mut self, topic: &str, lines: &[&str]) -> Result<String> {
        self.count += 1;
        if self.count > MOST_STEPS {
            return Err(too_big(format!("the SQL would have more than {MOST_STEPS} steps")));
        }
        let word: String = topic.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_').take(40).collect();
        let name = format!("s{}_{}", self.count, word.to_ascii_lowercase());
        self.add_named(&name, lines).map(|()| name)
    }

    /// Each CTE is materialized, so that each join is planned alone.
    pub fn add_named(&mut self, name: &str, lines: &[&str]) -> Result<()> {
        cancel::poll();
        let start = if self.text.is_empty() { "WITH " } else { ", " };
        fallible::append(&mut self.text, &format!("{start}{name} AS MATERIALIZED (\n"))?;
        for line in lines.iter().filter(|line| !line.is_empty()) {
            check_length(self.text.len() + line.len())?;
            fallible::append(&mut self.text, &format!("    {line}\n"))?;
        }
        fallible::append(&mut self.text, ")")
    }

    /// Counts SQL that is written more than once, since the copies could fill the memory before they are added to a
    /// CTE.
    pub fn count_copy(&mut self, piece: &str) -> Result<()> {
        self.repeated_bytes += piece.len();
        check_length(self.repeated_bytes)
    }

    pub fn finish(self, select: &str) -> String {
        format!("{}\n{select}", self.text)
    }
}

fn too_big(cause: String) -> Error {
    Error::new(ErrorKind::TooBig, cause).with_hint("Use xpath_eval.")
}

pub fn check_length(bytes: usize) -> Result<()> {
    if bytes > MOST_BYTES {
        return Err(too_big(format!("the SQL would be longer than {} MB", MOST_BYTES >> 20)));
    }
    Ok(())
}

pub fn operator(left: &str, sign: &str, right: &str) -> String {
    format!("{left} OPERATOR(pg_catalog.{sign}) {right}")
}

/// A literal that reads the same whatever `standard_conforming_strings` is.
pub fn quote(text: &str) -> String {
    let escaped = if text.contains('\\') { "E" } else { "" };
    format!("{escaped}'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

pub fn is(column: &str, text: &str) -> String {
    operator(column, "=", &quote(text))
}

/// A clause such as WHERE, or nothing if there are no conditions.
pub fn clause(keyword: &str, conditions: &[String]) -> String {
    if conditions.is_empty() { String::new() } else { format!("{keyword} {}", conditions.join("\n        AND ")) }
}
