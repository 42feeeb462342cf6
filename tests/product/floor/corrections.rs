use super::{item, items};
use crate::support::*;

const DOCK: &str = "--bins 100 --positions 3 --state state.db --dedupe --no-ratio";

#[test]
fn no_fit_closes_the_bin_and_places_the_item_anew_and_a_resent_id_gets_that() {
    for flags in [DOCK.into(), format!("{DOCK} --isolate")] {
        let scratch = Scratch::new();
        let mut daemon = scratch.start(&flags);
        daemon.ask(&items(&[("a", 10), ("a", 60), ("a", 40)]));
        let mut reply = scratch.ctl("no-fit 3").remove(0);
        let expected = json!({
            "type": "place", "position": "2", "seq": 4, "replaces": 3, "id": "a40", "lane": "a", "size": 40,
            "bin": 3, "level": 1, "load": 40, "capacity": 100, "opened": true,
            "closed": [{ "bin": 2, "position": "2", "reason": "operator" }],
        });
        assert_eq!(reply, expected);
        daemon.kill();
        reply["duplicate"] = true.into();
        assert_eq!(scratch.start(&flags).ask(&item("a", 40)), [reply]);
    }
}

#[test]
fn a_move_that_breaks_a_rule_is_refused_in_words_and_changes_nothing() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 100 --positions 5 --max-open 3 --no-ratio");
    daemon.ask(&items(&[("a", 10), ("a", 90), ("a", 30), ("a", 20), ("b", 5)]));
    let before = (scratch.ctl("bins"), scratch.ctl("status"));
    for (command, why) in [
        ("move 4 --to 1", "is larger than the top one (10) in the bin at position 1"),
        ("move 4 --to 2", "has room for 10 more, and this item is 20"),
        ("move 4 --to 4", "is for lane b, and this item is for lane a"),
        ("move 4 --to 5", "no more than 3 open"),
        ("move 4 --to 3", "at position 3 already"),
        ("move 4 --to 9", "no position \"9\""),
        ("move 4 --to-bin 7", "bin 7 is not open"),
        ("move 9 --to 1", "no item has seq 9"),
        ("no-fit 1", "alone in its bin"),
    ] {
        scratch.try_ctl(command).fails(1, why);
    }
    assert_eq!((scratch.ctl("bins"), scratch.ctl("status")), before);
}

#[test]
fn a_refused_move_names_the_limit() {
    for (limits, why) in [
        ("--order resort --max-lift 0", "more than 0 would have to be lifted"),
        ("--order free --max-weight 10", "carries only 2 more, and this item weighs 5"),
    ] {
        let scratch = Scratch::new();
        let mut daemon = scratch.start(&format!("--bins 100 --weight-column w --no-ratio {limits}"));
        daemon.ask("{\"size\":10,\"w\":8}\n{\"size\":20,\"w\":5}");
        scratch.try_ctl("move 2 --to-bin 1").fails(1, why);
        scratch.try_ctl("move 2 --to 1").fails(1, "no positions");
    }
}

#[test]
fn the_item_that_covered_a_bin_is_in_reach_until_the_position_is_used_again() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(&format!("{DOCK} --goal cover"));
    daemon.ask("60\n50");
    assert_eq!(fields(&scratch.ctl("move 2 --to 3")[0], "position bin opened"), json!(["3", 2, true]));
    assert_eq!(fields(&scratch.ctl("status")[0], "value open_bins closed_bins"), json!([0, 2, 0]));
    assert_eq!(daemon.ask("45")[0]["closed"][0]["reason"], "covered");
    assert_eq!(daemon.ask("70")[0]["position"], "1");
    scratch.try_ctl("no-fit 4").fails(1, "its bin has closed");
}

#[test]
fn with_no_positions_it_is_in_reach_until_its_lane_opens_a_bin() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 100 --no-ratio");
    daemon.ask(&items(&[("a", 60), ("a", 40), ("b", 60), ("b", 40), ("b", 10)]));
    assert_has(scratch.try_ctl("no-fit 2").ok(), "bin 1 closed (operator) [replaces item 2]");
    scratch.try_ctl("no-fit 4").fails(1, "its bin has closed");
}

#[test]
fn a_bin_that_would_have_broken_max_open_meanwhile_stays_closed() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 100 --positions 3 --max-open 1 --no-ratio");
    daemon.ask(&items(&[("b", 10), ("a", 60), ("a", 40)]));
    scratch.ctl("close 1");
    assert_eq!(daemon.ask(&item("a", 50))[0]["position"], "1");
    let reply = scratch.ctl("move 3 --to 1").remove(0);
    assert_eq!(reply["closed"], json!([{ "bin": 2, "position": "2", "reason": "operator" }]));
}

#[test]
fn taking_an_item_back_does_not_open_a_bin_beyond_max_open_either() {
    let (scratch, flags) = (Scratch::new(), format!("{DOCK} --max-open 1"));
    let mut daemon = scratch.start(&flags);
    daemon.ask(&items(&[("x", 60), ("a", 60), ("a", 40), ("x", 40), ("a", 70)]));
    daemon.kill();
    // The limit counts as it was when the items came.
    let mut daemon = scratch.start(&format!("{DOCK} --max-open 2"));
    assert_has(scratch.try_ctl("remove 3").ok(), "load 60 of 100; the bin stays closed");
    assert_eq!(fields(&scratch.ctl("manifest 2")[0], "reason load"), json!(["operator", 60]));
    daemon.kill();
    let _daemon = scratch.start(&flags);
    assert_eq!(column(&scratch.ctl("bins"), "bin"), json!([3]));
}

#[test]
fn a_bin_that_stays_closed_does_not_keep_a_later_one_closed() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 100 --order free --positions 4 --max-open 2 --no-ratio");
    daemon.ask(&items(&[("x", 90), ("y", 90), ("a", 60), ("a", 40)]));
    scratch.ctl("close 1");
    scratch.ctl("close 2");
    daemon.ask(&items(&[("a", 60), ("a", 70), ("a", 40), ("a", 10)]));
    assert_eq!(fields(&scratch.ctl("remove 7")[0], "bin reopened closes_again"), json!([4, true, null]));
    assert_eq!(column(&scratch.ctl("bins"), "bin"), json!([4, 5]));
}

#[test]
fn corrections_in_a_row_survive_a_restart() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(DOCK);
    daemon.ask("50\n30\n20");
    scratch.ctl("remove 3");
    scratch.ctl("no-fit 2");
    let bins = scratch.ctl("bins");
    daemon.kill();
    let _daemon = scratch.start(DOCK);
    assert_eq!(scratch.ctl("bins"), bins);
}

#[test]
fn a_resent_row_has_each_piece_where_it_is_now() {
    let (scratch, row) = (Scratch::new(), "{\"id\":\"R\",\"size\":40,\"q\":3}\n");
    let mut daemon = scratch.start(&format!("{DOCK} --quantity-column q"));
    let mut replies = || (daemon.send(row), [(); 3].map(|()| daemon.next())).1;
    replies();
    scratch.ctl("move 1 --to 3");
    scratch.ctl("move 4 --to 2");
    let again = replies();
    assert_eq!((column(&again, "seq"), column(&again, "piece")), (json!([5, 2, 3]), json!([1, 2, 3])));
}
