//! Running the programs in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Where both programs are. `cargo test` in the workspace builds the checker beside `bvass`.
pub fn programs() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_bvass")).parent().unwrap()
}

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Output {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let output = Output {
            code: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        };
        // Another search may answer in place of one that panics, and the exit code is then 0.
        for stream in [&output.out, &output.err] {
            assert!(!stream.contains("panicked at"), "{output:?}");
        }
        output
    }
}

impl Output {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn json(self) -> Value {
        let value: Value = serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"));
        assert_eq!(value["version"], 1);
        value
    }

    /// It ended with `code`, and said `words` on either stream.
    #[track_caller]
    pub fn fails(self, code: i32, words: &str) {
        assert!(
            self.code == code && (self.err.contains(words) || self.out.contains(words)),
            "expected {code} and {words:?}: {self:?}"
        );
    }
}

/// A folder with a copy of the examples and of the tests' models and nets.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for entry in ["examples", "tests/corpus", "tests/nets"]
            .iter()
            .flat_map(|name| Path::new(ROOT).join(name).read_dir().unwrap())
        {
            let entry = entry.unwrap();
            std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn files(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }

    /// A command line, split as a shell would. Our programs come first on the path, then the pinned z3.
    pub fn command(&self, line: &str) -> Command {
        let (words, inherited) = (shlex::split(line).unwrap(), std::env::var("PATH").unwrap());
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(self.0.path());
        command.env(
            "PATH",
            format!("{}:{ROOT}/.z3/bin:{inherited}", programs().display()),
        );
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line)
            .output()
            .unwrap_or_else(|error| panic!("{line}: {error}"))
            .into()
    }

    /// Whether another program is installed. CI has them all, so there its absence is a failure.
    pub fn has(&self, program: &str) -> bool {
        let found = self
            .command(program)
            .stdin(std::process::Stdio::null())
            .output()
            .is_ok();
        assert!(
            found || std::env::var_os("CI").is_none(),
            "{program} is not installed"
        );
        found
    }
}
