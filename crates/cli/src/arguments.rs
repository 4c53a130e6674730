//! The command line. Its comments are the text of `--help`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use xmlb_model::xml::Mode;

const EXAMPLES: &str = "\
Examples:
  xmlb load invoices inbox/
  xmlb validator invoice xsd/Invoice.xsd rules/invoice.sch
  xmlb export 'SELECT name, doc FROM invoices' outbox/

It connects as psql does: by PGHOST, PGDATABASE and their like, or by --dbname.
The exit status is 1 if some files failed, and 2 if the work could not go on.";

const LOAD_EXAMPLES: &str = "\
Examples:
  xmlb load invoices inbox/ 2024.zip
  xmlb load articles dblp.xml.gz --split '/dblp/*' --dtd dblp.dtd --jobs 4
  cat feed.xml | xmlb load feeds - --mode repair --dbname postgresql://ann@localhost/news
  xmlb load auction auction.xml.xz --store

A bad file is named with its cause, and the others are loaded. After an
interruption, run the same command again: it loads only what is missing.";

const EXPORT_EXAMPLES: &str = "\
Examples:
  xmlb export invoices outbox/
  xmlb export \"SELECT id || '.xml', doc FROM orders WHERE doc @@ '/order[total > 100]'\" large/";

const VALIDATOR_EXAMPLES: &str = "\
Examples:
  xmlb validator payment pain.001.001.03.xsd
  xmlb validator invoice xsd/maindoc/UBL-Invoice-2.1.xsd schematron/EN16931-UBL-validation.sch";

/// Loads XML files into PostgreSQL, and writes them back.
#[derive(Parser)]
// As in psql, -h is the host.
#[command(name = "xmlb", version, disable_help_flag = true, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print only warnings and errors
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
    /// Print help
    #[arg(short = '?', long, global = true, action = clap::ArgAction::Help, display_order = 100)]
    help: Option<bool>,
    #[command(flatten)]
    pub connection: Connection,
}

#[derive(Subcommand)]
pub enum Command {
    /// Load files, folders and archives into a table
    #[command(after_help = LOAD_EXAMPLES)]
    Load(Load),
    /// Write the rows of a query as files
    #[command(after_help = EXPORT_EXAMPLES)]
    Export(Export),
    /// Create or replace a validator from XML Schema and Schematron files
    #[command(after_help = VALIDATOR_EXAMPLES)]
    Validator(Validator),
}

#[derive(Args)]
#[command(next_help_heading = "Connection")]
pub struct Connection {
    /// Database name, URL or connection string
    #[arg(short, long, global = true)]
    pub dbname: Option<String>,
    /// Server, or the folder of its socket
    #[arg(short, long, global = true)]
    pub host: Option<String>,
    /// Server's port
    #[arg(short, long, global = true)]
    pub port: Option<String>,
    /// Role to connect as
    #[arg(short = 'U', long, global = true)]
    pub username: Option<String>,
    /// Never ask for a password
    #[arg(short = 'w', long, global = true)]
    pub no_password: bool,
}

#[derive(Args)]
pub struct Load {
    /// Table with the columns (name text, doc xmlb); it is made if it is missing
    pub table: String,
    /// File, folder, archive (gz, bz2, xz, zst, zip, tar), or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Make a row of each element on this path, such as '/dblp/*'
    #[arg(long, value_name = "PATH")]
    pub split: Option<String>,
    /// How much is forgiven in a file
    #[arg(long, default_value = "normal")]
    #[arg(value_parser = PossibleValuesParser::new(["strict", "normal", "repair"]).try_map(|name| name.parse::<Mode>()))]
    pub mode: Mode,
    /// The external DTD, for its entities and defaults
    #[arg(long, value_name = "FILE")]
    pub dtd: Option<PathBuf>,
    /// Connections that write to the table at once
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..))]
    pub jobs: u8,
    /// Load into the node store; TABLE is then the document's name
    #[arg(long, conflicts_with = "split")]
    pub store: bool,
    /// What to do if a name is taken
    #[arg(long, value_name = "ACTION", value_enum, default_value_t = Existing::Compare)]
    pub existing: Existing,
    /// The name of standard input, in place of a hash of its content
    #[arg(long)]
    pub name: Option<String>,
    /// Name each file that is passed over
    #[arg(short, long)]
    pub verbose: bool,
}

/// A row is kept, and reported if its document differs; or kept unread; or replaced.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Existing {
    Compare,
    Keep,
    Replace,
}

#[derive(Args)]
pub struct Export {
    /// Query that gives a name and a document, or the name of a table
    pub query: String,
    /// Folder to write in; it is made if it is missing
    pub folder: PathBuf,
}

#[derive(Args)]
pub struct Validator {
    /// Name of the function to create
    pub name: String,
    /// XML Schema or Schematron file; the files that it refers to are found
    #[arg(required = true)]
    pub main: Vec<PathBuf>,
    /// A further file, which no location leads to
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
}
