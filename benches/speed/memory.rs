//! Resident memory, and what an idle daemon costs.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use crate::common::{Running, cpu_seconds, daemon, generate, scratch};

struct Fed {
    process: Running,
    replies: BufReader<std::process::ChildStdout>,
}

impl Fed {
    fn start(dir: &Path, args: &str) -> Self {
        let mut child = daemon(dir, args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut fed = Self { replies: BufReader::new(child.stdout.take().unwrap()), process: Running(child) };
        fed.feed("0.5\n");
        fed
    }

    /// Returns once every line is answered.
    fn feed(&mut self, lines: &str) {
        let stdin = self.process.0.stdin.as_mut().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| stdin.write_all(lines.as_bytes()).unwrap());
            lines.lines().for_each(|_| assert!(self.replies.skip_until(b'\n').unwrap() > 0));
        });
    }

    fn megabytes(&self, field: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.0.id())).unwrap();
        status.split(field).nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap()
            * 1024.0
            / 1e6
    }
}

pub fn measure() {
    let dir = scratch();
    let dir = dir.path();
    let idle = Fed::start(dir, "");
    let before = cpu_seconds(&idle.process, "");
    std::thread::sleep(Duration::from_secs(5));
    let used = 1e3 * (cpu_seconds(&idle.process, "") - before);
    println!("at start: {:.1} MB; idle for 5 s: {used:.2} ms of processor time", idle.megabytes("VmRSS:"));

    generate(dir, "feed", "uniform -n 2000000");
    let feed = std::fs::read_to_string(dir.join("feed")).unwrap();
    let grown = |args: &str| {
        let mut growing = Fed::start(dir, args);
        let before = growing.megabytes("VmRSS:");
        growing.feed(&feed);
        ((growing.megabytes("VmHWM:") - before) * 1e6, growing)
    };
    // With a control socket the daemon also remembers the items, so that one can be removed.
    let ((plain, _), (with_control, _running)) =
        (grown("--no-ratio"), grown("--no-ratio --control control.sock"));
    let status =
        crate::common::stowd(dir, "ctl status --json --control control.sock").output().unwrap().stdout;
    let open = serde_json::from_slice::<serde_json::Value>(&status).unwrap()["open_bins"].as_f64().unwrap();
    println!(
        "{open} open bins: {:.0} bytes each at the peak, {:.0} with a control socket",
        plain / open,
        with_control / open
    );

    let mut bounded = Fed::start(dir, "--max-open 8");
    print!("max_open 8, ratio on, peak MB after each 10 million items:");
    for _ in 0..5 {
        (0..5).for_each(|_| bounded.feed(&feed));
        print!(" {:.0}", bounded.megabytes("VmHWM:"));
    }
    println!();
}
