//! A heuristic in a child process: the same decisions, and what the child has of the daemon.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rustix::process::{Signal, getpriority_process, kill_process};

use crate::support::*;

/// Leaves a loaded machine all the time it wants.
const PATIENT: &str = "--set heuristic.timeout=1h";

fn assert_same_when_isolated(scratch: &Scratch, args: &str, feed: &str) {
    let [loaded, isolated] =
        ["", "--isolate"].map(|how| scratch.run(&format!("{args} {PATIENT} {how}"), feed));
    assert!(!loaded.lines().is_empty() && !loaded.stdout.contains("fallback\":true"), "{args}");
    assert_eq!(loaded.ok(), isolated.ok(), "{args}");
}

#[test]
fn every_stock_heuristic_decides_the_same_when_isolated() {
    let scratch = Scratch::new();
    let plain = random_feed(1, 100) + &ranked_feed(2, 100).concat();
    let weighed = weighed_feed(3, 150).concat();
    let problems = Audit::every_problem().step_by(3).map(|audit| (audit, &plain));
    for (audit, feed) in problems.chain(Audit::every_limit().step_by(3).map(|audit| (audit, &weighed))) {
        for plugin in scratch.run(&format!("plugins --json {}", audit.flags()), "").lines() {
            if plugin["applicable"] == true {
                let name = plugin["name"].as_str().unwrap();
                let args = format!("run --no-ratio --heuristic {name} {}", audit.flags());
                assert_same_when_isolated(&scratch, &args, feed);
            }
        }
    }
}

#[test]
fn isolated_heuristics_describe_themselves_and_their_guarantees_the_same() {
    for problem in ["", "--goal cover --order free --bins 100,60"] {
        assert_same_when_isolated(&Scratch::new(), &format!("plugins --json {problem}"), "");
    }
}

#[test]
fn libraries_of_the_released_abi_run_isolated_and_are_refused_on_limits() {
    let scratch = Scratch::new();
    scratch.compile("tests/fixtures/released/last_fit.c", "c.so", &[]);
    std::fs::copy(plugin_dir().join("libreleased_plugin.so"), scratch.path("rust.so")).unwrap();
    for plugin in ["c.so --param depth=2", "rust.so"] {
        let args = format!("run --no-ratio --bins 100 --plugin {plugin}");
        assert_same_when_isolated(&scratch, &args, &random_feed(4, 200));
    }
    scratch.run("check --isolate --plugin rust.so --max-items 3", "").fails(2, "does not support max_items");
}

#[test]
fn quantities_resent_ids_and_rejects_keep_their_places_among_the_replies() {
    let row = |id: u32| format!("p{},{},{}\n", id % 700, id % 700 % 120, 1 + id % 700 % 9);
    let feed = "id,size,n\n".to_owned() + &(1..1000).map(row).collect::<String>();
    let args = "run --no-ratio --bins 100 --dedupe --quantity-column n";
    assert_same_when_isolated(&Scratch::new(), args, feed.trim_end());
}

#[test]
fn a_compiled_in_heuristic_can_be_isolated() {
    let scratch = Scratch::new();
    std::fs::copy(stowd(), scratch.path("alone")).unwrap();
    // Another test's child may still hold the file open for writing.
    let run =
        eventually(|| scratch.program(scratch.path("alone")).args(["check", "--isolate"]).output().ok());
    assert_has(&String::from_utf8_lossy(&run.stdout), "first-fit (built-in) in a child process");
}

#[test]
fn one_child_serves_every_lane_with_one_exchange_for_each_item() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    let mut daemon = scratch.start(&format!("--bins 100 --command ./unruly --no-ratio {PATIENT}"));
    let item = |n: u32| format!("{}\n", json!({ "size": 40 + n % 50, "lane": format!("L{}", n % 20) }));
    let replies = daemon.ask(&(0..100).map(item).collect::<String>());
    assert!(replies.iter().all(|reply| reply["opened"] == true && reply["fallback"].is_null()));
    scratch.ctl("close 1");
    scratch.ctl("status");
    assert_eq!(daemon.children().len(), 1);
    // A reload ends the child. Besides the items, it was asked hello and check.
    scratch.ctl("reload");
    daemon.await_log("unruly: answered 102 questions");
}

#[test]
fn the_daemon_never_loads_an_isolated_library_and_the_child_inherits_only_pipes() {
    let scratch = Scratch::new();
    scratch.compile("tests/fixtures/unruly.c", "unruly.so", &[]);
    let args = "--bins 100 --plugin unruly.so --isolate --no-ratio --socket feed.sock --state state.db";
    let mut shell = scratch.program("sh");
    shell.args(["-c", &format!("exec \"$0\" run {args} {PATIENT} --http 127.0.0.1:0 7>inherited"), stowd()]);
    let daemon = Daemon::spawn(shell.env("NOTIFY_SOCKET", scratch.path("notify"))).ready();
    // The second child starts when everything is open.
    let mut client = Client::connect(&scratch, "feed.sock");
    assert_eq!(column(&["66", "1"].map(|size| client.ask(size)), "fallback"), json!([true, null]));

    let child = eventually(|| <[_; 1]>::try_from(daemon.children()).ok())[0];
    for entry in std::fs::read_dir(format!("/proc/{child}/fd")).unwrap() {
        let target = entry.unwrap().path().read_link().unwrap().display().to_string();
        assert!(target.starts_with("pipe:") || target == "/dev/null", "{target}");
    }
    let read = |path: String| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    assert!(!read(format!("/proc/{child}/environ")).contains("NOTIFY_SOCKET"));
    assert_has(&read(format!("/proc/{child}/maps")), "unruly.so");
    assert!(!read(daemon.proc("maps")).contains("unruly.so"));
}

#[test]
fn a_child_that_hangs_does_not_outlive_a_killed_daemon() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    let mut daemon = scratch.start(&format!("--bins 100 --command ./unruly --no-ratio {PATIENT}"));
    daemon.send("99\n");
    daemon.await_log("hanging now");
    let child = daemon.children()[0];
    daemon.kill();
    eventually(|| parent_of(child).is_none().then_some(()));
}

#[test]
fn a_reload_keeps_the_child_of_an_unchanged_library_and_swaps_a_changed_one() {
    let scratch = Scratch::new();
    scratch.write("mine.so", std::fs::read(stock("first-fit")).unwrap());
    let mut daemon = scratch.start(&format!("--bins 100 --plugin mine.so --isolate --no-ratio {PATIENT}"));
    daemon.ask("50\n70");
    let first = daemon.children();
    scratch.ctl("reload");
    eventually(|| (daemon.children() == first).then_some(()));

    scratch.write("mine.so", std::fs::read(stock("best-fit")).unwrap());
    assert_eq!(scratch.ctl("reload")[0]["heuristic"], "best-fit");
    assert_eq!(daemon.ask("20")[0]["bin"], 2);
    eventually(|| parent_of(first[0]).is_none().then_some(()));
}

#[test]
fn a_command_in_a_file_runs_in_the_files_folder_and_gives_way_to_a_flag() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    std::fs::create_dir(scratch.path("etc")).unwrap();
    let greeting = r#"{"protocol":1, "name":"two words"}"#;
    for command in [format!("['../unruly', '{greeting}']"), format!("'''../unruly '{greeting}' '''")] {
        scratch.write("etc/stowd.toml", format!("[heuristic]\ncommand = {command}\nshadows = '../unruly'"));
        assert_has(scratch.run("check -c etc/stowd.toml", "").ok(), "ok: two words (");
    }
    assert_has(scratch.run("check -c etc/stowd.toml --heuristic first-fit", "").ok(), "ok: first-fit");
    scratch.run("check --command ./unruly --plugin mine.so", "").fails(2, "set only one");
    scratch.run("check --command 'unclosed", "").fails(2, "ends within quotes");
}

#[test]
fn a_replay_that_hangs_holds_up_no_reply() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    let args = "--bins 100 --command ./unruly --set ratio.every_items=1";
    let mut daemon = scratch.start(&format!("{args} {PATIENT}"));
    daemon.ask("37");
    daemon.await_log("hanging now");
    assert!(daemon.ask("40\n41").iter().all(|reply| reply["fallback"].is_null()));
    assert_eq!(daemon.children().len(), 2);
}

#[test]
fn the_children_for_replays_and_shadows_start_at_load_and_take_their_threads_priority() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    let args = "--bins 100 --command ./unruly --shadow ./unruly --set ratio.every_items=1";
    let mut daemon = scratch.start(&format!("{args} {PATIENT}"));
    let at_load = daemon.children();
    scratch.write("fail-at-start", "");
    for _ in 0..2 {
        daemon.ask("50");
        daemon.await_log("window ratio");
    }
    assert_eq!((at_load.len(), &daemon.children()), (3, &at_load));
    let nice = |pid| getpriority_process(pid).unwrap();
    let expected = [nice(None), nice(None).max(5), 19];
    eventually(|| {
        expected.iter().all(|&value| at_load.iter().any(|&pid| nice(Some(pid)) == value)).then_some(())
    });
}

#[test]
fn a_shadow_that_hangs_or_crashes_disturbs_no_reply() {
    let scratch = Scratch::new();
    scratch.compile_unruly_program();
    let mut daemon = scratch.start(&format!("--bins 100 --shadow ./unruly {PATIENT}"));
    let mut replies = daemon.ask("11\n99");
    daemon.await_log("its child for imaginary bins crashed");
    daemon.await_log("hanging now");
    replies.extend(daemon.ask("5\n1"));
    assert!(replies.iter().all(|reply| reply["fallback"].is_null()));
    assert_eq!(daemon.stop(), Some(0));
}

#[test]
fn every_item_gets_one_legal_reply_while_the_child_is_killed_200_times() {
    let scratch = Scratch::new();
    let mut daemon =
        scratch.start(&format!("--bins 100 --max-open 20 --isolate --no-ratio --socket feed.sock {PATIENT}"));
    let mut client = Client::connect(&scratch, "feed.sock");
    let (is_done, decided) = (AtomicBool::new(false), AtomicU64::new(0));
    let (sent, replies) = std::thread::scope(|scope| {
        let load = scope.spawn(|| {
            let (mut sent, mut replies) = (Vec::new(), Vec::new());
            while !is_done.load(Relaxed) {
                let batch = ranked_feed(sent.len() as u64, 20);
                client.send(&batch.concat());
                for line in batch {
                    let reply = client.next().unwrap();
                    decided.fetch_add(reply["fallback"].is_null().into(), Relaxed);
                    sent.push(serde_json::from_str::<Value>(&line).unwrap());
                    replies.push(reply);
                }
            }
            replies.extend(client.finish());
            (sent, replies)
        });
        let killer = scope.spawn(|| {
            let mut killed = Vec::new();
            while killed.len() < 200 {
                let child = eventually(|| daemon.children().into_iter().find(|pid| !killed.contains(pid)));
                // A heuristic that fails more often than this is rightly set aside.
                let enough = decided.load(Relaxed) + 60;
                eventually(|| (decided.load(Relaxed) >= enough).then_some(()));
                kill_process(child, Signal::KILL).unwrap();
                killed.push(child);
            }
            eventually(|| daemon.children().into_iter().find(|pid| !killed.contains(pid)));
        });
        let outcome = killer.join();
        is_done.store(true, Relaxed);
        outcome.and(load.join()).unwrap()
    });
    assert_eq!(column(&replies, "id"), column(&sent, "id"));
    assert_eq!(column(&replies, "size"), column(&sent, "size"));
    Audit { max_open: Some(20), first_fit: true, ..Audit::PLAIN }.check(&replies);
    assert_eq!(replies.iter().filter(|reply| reply["fallback"] == true).count(), 200);
    assert_eq!(daemon.stop(), Some(0));
}
