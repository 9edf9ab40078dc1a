//! Where a plan goes, and in which format.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::ValueEnum;

use super::exit::BadInput;
use crate::formats::proto::{self, pb};
use crate::formats::{json, report};
use crate::model::{Problem, Solution};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// How to write the plan [default: by the ending of --output, or table]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file and not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    Svg,
    Xlsx,
}

impl Output {
    pub fn is_given(&self) -> bool {
        self.format.is_some() || self.output.is_some()
    }

    pub fn format(&self) -> Format {
        let ending = || Format::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(ending).unwrap_or(Format::Table)
    }

    /// Refuses what cannot be written, before a long solve is spent on it.
    pub fn check(&self) -> Result<(), BadInput> {
        let Some(path) = &self.output else {
            if self.format() == Format::Xlsx && io::stdout().is_terminal() {
                return Err(BadInput("a workbook is not text: give --output FILE".to_owned()));
            }
            return Ok(());
        };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let cause = if path.is_dir() {
            "it is a folder"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "its folder does not exist"
        } else {
            return Ok(());
        };
        Err(BadInput(format!("cannot write {}: {cause}", path.display())))
    }

    pub fn plan(&self, problem: &Problem, solution: &Solution) -> anyhow::Result<()> {
        self.write(|out| match self.format() {
            Format::Table => report::terminal::write(problem, solution, out),
            Format::Json => {
                json::write_encoded::<pb::Solution>(&proto::solution_wire(problem, solution), out)
            }
            Format::Csv => report::csv::write(problem, solution, out),
            Format::Svg => report::svg::write(problem, solution, out),
            Format::Xlsx => report::workbook::write(problem, solution, out),
        })
    }

    pub fn write(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let Some(path) = &self.output else { return print(content) };
        save(path, content)
    }
}

pub fn save(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    replace(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Writes beside the file and then renames, so that a full disk leaves the old file whole. A
/// device, a pipe, and a file in a folder that takes no new one are written in place.
fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    let is_stream = path.starts_with("/dev/fd") || path == Path::new("/dev/stdout");
    if is_stream || old.as_ref().is_some_and(|old| !old.is_file()) {
        return buffered(File::create(path)?, content);
    } else if old.is_some() {
        // A rename would replace a file that may not be written.
        File::options().write(true).open(path)?;
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let partial = target.with_file_name(format!(".kilnplan-{}.part", uuid::Uuid::now_v7()));
    let file = match File::create_new(&partial) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            return buffered(File::create(path)?, content);
        }
        other => other?,
    };
    let write = move || {
        old.map_or(Ok(()), |old| copy_access(&old, &file))?;
        buffered(&file, content)?;
        file.sync_data()
    };
    write().and_then(|()| fs::rename(&partial, target)).inspect_err(|_| {
        let _ = fs::remove_file(&partial);
    })
}

fn copy_access(old: &fs::Metadata, file: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and only a member may give it to a group.
        let _ = fchown(file, Some(old.uid()), None);
        let _ = fchown(file, None, Some(old.gid()));
    }
    file.set_permissions(old.permissions())
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no fault.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    match buffered(io::stdout().lock(), content) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

fn buffered(
    sink: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    content(&mut out)?;
    out.flush()
}
