//! The optimum under a bin's limits, after a removal, and across a change of `max_lift`.

use crate::support::*;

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
