//! The three forms of `--dbname`: a URL, `key=value` pairs, or a name. The driver's own parser lacks many of the keys.

use percent_encoding::percent_decode_str;

use crate::failure::{Failure, Result};

type Pairs = Vec<(String, String)>;

/// An error quotes nothing, since any part may be of a password.
pub fn parse(text: &str) -> Result<Pairs> {
    match text.strip_prefix("postgresql://").or(text.strip_prefix("postgres://")) {
        Some(rest) => url(rest).ok_or_else(|| {
            Failure::fatal("the connection URL is malformed").with_hint("In a password, write / as %2F and ? as %3F.")
        }),
        None if text.split('=').next().is_some_and(|start| start.contains("://")) => {
            Err(Failure::fatal("a connection URL must start with postgresql://"))
        }
        None if text.contains('=') => pairs(text).ok_or_else(|| {
            Failure::fatal("the connection string is malformed").with_hint("Put a value with spaces in single quotes.")
        }),
        None => Ok(vec![("dbname".into(), text.into())]),
    }
}

/// `user:password@host:port,host:port/dbname?key=value&key=value`, where each part is optional.
fn url(text: &str) -> Option<Pairs> {
    let (text, query) = text.split_once('?').unwrap_or((text, ""));
    let (authority, dbname) = text.split_once('/').unwrap_or((text, ""));
    let (credentials, servers) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(host_and_port).collect::<Option<_>>()?;
    if dbname.contains('@') {
        return None;
    }
    let hosts = hosts.join(",");
    let ports = ports.join(",");
    let mut parts =
        vec![("user", user), ("password", password), ("host", &hosts), ("port", &ports), ("dbname", dbname)];
    parts.retain(|(_, value)| !value.is_empty());
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        parts.push(match parameter.split_once('=')? {
            // As JDBC writes it.
            ("ssl", "true") => ("sslmode", "require"),
            other => other,
        });
    }
    let decoded = |text: &str| percent_decode_str(text).decode_utf8().ok().map(String::from);
    parts.into_iter().map(|(key, value)| Some((decoded(key)?, decoded(value)?))).collect()
}

fn host_and_port(server: &str) -> Option<(&str, &str)> {
    let (host, port) = match server.strip_prefix('[') {
        Some(address) => address.split_once(']').map(|(host, rest)| (host, rest.trim_start_matches(':')))?,
        None => server.split_once(':').unwrap_or((server, "")),
    };
    port.bytes().all(|digit| digit.is_ascii_digit()).then_some((host, port))
}

/// A value may be in single quotes, and a backslash protects the next character.
fn pairs(mut text: &str) -> Option<Pairs> {
    let mut pairs = Vec::new();
    while !text.trim().is_empty() {
        let (key, rest) = text.split_once('=').filter(|(key, _)| key.split_whitespace().count() == 1)?;
        let quoted = rest.trim_start().strip_prefix('\'');
        let mut chars = quoted.unwrap_or(rest.trim_start()).chars();
        let mut value = String::new();
        loop {
            match chars.next() {
                Some('\\') => value.extend(chars.next()),
                Some('\'') if quoted.is_some() => break,
                Some(c) if quoted.is_some() || !c.is_whitespace() => value.push(c),
                None if quoted.is_some() => return None,
                _ => break,
            }
        }
        pairs.push((key.trim().into(), value));
        text = chars.as_str();
    }
    Some(pairs)
}
