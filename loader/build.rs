//! Makes empty libraries for the linker, which z3-sys asks for libz3 even if nothing in it is used.
//!
//! A program's own build script adds their folder. Added here, it would reach the users of the
//! libraries too, and hide the libz3 that they need.

use std::path::Path;
use std::{env, fs, io};

const EMPTY_ARCHIVE: &str = "!<arch>\n";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc") {
        return Ok(());
    }
    let folder = env::var("OUT_DIR").map_err(io::Error::other)?;
    for name in ["libz3.a", "libstdc++.a"] {
        fs::write(Path::new(&folder).join(name), EMPTY_ARCHIVE)?;
    }
    println!("cargo::metadata=stand_ins={folder}");
    Ok(())
}
