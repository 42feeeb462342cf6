//! Other heuristics on the same items, in imaginary bins.

use crate::support::*;

fn shadow_lines(scratch: &Scratch, name: &str) -> Vec<Value> {
    let is_wanted = |line: &Value| line["scope"] == "shadow" && line["heuristic"] == name;
    json_lines(&scratch.read("log")).into_iter().filter(is_wanted).collect()
}

/// The last `history` line of `stowd run` with these flags.
fn real_run(flags: &str, feed: &str) -> Value {
    let scratch = Scratch::new();
    scratch.run(&format!("run --ratio-log log --time-limit 1ms {flags}"), feed).ok();
    json_lines(&scratch.read("log")).pop().unwrap()
}

/// The shadows in `ctl status`, once each has caught up or is set aside.
fn settled(scratch: &Scratch) -> Vec<Value> {
    eventually(|| {
        let shadows = scratch.ctl("status")[0]["shadows"].as_array().cloned().unwrap_or_default();
        shadows.iter().all(|shadow| shadow["behind"] == 0 || shadow["set_aside"] == true).then_some(shadows)
    })
}

fn configure(scratch: &Scratch, heuristic: &str, shadows: &str, problem: &str) {
    let text = format!(
        "[problem]\nbins = 100\n{problem}\n[heuristic]\nname = '{heuristic}'\nshadows = [{shadows}]\n"
    );
    scratch.write("stowd.toml", text);
}

#[test]
fn a_shadow_reaches_what_a_run_would_and_changes_no_reply() {
    let feed = ranked_feed(1, 600).concat();
    for problem in
        ["--bins 100", "--bins 100,60 --max-open 3", "--bins 200 --goal cover --order resort --max-open 2"]
    {
        let (scratch, names) = (Scratch::new(), ["adaptive", "best-fit", "first-fit"]);
        let flags = format!("{problem} --time-limit 10ms --set ratio.every_items=100");
        let shadows = "--shadow adaptive --shadow Best-Fit,first-fit";
        let run = scratch.run(&format!("run {flags} {shadows} --ratio-log log"), &feed);
        assert!(run.ok() == scratch.run(&format!("run {problem} --no-ratio"), &feed).ok());
        let history = Vec::from_iter(
            json_lines(&scratch.read("log")).into_iter().filter(|line| line["scope"] == "history"),
        );
        for name in names {
            let lines = shadow_lines(&scratch, name);
            assert_eq!(column(&lines, "items"), column(&history, "items"));
            assert_eq!(column(&lines, "real_value"), column(&history, "value"));
            let (last, real) =
                (lines.last().unwrap(), real_run(&format!("{problem} --heuristic {name}"), &feed));
            assert_eq!(fields(last, "value guarantee"), fields(&real, "value guarantee"));
            assert_eq!(fields(last, "whole_shift first_seq last_seq"), json!([true, 1, 600]));
            assert_eq!(last["dock_ratio_low"].is_number(), problem.contains("max-open"));
            assert_has(&run.stderr, &format!("{name} would have reached {}", real["value"]));
        }
    }
}

#[test]
fn the_saving_is_positive_for_the_better_heuristic_under_either_goal() {
    for (flags, feed, expected, words) in [
        (
            "--heuristic next-fit --shadow first-fit",
            "60\n70\n40\n30\n",
            json!([2, 3, 1]),
            "1 better than the real 3",
        ),
        ("--shadow next-fit", "60\n70\n40\n30\n", json!([3, 2, -1]), "1 worse than the real 2"),
        (
            "--goal cover --heuristic harmonic --shadow first-fit",
            "80\n20\n",
            json!([1, 0, 1]),
            "1 better than the real 0",
        ),
    ] {
        let scratch = Scratch::new();
        let run = scratch.run(&format!("run --bins 100 --ratio-log log {flags}"), feed);
        assert_has(run.stderr.lines().last().unwrap(), words);
        assert_eq!(
            fields(json_lines(&scratch.read("log")).last().unwrap(), "value real_value saving"),
            expected
        );
    }
}

#[test]
fn one_added_by_reload_says_what_it_covers_and_has_the_next_shift_whole() {
    let (scratch, early, late) = (Scratch::new(), random_feed(2, 40), random_feed(3, 12));
    configure(&scratch, "first-fit", "'next-fit', 'harmonic'", "");
    let mut daemon = scratch.start("-c stowd.toml --ratio-log log --set ratio.every=1h");
    daemon.ask(&early);
    let before = scratch.ctl("status")[0]["value"].as_u64().unwrap();
    configure(&scratch, "first-fit", "'best-fit', 'next-fit'", "");
    scratch.ctl("reload");
    daemon.ask(&late);

    let (shadows, keys) = (settled(&scratch), "heuristic whole_shift first_seq last_seq items value");
    let alone = real_run("--bins 100 --heuristic best-fit", &late);
    let kept = real_run("--bins 100 --heuristic next-fit", &(early + &late));
    assert_eq!(shadows.len(), 2);
    assert_eq!(fields(&shadows[0], keys), json!(["best-fit", false, 41, 52, 12, alone["value"]]));
    assert_eq!(fields(&shadows[1], keys), json!(["next-fit", true, 1, 52, 52, kept["value"]]));
    assert_eq!(shadows[0]["real_value"], scratch.ctl("status")[0]["value"].as_u64().unwrap() - before);
    assert_has(scratch.try_ctl("status").ok(), "on items 41 to 52");

    scratch.ctl("new-shift");
    daemon.ask("50\n70\n50");
    assert_eq!(daemon.finish(), Some(0));
    let lines = shadow_lines(&scratch, "best-fit");
    let optimum = scratch.run("solve --bins 100", &late).lines()[0]["optimum_low"].as_f64();
    assert!(lines[0]["optimum_low"].as_f64() <= optimum && optimum <= lines[0]["optimum_high"].as_f64());
    assert_eq!(fields(&lines[0], keys), fields(&shadows[0], keys));
    assert_eq!(
        fields(&lines[1], "shift whole_shift first_seq value optimum_low"),
        json!([2, true, 53, 2, 2])
    );
    assert_eq!(shadow_lines(&scratch, "harmonic"), Vec::<Value>::new());
}

#[test]
fn it_goes_into_a_shift_that_a_reload_begins() {
    let scratch = Scratch::new();
    configure(&scratch, "first-fit", "'best-fit'", "[input]\nunit = 'kg'");
    let mut daemon = scratch.start("-c stowd.toml --ratio-log log --set ratio.every=1h");
    for change in ["[input]\nunit = 'lb'", "goal = 'cover'"] {
        daemon.ask("60\n70");
        configure(&scratch, "first-fit", "'best-fit'", change);
        scratch.ctl("reload");
    }
    daemon.ask("60\n40");
    daemon.finish();
    let lines = shadow_lines(&scratch, "best-fit");
    let lines = Vec::from_iter(lines.iter().map(|line| fields(line, "shift whole_shift value real_value")));
    assert_eq!(lines, [json!([1, true, 2, 2]), json!([2, true, 2, 2]), json!([3, true, 1, 1])]);
}

#[test]
fn when_covering_an_item_that_it_cannot_remove_leaves_its_ratio_valid() {
    let scratch = Scratch::new();
    let mut daemon =
        scratch.start("--bins 100 --goal cover --heuristic harmonic --shadow first-fit --ratio-log log");
    daemon.ask("80\n20");
    scratch.ctl("remove 2");
    daemon.finish();
    let line = shadow_lines(&scratch, "first-fit").pop().unwrap();
    assert_eq!(fields(&line, "not_removed value optimum_low optimum_high"), json!([1, 1, 1, 1]));
}

#[test]
fn it_follows_changed_limits_and_a_restart() {
    let (shadowed, real) = (Scratch::new(), Scratch::new());
    for (scratch, heuristic, shadows) in [(&shadowed, "next-fit", "'best-fit'"), (&real, "best-fit", "")] {
        let start = || scratch.start("-c stowd.toml --state state.db --no-ratio");
        configure(scratch, heuristic, shadows, "max_open = 8\norder = 'resort'\nmax_lift = 0");
        let mut daemon = start();
        daemon.ask(&random_feed(4, 100));
        configure(scratch, heuristic, shadows, "max_open = 2\norder = 'resort'");
        scratch.ctl("reload");
        daemon.ask(&random_feed(5, 100));
        daemon.kill();
        configure(scratch, heuristic, shadows, "max_open = 4\norder = 'resort'\nmax_lift = 1");
        daemon = start();
        daemon.ask(&random_feed(6, 100));
        let status = (settled(scratch), scratch.ctl("status").remove(0)).1;
        scratch.write("status", status.to_string());
    }
    let [shadowed, real] = [shadowed, real].map(|scratch| json_lines(&scratch.read("status")).remove(0));
    let expected = json!([true, 300, real["value"], shadowed["value"]]);
    assert_eq!(fields(&shadowed["shadows"][0], "whole_shift items value real_value"), expected);
}

#[test]
fn it_obeys_every_limit_and_learns_from_the_shift_before() {
    for audit in Audit::every_limit().filter(|audit| audit.max_open.is_some()).chain([Audit::PLAIN]) {
        let name = if audit.max_open.is_some() { "best-fit" } else { "adaptive" };
        let (scratch, feed) = (Scratch::new(), weighed_feed(7, 800));
        let mut daemon =
            scratch.start(&format!("{} --heuristic {name} --shadow {name} --no-ratio", audit.flags()));
        for part in feed.chunks(400) {
            scratch.ctl("new-shift");
            daemon.ask(&part.concat());
            let (shadow, value) = (&settled(&scratch)[0], &scratch.ctl("status")[0]["value"]);
            assert_eq!(
                fields(shadow, "items value real_value fallbacks"),
                json!([400, value, value, 0]),
                "{audit:?}"
            );
        }
    }
}

#[test]
fn a_removed_item_leaves_its_bins_too_unless_they_have_closed() {
    let scratch = Scratch::new();
    let flags = "--bins 100 --shadow best-fit --shadow next-fit --state state.db --no-ratio";
    let mut daemon = scratch.start(flags);
    // Next fit closes the first bin for the second item.
    daemon.ask("60\n70");
    scratch.ctl("remove 1");
    daemon.ask("20");
    let keys = "items value real_value not_removed";
    let expected = [json!([2, 1, 1, 0]), json!([3, 2, 1, 1])];
    assert_eq!(Vec::from_iter(settled(&scratch).iter().map(|shadow| fields(shadow, keys))), expected);
    daemon.kill();
    // With no control socket nothing more can be removed, but the stored removal counts.
    let summary = scratch.run(&format!("run {flags}"), "").stderr;
    assert_has(&summary, "best-fit would have reached 1,");
    assert_has(&summary, "1 worse than the real 1, still counting 1 removed item");
}

#[test]
fn its_bins_close_when_idle_but_not_with_a_real_one_that_is_closed_by_hand() {
    let scratch = Scratch::new();
    configure(&scratch, "first-fit", "'best-fit'", "");
    let (mut daemon, mut watch) = (scratch.start("-c stowd.toml --no-ratio"), scratch.watch());
    daemon.ask("30");
    scratch.ctl("close 1");
    watch.next_of_type("close");
    daemon.ask("30");
    assert_eq!(fields(&settled(&scratch)[0], "value real_value"), json!([1, 2]));
    configure(&scratch, "first-fit", "'best-fit'", "close_idle = '10ms'");
    scratch.ctl("reload");
    assert_eq!(watch.next_of_type("close")["reason"], "idle");
    daemon.ask("30");
    assert_eq!(fields(&settled(&scratch)[0], "value real_value"), json!([2, 3]));
}

#[test]
fn one_that_keeps_failing_is_set_aside_until_a_reload() {
    // The plugin fails on a size of 14.
    let (scratch, feed) = (Scratch::new(), "14\n".repeat(60));
    scratch.compile("tests/fixtures/unruly.c", "unruly.so", &[]);
    let mut daemon = scratch.start("--bins 100 --no-ratio --shadow unruly.so --shadow next-fit");
    assert_eq!(daemon.ask(&feed), scratch.run("run --bins 100 --no-ratio", &feed).lines());
    assert_has(&daemon.await_log("SET ASIDE"), "failed 50 times");
    assert_eq!(column(&settled(&scratch), "set_aside"), json!([true, false]));
    assert_has(scratch.try_ctl("status").ok(), "unruly failed 50 times");

    scratch.ctl("reload");
    daemon.ask("20");
    assert_eq!(fields(&settled(&scratch)[0], "set_aside whole_shift items"), json!([false, false, 1]));
    assert_eq!(daemon.finish(), Some(0));
}

#[test]
fn one_that_stands_still_holds_up_no_reply_and_then_gets_every_item() {
    // The plugin stands still on a size of 98 until there is a file named `go`.
    let (scratch, items) = (Scratch::new(), 100_001);
    scratch.compile("tests/fixtures/unruly.c", "unruly.so", &[]);
    scratch.write("feed", format!("98\n{}", "100\n".repeat(items - 1)));
    let mut command = scratch.command(
        "run feed --bins 100 --no-ratio --shadow unruly.so --socket feed.sock --control control.sock",
    );
    let mut daemon = Daemon::spawn(command.stdout(std::process::Stdio::null()));
    daemon.await_log("has ended");
    scratch.write("go", "");
    let expected = json!([true, items, items, items, items]);
    assert_eq!(fields(&settled(&scratch)[0], "whole_shift last_seq items value real_value"), expected);
}

#[test]
fn one_that_cannot_serve_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch
        .run("run --shadow bset-fit", "")
        .fails(2, "heuristic.shadows: unknown heuristic \"bset-fit\"; did you mean");
    scratch.run("check --shadow woeginger-zhang", "").fails(2, "woeginger-zhang does not support pack");
    scratch.run("run --shadow best-fit --shadow best-fit", "").fails(2, "two shadows are called best-fit");

    configure(&scratch, "first-fit", "'best-fit'", "");
    scratch.run("run -c stowd.toml --shadow=", "50\n").ok();
    let _daemon = scratch.start("-c stowd.toml");
    configure(&scratch, "first-fit", "'missing.so'", "");
    scratch.try_ctl("reload").fails(1, "missing.so");
    assert_eq!(column(&settled(&scratch), "heuristic"), json!(["best-fit"]));
}

#[test]
fn the_metrics_the_page_and_a_report_show_it() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 100 --shadow next-fit --http 127.0.0.1:0 --state state.db");
    let address = daemon.page_address();
    daemon.ask("60\n70\n40\n30");
    settled(&scratch);
    let metrics = http_request(&address, "GET /metrics", "localhost");
    for (name, value) in [
        ("value", 3),
        ("saving", -1),
        ("items", 4),
        ("behind_items", 0),
        ("whole_shift", 1),
        ("set_aside", 0),
    ] {
        assert_has(&metrics, &format!("stowd_shadow_{name}{{heuristic=\"next-fit\"}} {value}\n"));
    }
    let shown = "\"shadows\":[{\"heuristic\":\"next-fit\",\"items\":4,\"value\":3,";
    assert_has(&http_request(&address, "GET /", "localhost"), shown);
    daemon.finish();
    assert_has(scratch.run("report --state state.db", "").ok(), shown);
}
