//! `compare` over several set-ups, and a stored shift as the feed of `compare` and `solve`.

use crate::support::*;

/// The value and the items lifted of `stowd run`, for bins of one size.
fn real_run(flags: &str, feed: &str) -> Value {
    let replies = Scratch::new().run(&format!("run --no-ratio {flags}"), feed).lines();
    let number = |reply: &Value, key| reply[key].as_u64().unwrap_or(0);
    let bins = replies.iter().map(|reply| number(reply, "bin")).max();
    json!([bins, replies.iter().map(|reply| number(reply, "lifted")).sum::<u64>()])
}

/// The cells of each row of the table of set-ups.
fn table_rows(text: &str) -> Vec<Vec<&str>> {
    let rows = text.lines().skip_while(|line| !line.starts_with("max_open")).skip(1);
    rows.map(|row| row.split_whitespace().collect()).collect()
}

#[test]
fn each_pair_has_its_best_heuristic_with_what_a_run_would_give() {
    let (scratch, feed) = (Scratch::new(), random_feed(1, 200));
    let command = "compare --bins 400 --order resort --max-open 2,4 --max-lift 0,1,none --time-limit 5ms";
    let (rows, table) =
        (scratch.run(&format!("{command} --json"), &feed).lines(), scratch.run(command, &feed));
    let present = real_run("--bins 400 --max-open 2", &feed)[0].as_i64().unwrap();
    assert_has(table.ok(), &format!("first-fit, max_open 2, max_lift 0: value {present},"));

    let pairs = [2, 4].into_iter().flat_map(|open| [Some(0), Some(1), None].map(|lift| (open, lift)));
    assert_eq!(table_rows(table.ok()).len(), 6);
    for ((open, lift), cells) in pairs.zip(table_rows(table.ok())) {
        let of_pair =
            Vec::from_iter(rows.iter().filter(|row| fields(row, "max_open max_lift") == json!([open, lift])));
        let lift_flag = lift.map_or(String::new(), |lift| format!("--max-lift {lift}"));
        for row in &of_pair {
            let flags = format!(
                "--bins 400 --order resort --max-open {open} {lift_flag} --heuristic {}",
                row["heuristic"].as_str().unwrap()
            );
            assert_eq!(fields(row, "value lifted"), real_run(&flags, &feed), "{flags}");
            assert_eq!(row["saving"], present - row["value"].as_i64().unwrap());
            assert!(row["dock_optimum_low"].as_f64().unwrap() <= row["value"].as_f64().unwrap());
        }
        let best = of_pair[0];
        assert!(of_pair.len() >= 3 && best["best"] == true);
        assert!(
            of_pair[1..]
                .iter()
                .all(|row| row["best"] == false && row["value"].as_u64() >= best["value"].as_u64())
        );
        let shown = [cells[0], cells[2], cells[3], cells[4], cells[6]];
        let expected = ["max_open", "heuristic", "value", "saving", "lifted"]
            .map(|key| best[key].to_string().replace('"', ""));
        assert_eq!(shown, expected);
    }
}

#[test]
fn the_present_set_up_is_the_configs_where_there_is_one() {
    let (scratch, feed) = (Scratch::new(), random_feed(2, 100));
    scratch.configure("best-fit", "max_open = 3");
    scratch.write("lifting.toml", "[problem]\nbins = 100\norder = 'resort'\nmax_lift = 3");
    for (flags, words, same_run) in [
        ("-c stowd.toml --max-open 1,2", "best-fit, max_open 3:", "--heuristic best-fit --max-open 3"),
        (
            "-c stowd.toml --order resort --max-lift 1,2",
            "best-fit, max_open 3, order stack:",
            "--heuristic best-fit --max-open 3",
        ),
        (
            "-c lifting.toml --max-open 2 --max-lift 0,1",
            "first-fit, max_open 2, max_lift 3:",
            "--order resort --max-open 2 --max-lift 3",
        ),
        (
            "-c lifting.toml --max-open 1,2",
            "first-fit, max_open none, max_lift 3:",
            "--order resort --max-lift 3",
        ),
        ("--bins 100 --set problem.max_open=5 --max-open 1,2", "first-fit, max_open 5:", "--max-open 5"),
    ] {
        let value = &real_run(&format!("--bins 100 {same_run}"), &feed)[0];
        assert_has(scratch.run(&format!("compare {flags}"), &feed).ok(), &format!("{words} value {value}"));
    }
}

#[test]
fn one_set_up_has_the_released_rows_and_a_bad_list_is_named() {
    let scratch = Scratch::new();
    let row = scratch.run("compare --json --order resort --max-open 2", "0.5\n").lines().remove(0);
    assert_eq!((row.get("max_open"), row.get("lifted")), (None, None));
    scratch.run("compare --max-open 4,0", "").fails(2, "--max-open: problem.max_open: \"0\" is not");
    scratch.run("compare --max-open 4,", "").fails(2, "the value is empty");
    scratch.run("compare --max-lift 0,1", "").fails(2, "max_lift needs order resort");
    scratch.run("solve --max-open 4,8", "").fails(2, "\"4,8\" is not a whole number");
    assert_eq!(table_rows(scratch.run("compare --max-open 4,8,4", "").ok()).len(), 2);
}

#[test]
fn a_stored_shift_brings_its_problem_and_leaves_out_removed_items() {
    for audit in Audit::every_limit().filter(|audit| audit.max_open.is_some()) {
        let (scratch, mut feed, flags) = (Scratch::new(), weighed_feed(3, 9), audit.flags());
        feed.insert(0, json!({ "id": "fallen", "size": 50, "weight": 1 }).to_string());
        let mut daemon = scratch.start(&format!("{flags} --heuristic best-fit --state state.db --no-ratio"));
        daemon.ask(&feed.remove(0));
        scratch.ctl("remove 1");
        daemon.ask(&feed.concat());
        scratch.ctl("new-shift");
        daemon.ask(&feed[0]);
        for command in ["solve", "compare --json"] {
            let stored = scratch.run(&format!("{command} --state state.db --shift 1"), "");
            let piped = scratch.run(&format!("{command} {flags} --heuristic best-fit"), feed.concat());
            let keys = "heuristic items value saving optimum_low optimum_high dock_optimum_low max_lift";
            // Heuristics that tie may come in either order.
            let of = |run: Finished| -> std::collections::BTreeSet<_> {
                run.lines().iter().map(|line| fields(line, keys).to_string()).collect()
            };
            assert_eq!(of(stored), of(piped), "{command} {flags}");
        }
        assert_eq!(
            scratch.run("solve --state state.db", "").lines()[0]["dock_bins"][0]["lines"],
            json!([11])
        );
    }
}

#[test]
fn flags_ask_what_if_of_a_stored_shift() {
    let (scratch, feed) = (Scratch::new(), random_feed(4, 50));
    scratch.write("stowd.toml", "[problem]\nbins = 7\n[state]\npath = 'state.db'");
    let flags = "--bins 100 --max-open 2 --heuristic next-fit";
    scratch.run(&format!("run {flags} --state state.db --no-ratio"), &feed).ok();
    let table =
        scratch.run("compare -c stowd.toml --shift 1 --order resort --max-open 4,8 --max-lift 1,2", "");
    assert_has(
        table.ok(),
        &format!("next-fit, max_open 2, order stack: value {}", real_run(flags, &feed)[0]),
    );

    let too_large = feed.lines().filter(|size| size.parse::<u32>().unwrap() > 60).count();
    let smaller = scratch.run("solve --state state.db --bins 60 --time-limit 10ms", "").lines();
    assert_eq!(fields(&smaller[0], "items rejected"), json!([50 - too_large, too_large]));
    scratch.run("solve --state state.db --shift 2", "").fails(1, "state.db: it holds no shift 2");
    scratch.run("solve --state missing.db", "").fails(1, "cannot read the state file missing.db");
    scratch.run("solve --shift 1", "").fails(2, "--shift needs --state");
    scratch.run("compare feed --state state.db", "").fails(2, "cannot be used with");
}

#[test]
fn a_flag_that_would_misread_a_stored_shift_is_refused() {
    let scratch = Scratch::new();
    scratch.run("run --state state.db --no-ratio --bins 100,60 --costs 3,2 --max-items 4", "50\n").ok();
    let solve = |flags: &str| scratch.run(&format!("solve --state state.db {flags}"), "");
    solve("--bins 60,100").fails(2, "problem.costs for each of its own bin sizes");
    solve("--max-weight 9 --weight-column w").fails(2, "input.weight_column is about reading a feed");
    assert_eq!(solve("--bins 50,70,100 --costs 1,5,4").lines()[0]["optimum_high"], 0.25);
}
