//! All that the program prints: progress, messages and the summary. No password gets through.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use regex_automata::meta::Regex;

use crate::failure::Failure;

/// In a URL and in a connection string, either of which can be mistaken for a file or a table.
static PASSWORDS: LazyLock<Regex> = LazyLock::new(|| {
    let patterns = [r"[a-z0-9]:/+[^:@/\s]*:(.*)@", r#"(?i)password\s*=\s*('(?:\\.|[^'])*'|(?:\\.|\S)+)"#];
    Regex::new_many(&patterns).expect("the patterns are valid")
});

/// Its clones share the bar and the count.
#[derive(Clone)]
pub struct Terminal {
    /// It is drawn only on a terminal.
    pub progress: ProgressBar,
    is_quiet: bool,
    failures: Arc<AtomicU64>,
}

impl Terminal {
    pub fn new(is_quiet: bool) -> Self {
        Self { progress: ProgressBar::hidden(), is_quiet, failures: Arc::default() }
    }

    /// Whether anyone would see a bar.
    pub fn shows_progress(&self) -> bool {
        !self.is_quiet && !ProgressDrawTarget::stderr().is_hidden()
    }

    /// `template` is in indicatif's notation.
    pub fn start_progress(&self, template: &str, length: u64) {
        if self.shows_progress() {
            self.progress.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            self.progress.set_length(length);
            self.progress.set_draw_target(ProgressDrawTarget::stderr());
            self.progress.enable_steady_tick(Duration::from_millis(200));
        }
    }

    pub fn failures(&self) -> u64 {
        self.failures.load(Relaxed)
    }

    /// For a file that has failed.
    pub fn report(&self, failure: &Failure) {
        self.failures.fetch_add(1, Relaxed);
        self.write("error", failure);
    }

    /// For what has ended the run.
    pub fn report_stop(&self, failure: &Failure) {
        self.progress.finish_and_clear();
        self.write("error", failure);
    }

    pub fn warn(&self, warning: &Failure) {
        self.write("warning", warning);
    }

    pub fn summarize(&self, line: &str) {
        self.progress.finish_and_clear();
        self.tell(line);
    }

    pub fn tell(&self, line: &str) {
        if !self.is_quiet {
            self.progress.suspend(|| _ = writeln!(io::stdout(), "{}", without_passwords(&printable(line))));
        }
    }

    fn write(&self, level: &str, failure: &Failure) {
        let notes: String = failure.notes.iter().map(|note| format!("\n  {}", printable(note))).collect();
        self.write_error(&format!("{level}: {}{notes}", printable(&failure.message)));
    }

    pub fn write_error(&self, text: &str) {
        // With nowhere to print, the exit status still tells.
        self.progress.suspend(|| _ = writeln!(io::stderr(), "{}", without_passwords(text)));
    }
}

/// Such as "1 file" and "2,000 files".
pub fn counted(count: u64, thing: &str) -> String {
    format!("{} {thing}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}

/// A file's name must not start a line of its own, or steer the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn without_passwords(text: &str) -> String {
    let mut shown = String::new();
    let mut copied = 0;
    for password in PASSWORDS.captures_iter(text).filter_map(|found| found.get_group(1)) {
        shown.extend([&text[copied..password.start], "***"]);
        copied = password.end;
    }
    shown + &text[copied..]
}
