//! A heuristic in a child process, beside the same one loaded into the daemon.

use crate::common::{Running, daemon, generate, quantile, scratch, stowd};
use crate::socket::{TURN, connect, round_trips};

const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/python-plugin/tightest.py");

/// The daemons take turns. They run no solver, whose replays would have a child too.
pub fn against_loaded() {
    for (dock, with_python) in [("", false), ("--max-open 8", true), ("--state state.db", false)] {
        // A socket's path must be short, which the build folder's need not be.
        let (dirs, sockets) = ([scratch(), scratch(), scratch()], tempfile::tempdir().unwrap());
        generate(dirs[0].path(), "feed", "weibull -n 110000");
        let feed = std::fs::read_to_string(dirs[0].path().join("feed")).unwrap();
        let lines: Vec<&str> = feed.split_inclusive('\n').collect();

        let args = format!("--no-ratio {dock}");
        let mut commands = vec![
            ("loaded", daemon(dirs[0].path(), &args)),
            ("isolated", daemon(dirs[1].path(), &format!("{args} --isolate"))),
        ];
        if with_python {
            let mut python = stowd(dirs[2].path(), &format!("run {args} --command"));
            python.arg(format!("python3 '{PYTHON}'")).env("RUST_LOG", "warn");
            commands.push(("Python", python));
        }
        let start = |(name, mut command): (&'static str, std::process::Command)| {
            let socket = sockets.path().join(name);
            let running = Running(command.arg("--socket").arg(&socket).spawn().unwrap());
            (name, running, connect(&socket), Vec::new())
        };
        let mut daemons: Vec<_> = commands.into_iter().map(start).collect();

        let (warm_up, lines) = lines.split_at(10 * TURN);
        daemons.iter_mut().for_each(|(_, _, socket, _)| round_trips(socket, warm_up, &mut Vec::new()));
        let before = writes_of_child(&daemons[1].1);
        for turn in lines.chunks(TURN) {
            daemons.iter_mut().for_each(|(_, _, socket, times)| round_trips(socket, turn, times));
        }
        let exchanges = (writes_of_child(&daemons[1].1) - before) as f64 / lines.len() as f64;

        println!("stowd run {dock}");
        for (figure, at) in [("median", 0.5), ("p99", 0.99)] {
            let loaded = quantile(&mut daemons[0].3, at);
            for (name, _, _, times) in &mut daemons[1..] {
                let ours = quantile(times, at);
                println!(
                    "  {figure}: loaded {loaded:.1} us, {name} {ours:.1} us: {:.2} times",
                    ours / loaded
                );
            }
        }
        println!("  exchanges with the child for each item: {exchanges:.3}");
    }
}

/// How often the daemon's one child has written anything, as the kernel counts. An exchange needs an
/// answer, and so a write.
fn writes_of_child(daemon: &Running) -> u64 {
    let field = |path: std::path::PathBuf, name: &str| -> Option<u64> {
        let text = std::fs::read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(name))?.trim().parse().ok()
    };
    let processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let children = processes.filter(|path| field(path.join("status"), "PPid:") == Some(daemon.0.id().into()));
    let [child] = <[_; 1]>::try_from(Vec::from_iter(children)).expect("there is one child");
    field(child.join("io"), "syscw:").expect("the kernel counts writes")
}
