//! The program `xmlb`: files into PostgreSQL, and out again.

#![forbid(unsafe_code)]

mod arguments;
mod connection;
mod export;
mod failure;
mod files;
mod load;
mod terminal;
mod validator;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::connection::Server;
use crate::failure::Result;
use crate::terminal::Terminal;

/// The exit status if some files failed, and all the others were done.
const SOME_FAILED: u8 = 1;
/// The exit status if the work could not start, or not go on.
const STOPPED: u8 = 2;

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        // An error may quote an argument that has a password.
        Err(error) if error.use_stderr() => {
            Terminal::new(true).write_error(error.to_string().trim_end());
            return STOPPED.into();
        }
        Err(help) => help.exit(),
    };
    let terminal = Terminal::new(arguments.quiet);
    match run(arguments, &terminal) {
        Ok(()) if terminal.failures() == 0 => ExitCode::SUCCESS,
        Ok(()) => SOME_FAILED.into(),
        Err(failure) => {
            terminal.report_stop(&failure);
            STOPPED.into()
        }
    }
}

fn run(arguments: Arguments, terminal: &Terminal) -> Result<()> {
    let mut server = Server::new(&arguments.connection, terminal)?;
    match arguments.command {
        Command::Load(arguments) => load::run(&arguments, &mut server, terminal),
        Command::Export(arguments) => export::run(&arguments, &mut server, terminal),
        Command::Validator(arguments) => validator::run(&arguments, &mut server, terminal),
    }
}
