//! A folder to run stowd in.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use super::{Daemon, Value, assert_has, json_lines, project, stowd};

pub struct Scratch(tempfile::TempDir);

pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Replaces the file at once, so that a reload never sees half of it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path("new"), contents).unwrap();
        std::fs::rename(self.path("new"), self.path(name)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes `stowd.toml` for bins of 100.
    pub fn configure(&self, heuristic: &str, problem: &str) {
        self.write(
            "stowd.toml",
            format!("[problem]\nbins = 100\n{problem}\n[heuristic]\nname = {heuristic:?}\n"),
        );
    }

    /// Builds a C file of the project into a library here.
    pub fn compile(&self, source: &str, library: &str, flags: &[&str]) {
        let mut cc = Command::new("cc");
        cc.args([
            "-shared",
            "-fPIC",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-I",
            &project("plugins/sdk/include"),
            &project(source),
        ]);
        assert!(cc.args(flags).arg("-o").arg(self.path(library)).status().unwrap().success());
    }

    /// Builds `./unruly`, a heuristic for `--command`.
    pub fn compile_unruly_program(&self) {
        let source = project("tests/fixtures/unruly_program.c");
        let arguments = ["-Wall", "-Wextra", "-Werror", &source, "-o", "unruly"];
        Finished::of(self.program("cc").args(arguments), b"").ok();
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        for inherited in
            ["RUST_LOG", "RUST_BACKTRACE", "NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID", "LISTEN_FDS"]
        {
            command.env_remove(inherited);
        }
        command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `args` are split at spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(stowd());
        command.args(args.split_whitespace());
        command
    }

    pub fn run(&self, args: &str, input: impl AsRef<[u8]>) -> Finished {
        Finished::of(&mut self.command(args), input.as_ref())
    }

    /// Starts `stowd run` with a control socket, and waits until it takes commands.
    pub fn start(&self, args: &str) -> Daemon {
        Daemon::spawn(&mut self.command(&format!("run --control control.sock {args}"))).ready()
    }

    pub fn try_ctl(&self, args: &str) -> Finished {
        self.run(&format!("ctl --control control.sock {args}"), "")
    }

    pub fn ctl(&self, args: &str) -> Vec<Value> {
        self.try_ctl(&format!("{args} --json")).lines()
    }

    /// The column `row` of a query on `state.db`, as a JSON list.
    pub fn query(&self, select: &str) -> Value {
        let sql = rusqlite::Connection::open(self.path("state.db")).unwrap();
        let rows = format!("SELECT json_group_array(json(row)) FROM ({select})");
        serde_json::from_str(&sql.query_row(&rows, [], |row| row.get::<_, String>(0)).unwrap()).unwrap()
    }

    pub fn watch(&self) -> Daemon {
        let mut watch = Daemon::spawn(&mut self.command("ctl watch --json --control control.sock"));
        watch.await_log("watching");
        watch
    }
}

impl Finished {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        json_lines(self.ok())
    }

    #[track_caller]
    pub fn fails(&self, code: i32, message: &str) {
        assert_has(&self.stderr, message);
        assert_eq!(self.code, Some(code), "{}", self.stderr);
    }
}
