use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_workbench");

/// A scratch folder in which `fixtures`, `examples` and `models` are copies of the project's.
pub struct Desk(tempfile::TempDir);

pub struct Output {
    pub status: ExitStatus,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Self { status: output.status, out, err }
    }
}

impl Output {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status.code(), Some(status), "{}\n{}{}", self.status, self.out, self.err);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let copy = Command::new("cp")
            .args(["-R", "fixtures", "examples", "models"])
            .arg(desk.0.path())
            .current_dir(ROOT)
            .status();
        assert!(copy.unwrap().success());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl ToString) {
        std::fs::write(self.path(name), content.to_string()).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Any program, with `workbench` on its path.
    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        let path = format!(
            "{}:{}:/usr/sbin",
            Path::new(PROGRAM).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        command
            .current_dir(self.0.path())
            .env("PATH", path)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        // A test run in a shell's background ignores Ctrl-C, and the program would keep to that.
        let mut command = self.program("env");
        command.args(["--default-signal=INT", PROGRAM]).args(shlex::split(arguments).unwrap());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap().into()
    }

    pub fn shell(&self, script: &str) -> Output {
        self.program("bash").args(["-eo", "pipefail", "-c", script]).output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.run(arguments).exits(0).out
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --format json")).exits(0).json()
    }

    /// The command must exit with status 2, print no result, and say all of `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let output = self.run(arguments).exits(2);
        assert!(
            output.out.is_empty() && words.iter().all(|it| output.err.contains(it)),
            "{arguments}: {}",
            output.err
        );
    }
}

/// Past the test harness's capture, so that it shows. CI allows no tool to be missing.
fn skip(what: &str, is_tool: bool) {
    assert!(!is_tool || std::env::var_os("WORKBENCH_REQUIRE_TOOLS").is_none(), "{what} is missing");
    let line = format!("SKIPPED in {}: {what} is missing\n", std::thread::current().name().unwrap());
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().unwrap().insert(line.clone()) {
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
}

pub fn has(tool: &str) -> bool {
    let found = Command::new("sh")
        .args(["-c", "PATH=$PATH:/usr/sbin command -v \"$0\"", tool])
        .output()
        .unwrap()
        .status
        .success();
    if !found {
        skip(tool, true);
    }
    found
}

pub fn solvers() -> &'static [&'static str] {
    if cfg!(feature = "scip") {
        return &["highs", "scip"];
    }
    skip("SCIP", true);
    &["highs"]
}

/// A folder of public data that is not part of the project.
pub fn data(folder: &str) -> Option<String> {
    let path =
        format!("{}/{folder}", std::env::var("WORKBENCH_DATA").unwrap_or(format!("{ROOT}/../shared/data")));
    let found = Path::new(&path).is_dir();
    if !found {
        skip(&format!("the public data `{folder}` (set WORKBENCH_DATA)"), false);
    }
    found.then_some(path)
}

/// Every file below a folder, in order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

/// The valid fixtures, as paths from a desk.
pub fn fixtures() -> Vec<String> {
    let all = files_in(&Path::new(ROOT).join("fixtures"))
        .into_iter()
        .map(|path| path.strip_prefix(ROOT).unwrap().display().to_string());
    all.filter(|path| path.ends_with(".json") && !path.contains("invalid") && !path.contains("general"))
        .collect()
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(180), "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn signal(child: &Child, signal: rustix::process::Signal) {
    rustix::process::kill_process(rustix::process::Pid::from_child(child), signal).unwrap();
}

/// A helper process that ends with its test.
pub struct Daemon(pub Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::TERM,
        );
        let _ = self.0.wait();
    }
}

pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

/// The entry of a JSON list whose `key` is `value`.
#[track_caller]
pub fn find<'a>(list: &'a Value, key: &str, value: &str) -> &'a Value {
    list.as_array()
        .unwrap()
        .iter()
        .find(|it| it[key] == value)
        .unwrap_or_else(|| panic!("no {value} in {list}"))
}

/// The optimum of a `solve` on either problem.
pub fn objective(solved: &Value) -> Option<f64> {
    solved["mbs_load"].as_f64().or(solved["cost"].as_f64())
}
