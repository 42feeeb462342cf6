//! The solver's benchmarks: `cargo bench -p stowd-solver -- [--data FOLDER] [--cases FOLDER] [PART]...`.

mod case;
mod cp_sat;
mod exact;
mod generate;
mod limits;
mod long;
mod packing_solver;
mod running;
mod shifts;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

enum Part {
    Generated(fn() -> Fallible),
    /// Reads the folder of data.
    Read(fn(&Path) -> Fallible),
    /// Reads the folder of instances with known optima.
    Cases(fn(&Path) -> Fallible),
}

const PARTS: &[(&str, Part)] = &[
    // First, because they report the memory of the whole process.
    ("endless", Part::Generated(running::endless)),
    ("endless-floor", Part::Generated(running::endless_floor)),
    ("small", Part::Cases(exact::small)),
    ("medium", Part::Cases(exact::medium)),
    ("or3", Part::Read(exact::or3)),
    ("hard28", Part::Read(exact::hard28)),
    ("conveyor", Part::Generated(exact::conveyor)),
    ("shift-pack", Part::Read(shifts::pack)),
    ("shift-cover", Part::Read(shifts::cover)),
    ("shift-daemon", Part::Read(shifts::daemon)),
    ("dock-few", Part::Read(shifts::few_positions)),
    ("dock-many", Part::Read(shifts::many_positions)),
    ("dock-cover", Part::Read(shifts::cover_on_positions)),
    ("dock-lift", Part::Read(shifts::lifting_on_positions)),
    ("floor", Part::Read(shifts::floor)),
    ("pallets-short", Part::Read(limits::short)),
    ("pallets", Part::Read(limits::long)),
    ("pallets-more", Part::Read(limits::long_with_more_limits)),
    ("lift-short", Part::Read(limits::lifting_short)),
    ("lift", Part::Read(limits::lifting)),
    ("dock-limits", Part::Read(limits::dock)),
    ("long-limits", Part::Read(limits::very_long)),
    ("olist", Part::Read(long::olist)),
    ("tiny", Part::Generated(exact::tiny)),
    ("variable", Part::Generated(exact::variable)),
    ("uniform", Part::Generated(exact::uniform)),
    ("fresh", Part::Generated(exact::fresh)),
    ("modes", Part::Generated(exact::modes)),
    ("long", Part::Generated(long::hundred_thousand)),
    ("million", Part::Generated(long::million)),
    ("shapes", Part::Generated(long::shapes)),
    ("deadline", Part::Generated(running::deadline)),
    ("cp-sat", Part::Cases(cp_sat::compare)),
    ("packingsolver-100", Part::Read(packing_solver::short)),
    ("packingsolver-1000", Part::Read(packing_solver::long)),
];

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Fallible {
    let (mut data, mut cases, mut chosen, mut benching) = (None, None, Vec::new(), false);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => benching = true,
            "--data" => data = Some(PathBuf::from(arguments.next().ok_or("--data needs a folder")?)),
            "--cases" => cases = Some(PathBuf::from(arguments.next().ok_or("--cases needs a folder")?)),
            _ => chosen.push(argument),
        }
    }
    // `cargo test --all-targets` runs this too, without the flag.
    if !benching {
        return Ok(());
    }
    let names: Vec<&str> = PARTS.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("no part {unknown:?}; there are {}", names.join(", ")).into());
    }
    // Cargo runs a benchmark in its package; a relative folder is meant from the workspace.
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let [data, cases] = [data, cases].map(|folder| folder.map(|folder| workspace.join(folder)));
    for (name, part) in
        PARTS.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|one| one == name))
    {
        println!("== {name}");
        let start = Instant::now();
        match (part, &data, &cases) {
            (Part::Generated(run), ..) => run()?,
            (Part::Read(run), Some(folder), _) | (Part::Cases(run), _, Some(folder)) => run(folder)?,
            (Part::Read(_), ..) => println!("skipped: give the folder of data with --data FOLDER"),
            (Part::Cases(_), ..) => println!("skipped: give the folder of instances with --cases FOLDER"),
        }
        println!(
            "({:.1} s; peak memory so far {})",
            start.elapsed().as_secs_f64(),
            running::memory("VmHWM:")
        );
    }
    Ok(())
}
