use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

/// A folder to run in, with copies of some bundled data.
pub struct Folder(pub TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data");
        for name in [
            "wine.csv",
            "digits.csv",
            "orl.npz",
            "penguins.csv",
            "inputs/bad-typo.csv",
            "inputs/bad-missing-value.csv",
        ] {
            fs::copy(data.join(name), folder.0.path().join(name.trim_start_matches("inputs/")))
                .unwrap();
        }
        folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.path().join(name)).unwrap()).into()
    }

    /// `cases/` in the arguments stands for the bundled folder of that name.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_swlda"));
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data");
        let words = arguments
            .split(' ')
            .map(|word| if word.starts_with("cases/") { data.join(word) } else { word.into() });
        command
            .args(words)
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.output(arguments)).unwrap()
    }

    /// What a successful run says on standard error.
    #[track_caller]
    pub fn notes(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, Some(0), "{arguments}: {}", outcome.err);
        outcome.err
    }

    /// Runs with at most so many KiB of address space.
    #[cfg(target_os = "linux")]
    pub fn run_capped(&self, arguments: &str, kibibytes: usize) -> Outcome {
        let plain = self.command(arguments);
        let mut capped = Command::new("sh");
        capped.arg("-c").arg(format!("ulimit -v {kibibytes} && exec \"$0\" \"$@\""));
        capped.arg(plain.get_program()).args(plain.get_args()).current_dir(self.0.path());
        finish(capped.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        finish(self.start(arguments))
    }

    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, Some(0), "{}", outcome.err);
        outcome.out
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, code: i32, cause: &str) {
        let outcome = self.run(arguments);
        assert!(
            outcome.code == Some(code) && outcome.err.contains(cause) && outcome.out.is_empty(),
            "{:?}: {}",
            outcome.code,
            outcome.err
        );
    }
}

pub fn finish(child: Child) -> Outcome {
    let output = child.wait_with_output().unwrap();
    Outcome {
        code: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}
