//! libpq's connection settings, from a connection string, the options, a service file and the environment.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs};

use super::syntax;
use crate::arguments;
use crate::failure::{Failure, Result};

enum Use {
    /// The driver knows it by the same name.
    Driver,
    Own,
    /// It makes no difference here.
    Ignored,
    /// It protects the connection, so it must not be ignored. These values ask for nothing.
    Refused(&'static [&'static str]),
}

/// Each with its environment variable, if it has one.
const KEYS: &[(&str, &str, Use)] = &[
    ("host", "PGHOST", Use::Own),
    ("hostaddr", "PGHOSTADDR", Use::Own),
    ("port", "PGPORT", Use::Own),
    ("dbname", "PGDATABASE", Use::Driver),
    ("user", "PGUSER", Use::Driver),
    ("password", "PGPASSWORD", Use::Own),
    ("passfile", "PGPASSFILE", Use::Own),
    ("service", "PGSERVICE", Use::Own),
    ("options", "PGOPTIONS", Use::Driver),
    ("application_name", "PGAPPNAME", Use::Driver),
    ("connect_timeout", "PGCONNECT_TIMEOUT", Use::Driver),
    ("channel_binding", "PGCHANNELBINDING", Use::Driver),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", Use::Driver),
    ("keepalives", "", Use::Driver),
    ("keepalives_idle", "", Use::Driver),
    ("keepalives_interval", "", Use::Driver),
    ("sslnegotiation", "PGSSLNEGOTIATION", Use::Driver),
    ("sslmode", "PGSSLMODE", Use::Own),
    ("sslrootcert", "PGSSLROOTCERT", Use::Own),
    ("sslcrl", "PGSSLCRL", Use::Own),
    ("sslcert", "PGSSLCERT", Use::Own),
    ("sslkey", "PGSSLKEY", Use::Own),
    ("sslpassword", "", Use::Own),
    ("client_encoding", "", Use::Ignored),
    ("fallback_application_name", "", Use::Ignored),
    ("keepalives_count", "", Use::Ignored),
    ("load_balance_hosts", "", Use::Ignored),
    ("sslcompression", "", Use::Ignored),
    ("sslsni", "", Use::Ignored),
    ("tcp_user_timeout", "", Use::Ignored),
    ("gssencmode", "PGGSSENCMODE", Use::Refused(&["disable", "prefer"])),
    ("require_auth", "PGREQUIREAUTH", Use::Refused(&[])),
    ("requirepeer", "PGREQUIREPEER", Use::Refused(&[])),
    ("requiressl", "PGREQUIRESSL", Use::Refused(&["0"])),
    ("sslcertmode", "PGSSLCERTMODE", Use::Refused(&["allow"])),
    ("sslcrldir", "PGSSLCRLDIR", Use::Refused(&[])),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", Use::Refused(&["TLSv1", "TLSv1.1", "TLSv1.2"])),
];

#[derive(Default)]
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    /// The first source that has a key decides.
    pub fn gather(options: &arguments::Connection) -> Result<Self> {
        let mut settings = Self::default();
        if let Some(dbname) = &options.dbname {
            settings.0.extend(syntax::parse(dbname)?);
        }
        for (key, value) in [("host", &options.host), ("port", &options.port), ("user", &options.username)] {
            settings.offer(key, value.clone());
        }
        if let Some(service) = settings.get("service").map(String::from).or(variable("PGSERVICE")) {
            service_entries(&service)?.into_iter().for_each(|(key, value)| settings.offer(&key, Some(value)));
        }
        for (key, name, _) in KEYS.iter().filter(|(_, name, _)| !name.is_empty()) {
            settings.offer(key, variable(name));
        }
        if settings.get("user").is_none() {
            settings.offer("user", whoami::username().ok());
        }
        settings.offer("dbname", settings.get("user").map(String::from));
        settings.offer("application_name", Some("xmlb".into()));
        settings.check().map(|()| settings)
    }

    fn offer(&mut self, key: &str, value: Option<String>) {
        if let Some(value) = value.filter(|_| self.get(key).is_none()) {
            self.set(key, value);
        }
    }

    pub fn set(&mut self, key: &str, value: String) {
        self.0.insert(key.into(), value);
    }

    /// An empty value is none.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// The file that `key` names, or else `default` in the home folder.
    pub fn file(&self, key: &str, default: &str) -> PathBuf {
        self.get(key).map_or_else(|| in_home(default), PathBuf::from)
    }

    fn check(&self) -> Result<()> {
        for (key, value) in &self.0 {
            match KEYS.iter().find(|(known, ..)| known == key) {
                // It may be a piece of the password.
                None if self.0.contains_key("password") => {
                    return Err(Failure::fatal("a connection option is unknown"));
                }
                None => return Err(Failure::fatal(format!("connection option \"{key}\" is unknown"))),
                Some((.., Use::Refused(harmless))) if !value.is_empty() && !harmless.contains(&value.as_str()) => {
                    return Err(Failure::fatal(format!("connection option {key}={value} is not supported")));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// Those that the driver reads, as a connection string.
    pub fn for_driver(&self) -> String {
        let keys = KEYS.iter().filter(|(.., used)| matches!(used, Use::Driver));
        let quoted = |value: &str| value.replace('\\', r"\\").replace('\'', r"\'");
        keys.filter_map(|(key, ..)| Some(format!("{key}='{}' ", quoted(self.get(key)?)))).collect()
    }
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn in_home(file: &str) -> PathBuf {
    env::home_dir().unwrap_or_else(|| "/nonexistent".into()).join(file)
}

/// From the user's service file, or else the system's.
fn service_entries(service: &str) -> Result<Vec<(String, String)>> {
    let own = variable("PGSERVICEFILE").map_or_else(|| in_home(".pg_service.conf"), PathBuf::from);
    let system = PathBuf::from(variable("PGSYSCONFDIR").unwrap_or("/etc/postgresql-common".into()));
    let heading = format!("[{service}]");
    for text in [own, system.join("pg_service.conf")].iter().flat_map(fs::read_to_string) {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        if lines.any(|line| line == heading) {
            let entries = lines.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once('='));
            return Ok(entries.map(|(key, value)| (key.into(), value.into())).collect());
        }
    }
    Err(Failure::fatal(format!("no service file defines the service \"{service}\"")))
}
