//! Writing a file whole or not at all, and never over an input.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;
use tempfile::NamedTempFile;

use super::Error;
use super::files::{Console, is_standard, shown};

/// Refuses, before any work is done, an output that cannot be written or is an input under any name.
pub fn check_output(
    output: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), Error> {
    if is_standard(output) {
        return Ok(());
    }
    let folder = output
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with('/');
    if is_folder || folder.is_some_and(|folder| !folder.is_dir()) {
        return Err(Error::usage(format!(
            "{}: not a file in an existing folder",
            shown(output)
        )));
    }
    if output.is_file()
        && inputs
            .into_iter()
            .any(|input| is_same_file(input.as_ref(), output))
    {
        return Err(Error::usage(format!(
            "{} is an input, and will not be overwritten",
            shown(output)
        )));
    }
    if is_special(output) {
        return Ok(());
    }
    // Permissions do not tell of a read-only file system, so only trying does.
    let _writing = hold_writes();
    let tried = Replacement::start(output);
    tried.map(drop).map_err(|error| unwritable(output, &error))
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    let input = match input {
        _ if is_standard(input) => Handle::stdin(),
        // Opening a named pipe once more could wait for ever.
        _ if !input.is_file() => return false,
        _ => Handle::from_path(input),
    };
    matches!((input, Handle::from_path(output)), (Ok(input), Ok(output)) if input == output)
}

/// While this is held no file is half written.
pub(super) fn hold_writes() -> MutexGuard<'static, ()> {
    static WRITING: Mutex<()> = Mutex::new(());
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Replaces the file at `path` whole or not at all. A device or a pipe is simply written to.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_standard(path) {
        return Console::Output.write(bytes);
    }
    let written = if is_special(path) {
        fs::write(path, bytes)
    } else {
        let _writing = hold_writes();
        Replacement::start(path).and_then(|replacement| replacement.finish(bytes))
    };
    written.map_err(|error| unwritable(path, &error))
}

fn is_special(path: &Path) -> bool {
    path.exists() && !path.is_file()
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::usage(format!("{}: {error}", shown(path)))
}

/// A temporary file that is to take the place of `target`. Dropping it removes it.
struct Replacement {
    file: NamedTempFile,
    target: PathBuf,
}

impl Replacement {
    /// An empty file beside the one at `path`, with that one's owner and mode if it exists.
    fn start(path: &Path) -> io::Result<Replacement> {
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        match fs::metadata(&target) {
            Ok(old) => inherit(file.as_file(), &old),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        Ok(Replacement { file, target })
    }

    fn finish(mut self, bytes: &[u8]) -> io::Result<()> {
        let file = self.file.as_file_mut();
        file.write_all(bytes)?;
        file.sync_data()?;
        self.file.persist(&self.target)?;
        Ok(())
    }
}

/// Gives `file` the mode and the owner of `old`, as far as this user and this file system allow.
fn inherit(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Each is tried alone, since many users may set the group but few the owner.
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    let _ = file.set_permissions(old.permissions());
}
