//! The state file.

use rusqlite::Connection;

use crate::support::*;

const KEEP: &str = "--bins 100 --state state.db --time-limit 20ms";

#[test]
fn first_fit_resumes_as_if_never_stopped_on_every_problem() {
    let feed = [
        ranked_feed(1, 150),
        random_feed(2, 150).split_inclusive('\n').map(Into::into).collect(),
        ranked_feed(3, 150),
    ]
    .concat();
    for audit in Audit::every_problem() {
        let scratch = Scratch::new();
        let run = |state: &str, lines: &[String]| {
            scratch.run(&format!("run --no-ratio {state} {}", audit.flags()), lines.concat()).ok().to_owned()
        };
        assert_eq!(
            feed.chunks(110).map(|part| run("--state state.db", part)).collect::<String>(),
            run("", &feed),
            "{audit:?}"
        );
    }
}

#[test]
fn a_restart_keeps_closings_shifts_and_the_ratio_history() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(&format!("{KEEP} --set state.durability=power --set ratio.every_items=3"));
    daemon.ask("10");
    scratch.ctl("new-shift");
    let mut watch = scratch.watch();
    daemon.ask("60\n70\n80\n500");
    while watch.next_of_type("ratio")["items"] != 3 {}
    scratch.ctl("close 2");
    let before = (scratch.ctl("bins"), scratch.ctl("status").remove(0));
    daemon.kill();

    let mut daemon = scratch.start(&format!("{KEEP} --ratio-log log"));
    assert_eq!((scratch.ctl("bins"), scratch.ctl("status").remove(0)), before);
    let replies = daemon.ask("30\n40");
    assert_eq!((column(&replies, "seq"), column(&replies, "bin")), (json!([5, 6]), json!([3, 5])));
    daemon.finish();
    let last = json_lines(&scratch.read("log")).pop().unwrap();
    assert_eq!([&last["shift"], &last["items"], &last["value"]], [2, 5, 4]);
}

#[test]
fn a_restart_on_another_problem_starts_a_new_shift() {
    let scratch = Scratch::new();
    scratch.run(&format!("run {KEEP} --no-ratio"), "60\n").ok();
    let reply = scratch
        .run(&format!("run {KEEP} --goal cover --heuristic size-class --ratio-log log"), "10\n")
        .lines()
        .remove(0);
    assert_eq!([&reply["seq"], &reply["bin"]], [2, 2]);
    let ended = json_lines(&scratch.read("log")).remove(0);
    assert_eq!(
        json!([ended["shift"], ended["scope"], ended["heuristic"]]),
        json!([1, "history", "first-fit"])
    );
    assert_eq!(
        scratch.query("SELECT json_array(shift, bin, closed) AS row FROM bins"),
        json!([[1, 1, "shift"], [2, 2, null]])
    );
}

#[test]
fn a_shift_keeps_to_one_unit_across_feeds_and_restarts() {
    let scratch = Scratch::new();
    let place = |flags: &str, line: &str| scratch.run(&format!("run {KEEP} {flags}"), line).lines().remove(0);
    assert_eq!(place("", "A 50 g")["bin"], 1);
    assert_eq!(place("", "B 20 kg")["code"], "ambiguous");
    assert_eq!(place("--unit g", "C 0.02 kg")["load"], 70);
    assert_eq!(place("--unit kg", "D 20 kg")["bin"], 2);
    assert_eq!(scratch.query("SELECT json_quote(unit) AS row FROM shifts"), json!(["g", "kg"]));
}

#[test]
fn a_resent_id_gets_its_first_reply_also_after_a_restart() {
    let scratch = Scratch::new();
    let feed = "a 60\nb 40\nb 40\nb 30\n10\n10\n";
    for state in ["", "--state state.db"] {
        let mut replies = scratch.run(&format!("run --bins 100 --dedupe {state}"), feed).lines();
        assert_eq!(column(&replies, "seq"), json!([1, 2, 2, null, 3, 4]));
        assert_eq!(replies[3]["reason"], "this id was placed as seq 2 with size 40, not 30");
        replies[1]["duplicate"] = true.into();
        assert_eq!(replies[1], replies[2]);
    }
    let again = scratch.run(&format!("run {KEEP} --dedupe"), "b 40\na 1\n").lines();
    assert_eq!(
        json!([again[0]["seq"], again[0]["closed"][0]["reason"], again[1]["code"]]),
        json!([2, "full", "id_conflict"])
    );
    assert_eq!(scratch.run(&format!("run {KEEP}"), "b 40\n").lines()[0]["seq"], 5);
}

#[test]
fn load_lists_can_be_queried_while_the_daemon_runs() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(&format!("{KEEP} --order resort"));
    daemon.ask("a 20.5\nb 79.5\nc 30\nd 90");
    scratch.ctl("close 2");
    let list = scratch
        .query("SELECT json_array(bin, level, id, size) AS row FROM load_list WHERE bin = 1 ORDER BY level");
    assert_eq!(list, json!([[1, 1, "b", 79.5], [1, 2, "a", 20.5]]));
    let bins = scratch.query("SELECT json_array(bin, items, closed) AS row FROM bins");
    assert_eq!(bins, json!([[1, 2, "full"], [2, 1, "operator"], [3, 1, null]]));
}

#[test]
fn retention_prunes_ended_shifts_and_numbers_go_on() {
    let scratch = Scratch::new();
    scratch.run(&format!("run {KEEP}"), random_feed(1, 5000)).ok();
    scratch.run(&format!("run {KEEP} --order free"), "").ok();
    let kept = "SELECT json_array((SELECT count(*) FROM items), (SELECT min(shift) FROM events), min(shift)) AS row FROM shifts";
    scratch.run(&format!("run {KEEP} --order free --set state.retention=1d"), "").ok();
    assert_eq!(scratch.query(kept), json!([[5000, 1, 1]]));

    // Each turn of the daemon deletes a slice.
    let mut daemon = scratch.start(&format!("{KEEP} --order free --set state.retention=1ms"));
    assert_eq!(column(&daemon.ask("1\n1\n1\n1"), "seq"), json!([5001, 5002, 5003, 5004]));
    assert_eq!(scratch.query(kept), json!([[4, 2, 2]]));
}

#[test]
fn a_newer_damaged_or_foreign_file_is_refused_and_left_untouched() {
    let scratch = Scratch::new();
    scratch.run(&format!("run {KEEP}"), random_feed(1, 3000)).ok();
    let good = std::fs::read(scratch.path("state.db")).unwrap();
    let refused = |why: &str| {
        let before = std::fs::read(scratch.path("state.db")).unwrap();
        let run = scratch.run(&format!("run {KEEP}"), "1\n");
        run.fails(1, why);
        assert!(run.stdout.is_empty() && std::fs::read(scratch.path("state.db")).unwrap() == before);
    };
    for (edit, why) in [
        ("PRAGMA user_version = 99", "format 99, from a newer stowd"),
        ("PRAGMA application_id = 0", "another program's database"),
        ("DELETE FROM items WHERE seq = 7", "damaged: item 7 is missing"),
        ("UPDATE items SET load = 1 WHERE seq = 9", "damaged: item 9"),
        ("UPDATE items SET bin = 99999 WHERE seq = 9", "damaged: item 9"),
        ("DROP TABLE closings", "damaged"),
    ] {
        scratch.write("state.db", &good);
        Connection::open(scratch.path("state.db")).unwrap().execute_batch(edit).unwrap();
        refused(why);
    }
    let mut scribbled = good.clone();
    scribbled[good.len() / 2..][..8192].fill(0xa5);
    for bytes in [&good[..good.len() / 2], &scribbled, b"x", b"id,size\nA17,12.5\nA18,3\n"] {
        scratch.write("state.db", bytes);
        refused("damaged");
    }
}

#[test]
fn a_file_in_use_is_refused() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(KEEP);
    scratch.run(&format!("run {KEEP}"), "1\n").fails(1, "in use by another stowd");
    assert_eq!(daemon.ask("1")[0]["seq"], 1);
}

#[test]
fn when_a_write_fails_no_unrecorded_placement_is_announced() {
    let scratch = Scratch::new();
    let mut limited = scratch.program("sh");
    limited.args(["-c", &format!("ulimit -f 1200; exec \"$0\" run {KEEP} --no-ratio"), stowd()]);
    let run = Finished::of(&mut limited, random_feed(1, 100_000).as_bytes());
    run.fails(1, "cannot write the state");
    let answered = json_lines(&run.stdout).len();
    assert!((1..100_000).contains(&answered));
    assert_eq!(scratch.run(&format!("run {KEEP}"), "1\n").lines()[0]["seq"], answered + 1);
}

#[test]
fn the_texts_in_the_file_are_those_of_its_format() {
    let scratch = Scratch::new();
    scratch.run(&format!("run {KEEP} --no-ratio --max-open 1"), "a 60\nb 100\nc 500\n").ok();
    scratch.run(&format!("run {KEEP} --no-ratio --max-open 1"), "").ok();
    scratch.run(&format!("run {KEEP} --no-ratio"), "").ok();
    assert_eq!(
        scratch.query("SELECT closed AS row FROM items WHERE seq = 2"),
        json!([[{ "bin": 1, "reason": "evicted" }, { "bin": 2, "reason": "full" }]])
    );
    let notes = |kind: &str| scratch.query(&format!("SELECT body AS row FROM events WHERE kind = '{kind}'"));
    let reason = "size 500 exceeds the largest bin, 100";
    assert_eq!(
        notes("reject"),
        json!([{ "type": "reject", "line": 3, "id": "c", "code": "too_large", "reason": reason }])
    );
    assert_eq!(
        notes("max_open"),
        json!([{ "after_seq": 0, "max_open": 1 }, { "after_seq": 2, "max_open": null }])
    );
}
