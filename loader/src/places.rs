//! Where libz3 may be.

use std::env;
use std::path::{Path, PathBuf};

/// The environment variable that names libz3's file.
pub const VARIABLE: &str = "BVASS_LIBZ3";

/// The names that libz3 goes by. Debian's package for running programs has only the second.
const NAMES: &[&str] = if cfg!(target_os = "macos") {
    &["libz3.dylib"]
} else if cfg!(windows) {
    &["libz3.dll", "z3.dll"]
} else {
    &["libz3.so", "libz3.so.4"]
};

/// Those of Homebrew and MacPorts. macOS would look for a bare name in the working folder too,
/// where whoever sent the certificate may have put a solver of their own.
const MACOS_FOLDERS: &[&str] = &["/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"];

/// The files to try, in order. A bare name is left to the system's own search.
pub fn candidates(preferred: Option<&Path>) -> Vec<PathBuf> {
    if let Some(file) = env::var_os(VARIABLE).filter(|file| !file.is_empty()) {
        return vec![file.into()];
    }
    let program = env::current_exe().ok();
    let beside_program = program.as_deref().and_then(Path::parent);
    // `scripts/setup` sets this for the build. The library goes by its full path, since that of
    // some macOS wheels has a bare install name, which an rpath does not find.
    let built_with = option_env!("Z3_LIBRARY_PATH_OVERRIDE").map(Path::new);

    let folders = [preferred, beside_program, built_with];
    let mut files = files_in(folders.into_iter().flatten());
    if cfg!(target_os = "macos") {
        files.extend(files_in(MACOS_FOLDERS.iter().map(Path::new)));
    } else {
        files.extend(NAMES.iter().map(PathBuf::from));
    }
    files
}

/// Each libz3 in `folders`. A relative folder would depend on where the program is run.
fn files_in<'a>(folders: impl Iterator<Item = &'a Path>) -> Vec<PathBuf> {
    folders
        .filter(|folder| folder.is_absolute())
        .flat_map(|folder| NAMES.iter().map(|name| folder.join(name)))
        .filter(|file| file.is_file())
        .collect()
}
