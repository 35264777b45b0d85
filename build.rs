//! Lets the program link on a machine without libz3. The build script of `bvass-z3-loader` says how.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(folder) = std::env::var("DEP_BVASS_Z3_LOADER_STAND_INS") {
        println!("cargo::rustc-link-arg-bins=-L{folder}");
    }
}
