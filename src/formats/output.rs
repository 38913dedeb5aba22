//! Files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result, invalid};

/// Anything that can be written out.
pub type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub fn failure(path: &Path, error: impl std::fmt::Display) -> Error {
    invalid!("{}: {error}", path.display())
}

/// The file that `path` names once links are followed, and its folder.
fn resolved(path: &Path) -> (PathBuf, PathBuf) {
    let file = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder =
        file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).into();
    (file, folder)
}

/// Refuses, before any work is done, an output that cannot be written or that is one of the inputs.
/// The input `-` is the file that standard input is redirected from.
pub fn check_writable<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let (file, folder) = resolved(path);
    if file.is_dir() {
        return Err(failure(path, "this is a folder; name a file"));
    }
    let is_same = |input: &Path| resolved(if input == "-" { "/dev/stdin".as_ref() } else { input }).0 == file;
    if file.is_file() && inputs.into_iter().any(is_same) {
        return Err(failure(path, "this is an input, and an output never replaces one"));
    }
    if !is_device(path) {
        tempfile::tempfile_in(&folder)
            .map_err(|error| failure(path, format!("cannot write in its folder: {}", error.kind())))?;
    }
    Ok(())
}

/// A pipe or a device cannot be replaced; nor can a name for an open stream, such as /dev/stdout.
fn is_device(path: &Path) -> bool {
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream));
    is_stream || path.metadata().is_ok_and(|it| !it.is_file())
}

/// Writes a file whole or not at all: it writes beside the file, waits for the disk, then renames.
pub fn write(path: &Path, content: Content<'_>) -> Result<()> {
    replace(path, content, std::fs::File::sync_data)
}

/// The same without the wait, for many small files whose reader copes with one lost in a power cut.
pub fn write_unsynced(path: &Path, content: Content<'_>) -> Result<()> {
    replace(path, content, |_| Ok(()))
}

fn replace(path: &Path, content: Content<'_>, settle: fn(&std::fs::File) -> io::Result<()>) -> Result<()> {
    let fill = |file: &std::fs::File| {
        let mut out = BufWriter::new(file);
        content(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        if is_device(path) {
            return fill(&std::fs::OpenOptions::new().append(true).open(path)?);
        }
        let (file, folder) = resolved(path);
        // Created like any other file, so that the user's umask decides who may read it.
        let draft = tempfile::Builder::new()
            .prefix(".draft")
            .make_in(folder, |draft| std::fs::File::create_new(draft))?;
        if let Ok(old) = file.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        fill(draft.as_file())?;
        settle(draft.as_file())?;
        draft.persist(file).map(drop).map_err(io::Error::from)
    };
    attempt().map_err(|error| failure(path, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        write(&path, &|out| out.write_all(b"old")).unwrap();
        let broken =
            write(&path, &|out| out.write_all(&[0; 100_000]).and(Err(io::ErrorKind::StorageFull.into())));
        assert!(broken.is_err());
        assert_eq!(
            (std::fs::read(&path).unwrap(), folder.path().read_dir().unwrap().count()),
            (b"old".to_vec(), 1)
        );
    }
}
