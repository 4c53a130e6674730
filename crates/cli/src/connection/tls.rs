//! `sslmode` and the certificates, with libpq's meanings and default files.

use std::fs;
use std::path::Path;

use openssl::error::ErrorStack;
use openssl::pkey::PKey;
use openssl::ssl::{SslConnector, SslConnectorBuilder, SslFiletype, SslMethod, SslVerifyMode, SslVersion};
use openssl::x509::store::{X509Lookup, X509Store, X509StoreBuilder};
use openssl::x509::verify::X509VerifyFlags;
use postgres::config::SslMode;
use postgres_openssl::{MakeTlsConnector, set_postgresql_alpn};

use super::settings::Settings;
use crate::failure::{Failure, Result};

pub struct Tls {
    /// The second is tried if `pg_hba.conf` refuses the first.
    pub attempts: &'static [SslMode],
    pub connector: MakeTlsConnector,
}

impl Tls {
    pub fn new(settings: &Settings) -> Result<Self> {
        let trusts_system = settings.get("sslrootcert") == Some("system");
        let mode = settings.get("sslmode").unwrap_or(if trusts_system { "verify-full" } else { "prefer" });
        let attempts: &[_] = match mode {
            "disable" => &[SslMode::Disable],
            "allow" => &[SslMode::Disable, SslMode::Require],
            "prefer" => &[SslMode::Prefer, SslMode::Disable],
            "require" | "verify-ca" | "verify-full" => &[SslMode::Require],
            _ => return Err(Failure::fatal(format!("sslmode \"{mode}\" does not exist"))),
        };
        let checks_name = mode == "verify-full";
        if trusts_system && !checks_name {
            return Err(Failure::fatal("sslrootcert=system needs sslmode=verify-full"));
        }

        // It starts out trusting the system's authorities.
        let mut builder = SslConnector::builder(SslMethod::tls_client())?;
        builder.set_min_proto_version(Some(SslVersion::TLS1_2))?;
        set_postgresql_alpn(&mut builder)?;
        let roots = settings.file("sslrootcert", ".postgresql/root.crt");
        let checks_authority = mode.starts_with("verify") || mode == "require" && roots.exists();
        if !checks_authority {
            builder.set_verify(SslVerifyMode::NONE);
        } else if !trusts_system {
            builder.set_cert_store(authorities(&roots, &settings.file("sslcrl", ".postgresql/root.crl"))?);
        }
        if mode != "disable" {
            add_client_certificate(&mut builder, settings)?;
        }

        let mut connector = MakeTlsConnector::new(builder.build());
        connector.set_callback(move |connection, _| {
            connection.set_verify_hostname(checks_name);
            Ok(())
        });
        Ok(Self { attempts, connector })
    }
}

fn authorities(roots: &Path, revoked: &Path) -> Result<X509Store> {
    if let Err(error) = fs::File::open(roots) {
        let hint = "Name the server's authority in sslrootcert, or set that to \"system\".";
        return Err(Failure::from(error).about(roots.display()).with_hint(hint));
    }
    let mut store = X509StoreBuilder::new()?;
    store.add_lookup(X509Lookup::file())?.load_cert_file(roots, SslFiletype::PEM).map_err(in_file(roots))?;
    if revoked.exists() {
        store.add_lookup(X509Lookup::file())?.load_crl_file(revoked, SslFiletype::PEM).map_err(in_file(revoked))?;
        store.set_flags(X509VerifyFlags::CRL_CHECK | X509VerifyFlags::CRL_CHECK_ALL)?;
    }
    Ok(store.build())
}

fn add_client_certificate(builder: &mut SslConnectorBuilder, settings: &Settings) -> Result<()> {
    let certificate = settings.file("sslcert", ".postgresql/postgresql.crt");
    if !certificate.exists() {
        return Ok(());
    }
    builder.set_certificate_chain_file(&certificate).map_err(in_file(&certificate))?;
    let file = settings.file("sslkey", ".postgresql/postgresql.key");
    let bytes = fs::read(&file).map_err(in_file(&file))?;
    let key = match settings.get("sslpassword") {
        Some(password) => PKey::private_key_from_pem_passphrase(&bytes, password.as_bytes()),
        None => PKey::private_key_from_pem(&bytes),
    };
    key.and_then(|key| builder.set_private_key(&key)).map_err(in_file(&file))
}

fn in_file<E: Into<Failure>>(file: &Path) -> impl Fn(E) -> Failure {
    |error| error.into().about(file.display())
}

impl From<ErrorStack> for Failure {
    fn from(errors: ErrorStack) -> Self {
        Self::fatal(errors.errors().iter().find_map(|error| error.reason()).unwrap_or("OpenSSL has failed"))
    }
}
