//! In the steady state the daemon's own code allocates nothing per item, and SQLite very little.
//!
//! This program runs itself as `stowd` under a counting allocator, on a feed and on one four times
//! as long. The heuristics are the compiled-in ones, so that their allocations count too. SQLite
//! does not use Rust's allocator, so it is given a counting one of its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_int, c_void};
use std::process::{Command, ExitCode, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use rand::{Rng, SeedableRng};
use rusqlite::ffi;

const AS_DAEMON: &str = "STOWD_COUNT_ALLOCATIONS";
const ITEMS: usize = 20_000;

static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);
static SQLITE_ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call goes straight to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Puts a counter in front of SQLite's own `malloc`.
#[allow(unsafe_code)]
fn count_sqlite_allocations() {
    static MALLOC: OnceLock<unsafe extern "C" fn(c_int) -> *mut c_void> = OnceLock::new();
    unsafe extern "C" fn counting(size: c_int) -> *mut c_void {
        SQLITE_ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: it is called as SQLite would have called it.
        MALLOC.get().map_or(std::ptr::null_mut(), |malloc| unsafe { malloc(size) })
    }
    // SAFETY: SQLite is not in use yet, the table may be all zeros, and SQLite copies it.
    unsafe {
        let mut methods: ffi::sqlite3_mem_methods = std::mem::zeroed();
        assert_eq!(ffi::sqlite3_config(ffi::SQLITE_CONFIG_GETMALLOC, &raw mut methods), ffi::SQLITE_OK);
        MALLOC.set(methods.xMalloc.replace(counting).unwrap()).unwrap();
        assert_eq!(ffi::sqlite3_config(ffi::SQLITE_CONFIG_MALLOC, &raw const methods), ffi::SQLITE_OK);
    }
}

/// Those of Rust code, and those of SQLite.
fn allocations(flags: &str, ranked: bool, items: usize) -> [u64; 2] {
    let (dir, mut rng) = (tempfile::tempdir().unwrap(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let mut line = |id| match (rng.random_range(1..=100), rng.random_range(0..50)) {
        (size, rank) if ranked => {
            format!("{{\"id\":\"p{id}\",\"lane\":\"L{}\",\"size\":{size},\"rank\":{rank}}}\n", id % 2)
        }
        (size, _) => format!("{size}\n"),
    };
    std::fs::write(dir.path().join("feed"), (0..items).map(&mut line).collect::<String>()).unwrap();
    // Away from the libraries that are built beside this program.
    std::fs::copy(std::env::current_exe().unwrap(), dir.path().join("stowd")).unwrap();
    let mut daemon = Command::new(dir.path().join("stowd"));
    daemon.args(format!("run feed --bins 100 --max-open 8 {flags}").split(' ')).env(AS_DAEMON, "1");
    let output = daemon.current_dir(&dir).stdout(Stdio::null()).output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(log.contains("(built-in)") && log.contains(&format!("placed {items} items")), "{log}");
    serde_json::from_str(log.lines().last().unwrap()).unwrap()
}

fn main() -> ExitCode {
    if std::env::var_os(AS_DAEMON).is_some() {
        count_sqlite_allocations();
        let code = stowd::main();
        eprintln!("{:?}", [&ALLOCATIONS, &SQLITE_ALLOCATIONS].map(|count| count.load(Ordering::Relaxed)));
        return code;
    }
    let listed =
        Command::new(env!("CARGO_BIN_EXE_stowd")).args(["plugins", "--json"]).output().unwrap().stdout;
    let mut cases = vec!["--order resort --dedupe --state state.db --set problem.close_idle=1h".to_owned()];
    for plugin in
        serde_json::Deserializer::from_slice(&listed).into_iter::<serde_json::Value>().map(Result::unwrap)
    {
        let goals = ["pack", "cover"].into_iter().filter(|&goal| plugin["supports"][goal][0].is_string());
        cases.extend(
            goals.map(|goal| format!("--goal {goal} --heuristic {}", plugin["name"].as_str().unwrap())),
        );
    }
    let trial = |(flags, ranked): (String, bool)| {
        libtest_mimic::Trial::test(format!("{flags}{}", if ranked { ", ranked" } else { "" }), move || {
            let [short, long] =
                [ITEMS, 4 * ITEMS].map(|items| allocations(&format!("--no-ratio {flags}"), ranked, items));
            let [own, sqlite] = [0, 1].map(|whose| long[whose].saturating_sub(short[whose]));
            // A buffer still grows now and then, when a bin or a burst is the largest so far.
            // `sum-of-squares` has such buffers for each of its 257 levels.
            let allowed = if flags.contains("sum-of-squares") { 257 } else { 60 };
            assert!(own <= allowed, "{short:?} allocations, then {long:?}");
            // SQLite allocates for each transaction, and when it splits a page.
            assert!(sqlite < 3 * ITEMS as u64 / 4, "{short:?} allocations, then {long:?}");
            assert_eq!(sqlite > 0, flags.contains("--state"), "SQLite's allocations are not seen");
            Ok(())
        })
    };
    let trials =
        cases.into_iter().flat_map(|flags| [(flags.clone(), false), (flags, true)]).map(trial).collect();
    // One at a time: a program cannot be run while another thread's child has it open for writing.
    let arguments =
        libtest_mimic::Arguments { test_threads: Some(1), ..libtest_mimic::Arguments::from_args() };
    libtest_mimic::run(&arguments, trials).exit_code()
}
