//! A running stowd, and clients of its socket.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::Duration;

use crossbeam_channel::Receiver;
use rustix::process::{Pid, Signal, kill_process};
use wait_timeout::ChildExt;

use super::{Scratch, Value};

/// Turns a hang into a failure; no passing test waits for it.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Daemon {
    pub child: Child,
    stdout: Receiver<String>,
    stderr: Receiver<String>,
    /// What has been read of standard error.
    pub log: String,
}

fn lines_of(stream: Option<impl Read + Send + 'static>) -> Receiver<String> {
    let (sender, lines) = crossbeam_channel::unbounded();
    if let Some(stream) = stream {
        std::thread::spawn(move || {
            BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
    }
    lines
}

impl Daemon {
    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        Self {
            stdout: lines_of(child.stdout.take()),
            stderr: lines_of(child.stderr.take()),
            child,
            log: String::new(),
        }
    }

    /// The sockets are bound before this line is logged.
    pub fn ready(mut self) -> Self {
        self.await_log(" will ");
        self
    }

    /// The next log line with this in it.
    #[track_caller]
    pub fn await_log(&mut self, part: &str) -> String {
        while let Ok(line) = self.stderr.recv_timeout(PATIENCE) {
            self.log += &format!("{line}\n");
            if line.contains(part) {
                return line;
            }
        }
        panic!("{part:?} never came in the log:\n{}", self.log)
    }

    pub fn send(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    #[track_caller]
    pub fn next(&mut self) -> Value {
        serde_json::from_str(&self.stdout.recv_timeout(PATIENCE).unwrap()).unwrap()
    }

    #[track_caller]
    pub fn next_of_type(&mut self, kind: &str) -> Value {
        std::iter::repeat_with(|| self.next()).find(|event| event["type"] == kind).unwrap()
    }

    /// Sends each line and waits for its reply.
    pub fn ask(&mut self, lines: &str) -> Vec<Value> {
        lines.lines().map(|line| (self.send(&format!("{line}\n")), self.next()).1).collect()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Closes standard input, waits for the exit code, and completes the log.
    pub fn finish(&mut self) -> Option<i32> {
        drop(self.child.stdin.take());
        let status = self.child.wait_timeout(PATIENCE).unwrap().expect("stowd did not exit");
        self.log.extend(self.stderr.iter().map(|line| line + "\n"));
        status.code()
    }

    pub fn stop(&mut self) -> Option<i32> {
        self.signal(Signal::TERM);
        self.finish()
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    pub fn proc(&self, entry: &str) -> String {
        format!("/proc/{}/{entry}", self.child.id())
    }

    /// The folder in `/proc` of its thread with this name.
    pub fn thread(&self, name: &str) -> PathBuf {
        let mut tasks = std::fs::read_dir(self.proc("task")).unwrap().map(|task| task.unwrap().path());
        tasks
            .find(|task| std::fs::read_to_string(task.join("comm")).is_ok_and(|own| own.trim() == name))
            .unwrap()
    }

    /// Its child processes that have not ended.
    pub fn children(&self) -> Vec<Pid> {
        let numbers = std::fs::read_dir("/proc").unwrap().flatten();
        let all = numbers.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?));
        all.filter(|&pid| parent_of(pid) == Some(self.child.id())).collect()
    }

    /// Where its web server listens.
    pub fn page_address(&mut self) -> String {
        self.await_log("live page").split('/').nth(2).unwrap().to_owned()
    }

    pub fn resident_kib(&self) -> u64 {
        let status = std::fs::read_to_string(self.proc("status")).unwrap();
        status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
    }
}

/// `None` once the process has ended.
pub fn parent_of(pid: Pid) -> Option<u32> {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z" && state != "X").and(fields.next()?.parse().ok())
}

/// Tries again and again, for what announces itself in no other way.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = std::time::Instant::now();
    loop {
        match attempt() {
            Some(result) => return result,
            None => assert!(start.elapsed() < PATIENCE, "it never happened"),
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// The whole response to a request such as `GET /`.
pub fn http_request(address: &str, line: &str, host: &str) -> String {
    let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    write!(stream, "{line} HTTP/1.1\r\nHost: {host}\r\n\r\n").unwrap();
    stream.read_to_string(&mut response).unwrap();
    response
}

pub struct Client(BufReader<UnixStream>);

impl Client {
    pub fn connect(scratch: &Scratch, socket: &str) -> Self {
        let stream = UnixStream::connect(scratch.path(socket)).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn stream(&self) -> &UnixStream {
        self.0.get_ref()
    }

    pub fn send(&self, text: &str) {
        self.stream().write_all(text.as_bytes()).unwrap();
    }

    /// The next whole reply, or `None` once the connection has ended.
    pub fn next(&mut self) -> Option<Value> {
        let mut line = String::new();
        let _ = self.0.read_line(&mut line);
        line.ends_with('\n').then(|| serde_json::from_str(&line).unwrap())
    }

    pub fn ask(&mut self, line: &str) -> Value {
        self.send(&format!("{line}\n"));
        self.next().unwrap()
    }

    /// Ends the feed and reads to the end.
    pub fn finish(mut self) -> Vec<Value> {
        let _ = self.stream().shutdown(std::net::Shutdown::Write);
        std::iter::from_fn(|| self.next()).collect()
    }
}
