//! A request that the daemon's end cuts short.

use rustix::process::{Pid, Resource, Rlimit, prlimit};

use super::client::authorization;
use super::*;

/// Items on long lines, so that the replies are few enough to be written at once.
fn padded_items(count: usize) -> String {
    format!("{:<70}\n", 5).repeat(count)
}

#[test]
fn when_a_write_fails_a_request_gets_the_replies_that_were_committed() {
    let scratch = Scratch::new();
    let (mut daemon, address) = serve(&scratch, "--state state.db --no-ratio");
    let most = Some(fs::metadata(scratch.path("state.db-wal")).unwrap().len() + 60_000);
    prlimit(Some(Pid::from_child(&daemon.child)), Resource::Fsize, Rlimit { current: most, maximum: most })
        .unwrap();
    let refusal = Http::connect(&address).post("items", &padded_items(10_000)).fails(503, "stopping");
    assert_eq!(daemon.finish(), Some(1));
    let answered = refusal["replies"].as_array().unwrap().len();
    assert!(answered > 0);
    assert_eq!(scratch.query("SELECT count(*) AS row FROM items"), json!([answered]));
}

#[test]
fn a_stop_rejects_no_line_of_a_request_that_came_whole() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    let (mut daemon, address) = serve(&scratch, "--command ./unruly --set heuristic.timeout=1h --no-ratio");
    let mut http = Http::connect(&address);
    // The child hangs on a size of 99.
    http.begin("POST /api/v1/items", &authorization(TOKEN), &format!("99\n{}", padded_items(1000)));
    daemon.await_log("hanging now");
    assert_eq!(daemon.stop(), Some(0));
    let refusal = http.response().fails(503, "stopping");
    let replies = refusal["replies"].as_array().unwrap();
    assert!(!replies.is_empty() && replies.iter().all(|reply| reply["type"] == "place"), "{refusal}");
}
