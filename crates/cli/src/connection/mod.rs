//! Connecting as psql does.

mod password_file;
mod settings;
mod syntax;
mod tls;
mod xml_text;

use std::error::Error;
use std::path::Path;

use postgres::config::SslMode;
use postgres::error::SqlState;
use postgres::{Client, Config, NoTls};

use self::password_file::PasswordFile;
use self::settings::Settings;
use self::tls::Tls;
pub use self::xml_text::XmlText;
use crate::arguments;
use crate::failure::{Failure, Result};
use crate::terminal::Terminal;

/// Where libpq looks when no host is named: as distributions build it, and as PostgreSQL does.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

pub struct Server {
    settings: Settings,
    passwords: PasswordFile,
    may_ask: bool,
    terminal: Terminal,
}

/// One of the servers that the settings list.
struct Endpoint {
    /// A name, an address, or the folder of a socket.
    host: String,
    /// Spares looking `host` up.
    address: Option<String>,
    port: u16,
}

impl Server {
    pub fn new(options: &arguments::Connection, terminal: &Terminal) -> Result<Self> {
        let settings = Settings::gather(options)?;
        let passwords = PasswordFile::read(&settings.file("passfile", ".pgpass"), terminal);
        Ok(Self { settings, passwords, may_ask: !options.no_password, terminal: terminal.clone() })
    }

    /// To the first of the hosts that takes the connection.
    pub fn connect(&mut self) -> Result<Client> {
        let mut failures = Vec::new();
        for endpoint in self.endpoints()? {
            match self.connect_to(&endpoint) {
                Ok(client) => return Ok(client),
                Err(failure) => {
                    failures
                        .push(failure.about(format!("could not connect to {}, port {}", endpoint.host, endpoint.port)));
                }
            }
        }
        let last = failures.pop().expect("there is always an endpoint");
        failures.iter().for_each(|failure| self.terminal.warn(failure));
        Err(last)
    }

    fn endpoints(&self) -> Result<Vec<Endpoint>> {
        let [hosts, addresses, ports] = ["host", "hostaddr", "port"]
            .map(|key| self.settings.get(key).unwrap_or_default().split(',').map(str::trim).collect::<Vec<_>>());
        let endpoint = |index: usize| {
            let entry =
                |list: &[&str], index| list.get(index).filter(|it: &&&str| !it.is_empty()).map(|&it| it.to_owned());
            let port = entry(&ports, if ports.len() == 1 { 0 } else { index }).map_or(Ok(5432), |port| port.parse());
            let port = port.map_err(|_| Failure::fatal("the port is not a number from 1 to 65535"))?;
            let address = entry(&addresses, index);
            let host = entry(&hosts, index).or(address.clone()).unwrap_or_else(|| default_socket_folder(port).into());
            Ok(Endpoint { host, address, port })
        };
        (0..hosts.len().max(addresses.len())).map(endpoint).collect()
    }

    fn connect_to(&mut self, endpoint: &Endpoint) -> Result<Client> {
        let config = self.config(endpoint)?;
        let is_socket = endpoint.host.starts_with('/') && endpoint.address.is_none();
        let connected = match is_socket {
            true => config.clone().ssl_mode(SslMode::Disable).connect(NoTls),
            false => connect_over_tcp(config, &Tls::new(&self.settings)?),
        };
        match connected {
            Err(error) if lacks_password(&error) => {
                self.ask_for_password()?;
                self.connect_to(endpoint)
            }
            other => Ok(other?),
        }
    }

    fn config(&self, endpoint: &Endpoint) -> Result<Config> {
        let mut config: Config = self.settings.for_driver().parse()?;
        config.host(&endpoint.host).port(endpoint.port);
        if let Some(address) = &endpoint.address {
            config.hostaddr(address.parse().map_err(|_| Failure::fatal("hostaddr is not an IP address"))?);
        }
        let host = if SOCKET_FOLDERS.contains(&endpoint.host.as_str()) { "localhost" } else { &endpoint.host };
        let [dbname, user] = ["dbname", "user"].map(|key| self.settings.get(key).unwrap_or_default());
        let from_file = || self.passwords.find([host, &endpoint.port.to_string(), dbname, user]);
        if let Some(password) = self.settings.get("password").map(String::from).or_else(from_file) {
            config.password(password);
        }
        let terminal = self.terminal.clone();
        config.notice_callback(move |notice| terminal.warn(&(&notice).into()));
        Ok(config)
    }

    /// Further connections use the answer too.
    fn ask_for_password(&mut self) -> Result<()> {
        let prompt = console::Term::stderr();
        if !(std::mem::take(&mut self.may_ask) && prompt.is_term()) {
            let hint = "Put it in ~/.pgpass or in PGPASSWORD.";
            return Err(Failure::fatal("the server asks for a password").with_hint(hint));
        }
        prompt.write_str(&format!("Password for user {}: ", self.settings.get("user").unwrap_or_default()))?;
        self.settings.set("password", prompt.read_secure_line()?);
        Ok(())
    }
}

fn default_socket_folder(port: u16) -> &'static str {
    let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
    SOCKET_FOLDERS.into_iter().find(has_socket).unwrap_or(SOCKET_FOLDERS[0])
}

fn connect_over_tcp(mut config: Config, tls: &Tls) -> std::result::Result<Client, postgres::Error> {
    let mut attempt = |mode| config.ssl_mode(mode).connect(tls.connector.clone());
    let is_refusal = |error: &postgres::Error| error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION);
    attempt(tls.attempts[0]).or_else(|first| match tls.attempts.get(1) {
        Some(&other) if is_refusal(&first) => attempt(other).map_err(|second| {
            let got_further = lacks_password(&second) || second.code().is_some() && !is_refusal(&second);
            if got_further { second } else { first }
        }),
        _ => Err(first),
    })
}

/// The driver says so only in words.
fn lacks_password(error: &postgres::Error) -> bool {
    error.source().is_some_and(|cause| cause.to_string() == "password missing")
}

/// The extension's schema, quoted. The `search_path` need not have it.
pub fn extension_schema(client: &mut Client) -> Result<String> {
    let query =
        "SELECT extnamespace::regnamespace::text, extversion FROM pg_catalog.pg_extension WHERE extname = 'xmlb'";
    match client.query_opt(query, &[])? {
        None => {
            Err(Failure::fatal("the database does not have the extension xmlb").with_hint("Run CREATE EXTENSION xmlb."))
        }
        Some(row) if row.get::<_, &str>(1) == "0.1.0" => {
            Err(Failure::fatal("the database has xmlb 0.1.0").with_hint("Run ALTER EXTENSION xmlb UPDATE."))
        }
        Some(row) => Ok(row.get(0)),
    }
}
