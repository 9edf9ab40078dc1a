//! Unpacks a `.conda` package: a zip of two compressed tar files, `pkg-*` and `info-*`.

use std::fs;
use std::io::{Cursor, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use memchr::memmem;
use ruzstd::decoding::StreamingDecoder;
use serde::Deserialize;

#[derive(Deserialize)]
struct Manifest {
    paths: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(rename = "_path")]
    path: PathBuf,
    file_mode: Option<String>,
    /// The folder that the package was built for, which stands in the file.
    prefix_placeholder: Option<String>,
}

/// Unpacks a verified package into `folder`, ready to run once that is renamed to `prefix`.
pub fn unpack(package: &[u8], folder: &Path, prefix: &Path) -> anyhow::Result<()> {
    let mut files = member(package, "pkg-")?;
    files.set_mask(0o022);
    files.unpack(folder)?;

    // Text files with a placeholder are build scripts and manuals, which Postgres never reads.
    for entry in manifest(package)?.paths {
        if let (Some("binary"), Some(old)) = (entry.file_mode.as_deref(), entry.prefix_placeholder)
        {
            let path = folder.join(entry.path);
            let mut bytes = fs::read(&path)?;
            relocate(&mut bytes, old.as_bytes(), prefix.as_os_str().as_bytes())?;
            let permissions = path.metadata()?.permissions();
            // It may be read-only, or a hard link.
            fs::remove_file(&path)?;
            fs::write(&path, bytes)?;
            fs::set_permissions(&path, permissions)?;
        }
    }
    Ok(())
}

fn member(package: &[u8], kind: &str) -> anyhow::Result<tar::Archive<impl Read>> {
    let mut zip = zip::ZipArchive::new(Cursor::new(package))?;
    for index in 0..zip.len() {
        let mut file = zip.by_index(index)?;
        if file.name_raw().starts_with(kind.as_bytes()) {
            let mut compressed = Vec::new();
            file.read_to_end(&mut compressed)?;
            return Ok(tar::Archive::new(StreamingDecoder::new(Cursor::new(compressed))?));
        }
    }
    bail!("it has no {kind}*.tar.zst")
}

fn manifest(package: &[u8]) -> anyhow::Result<Manifest> {
    let mut info = member(package, "info-")?;
    let mut files = info.entries()?.map_while(Result::ok);
    let file = files.find(|file| file.path_bytes().as_ref() == b"info/paths.json");
    Ok(serde_json::from_reader(file.context("it has no info/paths.json")?)?)
}

/// Replaces `old` in every C string, and pads the string with NULs so that nothing else moves.
fn relocate(bytes: &mut [u8], old: &[u8], new: &[u8]) -> anyhow::Result<()> {
    ensure!(new.len() <= old.len(), "the cache folder's path is over {} bytes", old.len());
    let starts: Vec<_> = memmem::find_iter(bytes, old).collect();
    for start in starts.into_iter().rev() {
        let end = memchr::memchr(0, &bytes[start..]).map_or(bytes.len(), |length| start + length);
        let mut text = [new, &bytes[start + old.len()..end]].concat();
        text.resize(end - start, 0);
        bytes[start..end].copy_from_slice(&text);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::relocate;

    #[test]
    fn relocation_keeps_every_other_byte_in_place() {
        let mut bytes = *b"x\0/old/a:/old/b\0y";
        relocate(&mut bytes, b"/old", b"/n").unwrap();
        assert_eq!(&bytes, b"x\0/n/a:/n/b\0\0\0\0\0y");
        assert!(relocate(&mut bytes, b"/n", b"/longer").is_err());
    }
}
