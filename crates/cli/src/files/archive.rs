//! The members of tar and zip archives.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};

use indicatif::ProgressBar;
use zip::ZipArchive;
use zip::result::ZipError;

use super::Walker;
use super::format::{Unpacking, blame};
use super::label::{Label, is_hidden};
use crate::failure::{Failure, Result};

impl Walker<'_> {
    pub(super) fn tar(&mut self, label: &Label, reader: &mut dyn Read, depth: usize) -> Result<()> {
        let is_cut = Cell::new(false);
        let mut archive = tar::Archive::new(Endless { reader, is_cut: &is_cut });
        for entry in archive.entries()? {
            let entry = entry.map_err(|error| blame("tar", error))?;
            let path = entry.path_bytes().into_owned();
            let member = label.member(&path);
            let kind = entry.header().entry_type();
            if kind.is_dir() || kind.is_pax_global_extensions() {
                continue;
            }
            let done = if is_hidden(&path) {
                self.pass_over(&member)
            } else if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
                self.stream(member.clone(), &mut Unpacking { format: "tar", reader: entry }, depth)
            } else {
                self.link(&member)
            };
            if is_cut.get() && done.is_err() {
                return done.map_err(|failure| failure.about(format!("in {}", String::from_utf8_lossy(&path))));
            }
            self.settle(&member, done)?;
        }
        // This also brings a compressed stream to its checksum.
        for byte in BufReader::new(archive.into_inner().reader).bytes() {
            if byte? != 0 {
                return Err(blame("tar", io::Error::other("other bytes follow its end")).into());
            }
        }
        Ok(())
    }

    pub(super) fn zip(&mut self, label: &Label, file: File, progress: &ProgressBar, depth: usize) -> Result<()> {
        let mut archive = ZipArchive::new(BufReader::new(file))?;
        if archive.has_duplicate_names() {
            let failure = Failure::of_file("the zip archive has two members of one name");
            return Err(failure.with_hint("Unpack it, and load the folder."));
        }
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index)?;
            let path = entry.name()?.replace('\\', "/");
            let member = label.member(path.as_bytes());
            let is_link = entry.is_symlink();
            progress.inc(entry.compressed_size());
            drop(entry);
            if path.ends_with('/') {
                continue;
            }
            let done = if is_hidden(path.as_bytes()) {
                self.pass_over(&member)
            } else if is_link {
                self.link(&member)
            } else {
                self.zip_member(&member, &mut archive, index, depth)
            };
            self.settle(&member, done)?;
        }
        Ok(())
    }

    fn zip_member(&mut self, label: &Label, archive: &mut Zip, index: usize, depth: usize) -> Result<()> {
        // Only the checksum at its end shows that a member is whole.
        io::copy(&mut open_member(archive, index)?, &mut io::sink())?;
        self.stream(label.clone(), &mut open_member(archive, index)?, depth)
    }

    fn link(&mut self, label: &Label) -> Result<()> {
        match label.is_meant() {
            true => {
                Err(Failure::of_file("it is a link, not a file").with_hint("Unpack the archive, and load the folder."))
            }
            false => self.pass_over(label),
        }
    }
}

type Zip = ZipArchive<BufReader<File>>;

fn open_member(archive: &mut Zip, index: usize) -> Result<impl Read> {
    Ok(Unpacking { format: "zip", reader: archive.by_index(index)? })
}

impl From<ZipError> for Failure {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(error) => blame("zip", error).into(),
            ZipError::InvalidArchive(cause) => Self::of_file(format!("the zip data is truncated or corrupt ({cause})")),
            other => Self::of_file(other.to_string()),
        }
    }
}

/// A tar archive marks its own end, so the end of its stream is an error. The tar crate would overlook that.
struct Endless<'a> {
    reader: &'a mut dyn Read,
    /// Nothing more can be read.
    is_cut: &'a Cell<bool>,
}

impl Read for Endless<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reader.read(buffer) {
            Ok(0) if !buffer.is_empty() => Err(io::ErrorKind::UnexpectedEof.into()),
            other => other,
        }
        .inspect_err(|_| self.is_cut.set(true))
    }
}
