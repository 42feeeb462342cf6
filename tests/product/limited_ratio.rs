//! The optimum under a bin's limits, after a removal, and across a change of `max_lift`.

use crate::support::*;

const OPTIMA: &str = "optimum_low optimum_high dock_optimum_low dock_optimum_high";

/// The last line of each of these scopes.
fn last_lines<const N: usize>(scratch: &Scratch, scopes: [&str; N]) -> [Value; N] {
    let log = json_lines(&scratch.read("log"));
    scopes.map(|scope| log.iter().rfind(|line| line["scope"] == scope).unwrap().clone())
}

#[test]
fn a_removal_brings_a_line_without_the_item_also_after_a_restart() {
    let scratch = Scratch::new();
    let flags = "--bins 100 --ratio-log log --state state.db --set ratio.every=10ms --shadow best-fit";
    let mut daemon = scratch.start(flags);
    daemon.ask("60\n70\n80\n90");
    while !daemon.await_log("shadow ratio").contains("4 items") {}
    scratch.ctl("remove 2");
    daemon.await_log("shadow ratio");
    let check = |bins: u64| {
        for line in last_lines(&scratch, ["window", "history", "shadow"]) {
            assert_eq!(
                fields(&line, "items value optimum_low optimum_high"),
                json!([bins, bins, bins, bins]),
                "{line}"
            );
        }
    };
    check(3);
    scratch.ctl("remove 4");
    daemon.kill();
    scratch.run(&format!("run {flags}"), "").ok();
    check(2);
}

#[test]
fn an_item_counts_with_the_max_lift_that_it_came_under() {
    let scratch = Scratch::new();
    let configure =
        |max_lift| scratch.configure("first-fit", &format!("order = 'resort'\nmax_lift = {max_lift}"));
    configure(0);
    let mut daemon = scratch.start("-c stowd.toml --ratio-log log --time-limit 100s");
    daemon.ask("1\n2\n3");
    configure(9);
    scratch.ctl("reload");
    daemon.ask("4\n5\n6");
    daemon.finish();
    let lines = last_lines(&scratch, ["history", "window"])
        .map(|line| fields(&line, "value optimum_low optimum_high"));
    assert_eq!(lines, [json!([3, 3, 3]), json!([1, 1, 1])]);
}

#[test]
fn the_log_solve_and_compare_agree_under_every_limit_and_after_a_removal() {
    for (seed, audit) in (0..).zip(Audit::every_limit()) {
        let (scratch, mut feed) = (Scratch::new(), weighed_feed(seed, 9));
        let flags = format!("{} --time-limit 100s", audit.flags());
        let mut daemon = scratch.start(&format!("{flags} --ratio-log log --set ratio.every=1h"));
        daemon.ask(&feed.concat());
        let removed = (1..=feed.len()).find(|seq| scratch.try_ctl(&format!("remove {seq}")).code == Some(0));
        feed.remove(removed.expect("some bin is open") - 1);
        daemon.finish();

        let solved = scratch.run(&format!("solve {flags}"), feed.concat()).lines().remove(0);
        let compared = scratch.run(&format!("compare --json {flags}"), feed.concat()).lines();
        assert_eq!(solved["exact"], true, "{flags}");
        for line in last_lines(&scratch, ["window", "history"]).iter().chain(&compared) {
            assert_eq!(fields(line, OPTIMA), fields(&solved, OPTIMA), "{flags}: {line}");
            assert!(
                line["items"] == 8 && line["ratio_low"].as_f64().is_none_or(|ratio| ratio >= 1.0),
                "{flags}: {line}"
            );
        }
    }
}

#[test]
fn solve_gives_each_bin_its_weights_and_its_cost() {
    let flags = "--bins 100,50 --costs 10,6 --max-weight 30 --weight-column kg --order free";
    let solved =
        Scratch::new().run(&format!("solve {flags}"), "size,kg\n10,20\n20,25.5\n30,10\n").lines().remove(0);
    assert_eq!(fields(&solved, "optimum_low optimum_high"), json!([1.2, 1.2]));
    let mut bins = solved["bins"].as_array().unwrap().clone();
    bins.sort_by_key(|bin| bin["items"][0].as_u64());
    let bins = Vec::from_iter(bins.iter().map(|bin| fields(bin, "capacity cost items weights weight")));
    assert_eq!(bins, [json!([50, 6, [1, 3], [20, 10], 30]), json!([50, 6, [2], [25.5], 25.5])]);
}

#[test]
fn an_experiment_feels_each_limit() {
    let scratch = Scratch::new();
    // These sizes all fit one bin, so first fit is perfect unless a limit binds.
    let command = "experiment --json --items 8 --runs 200 --kind discrete --sizes 0.1 --time-limit 100s";
    let row = |flags: &str| scratch.run(&format!("{command} {flags}"), "").lines().remove(0);
    assert_eq!(fields(&row("--max-items 3"), "mean_ratio unproven"), json!([1, 0]));
    for flags in ["--max-weight 50", "--set input.bears_column=bears", "--bins 1,0.8 --costs 10,9"] {
        let row = row(flags);
        assert!(row["mean_ratio"].as_f64().unwrap() > 1.0 && row["unproven"] == 0, "{flags}: {row}");
    }
}
