//! `stowd ctl remove`

use crate::support::*;

const DOCK: &str = "--bins 100 --state state.db --dedupe --no-ratio";

#[test]
fn a_bin_is_as_if_the_item_had_never_been_there_also_after_a_kill() {
    let (scratch, flags) =
        (Scratch::new(), format!("{DOCK} --max-weight 50 --weight-column w --bears-column b"));
    let mut daemon = scratch.start(&flags);
    daemon.send("id,size,w,b\n");
    daemon.ask("A,40,10,");
    let before = scratch.ctl("bins");
    daemon.ask("B,5,30,0");
    let mut watch = scratch.watch();
    let mut event = scratch.ctl("remove 2").remove(0);
    assert_eq!(watch.next(), event);
    event["time"].take();
    let expected = json!({ "type": "remove", "time": null, "seq": 2, "id": "B", "size": 5, "weight": 30,
                           "bin": 1, "items": 1, "load": 40, "capacity": 100, "bin_weight": 10 });
    assert_eq!((event, scratch.ctl("bins")), (expected, before.clone()));
    daemon.kill();

    let mut daemon = scratch.start(&flags);
    assert_eq!(scratch.ctl("bins"), before);
    daemon.send("id,size,w,b\n");
    let again = daemon.ask("B,35,40,\nB,35,40,\nB,35,41,");
    assert_eq!(column(&again, "seq"), json!([3, 3, null]));
    assert_eq!([&again[0]["bin"], &again[0]["level"], &again[0]["bin_weight"]], [1, 2, 50]);
    assert_eq!(scratch.query("SELECT json_array(seq, level) AS row FROM load_list"), json!([[1, 1], [3, 2]]));
    assert_eq!(scratch.query("SELECT load AS row FROM bins"), json!([75.0]));
}

#[test]
fn an_emptied_bin_does_not_count_and_frees_its_position() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(&format!("{DOCK} --max-open 2"));
    daemon.ask("60\n70");
    assert_has(scratch.try_ctl("remove 2").ok(), "removed from bin 2, which is empty");
    let reply = daemon.ask("80").remove(0);
    assert!(reply["bin"] == 3 && reply["closed"].is_null());
    let status = scratch.ctl("status").remove(0);
    assert_eq!(
        [&status["value"], &status["items"], &status["open_bins"], &status["closed_bins"]],
        [2, 2, 2, 0]
    );
    assert_eq!(scratch.query("SELECT bin AS row FROM bins"), json!([1, 3]));
    daemon.kill();
    // Neither of these has a control socket, and both replay the removal.
    assert_eq!(scratch.run(&format!("run {DOCK}"), "20\n").lines()[0]["load"], 80);
    scratch.run("report --state state.db", "").ok();
    assert_eq!(scratch.run("report --state state.db --format csv", "").ok().lines().count(), 4);
}

#[test]
fn an_item_that_is_in_no_open_bin_is_refused() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(DOCK);
    daemon.ask("10");
    scratch.ctl("new-shift");
    daemon.ask("100\n30\n20");
    scratch.ctl("remove 4");
    scratch.ctl("close 3");
    for (seq, why) in
        [(1, "earlier shift"), (2, "has closed"), (3, "has closed"), (4, "removed"), (9, "no item")]
    {
        scratch.try_ctl(&format!("remove {seq}")).fails(1, why);
    }
    daemon.kill();
    let _daemon = scratch.start(DOCK);
    assert_eq!(scratch.ctl("status")[0]["items"], 2);
}

#[test]
fn a_resent_row_places_the_piece_that_was_removed() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(&format!("{DOCK} --quantity-column n"));
    let mut send_row = || {
        daemon.send("{\"id\":\"A\",\"size\":10,\"n\":3}\n");
        column(&[daemon.next(), daemon.next(), daemon.next()], "seq")
    };
    assert_eq!(send_row(), json!([1, 2, 3]));
    scratch.ctl("remove 1");
    assert_eq!([send_row(), send_row()], [json!([2, 3, 4]), json!([2, 3, 4])]);
    scratch.ctl("remove 2");
    scratch.ctl("remove 3");
    assert_eq!(send_row(), json!([4, 5, 6]));
    (4..=6).for_each(|seq| _ = scratch.ctl(&format!("remove {seq}")));
    let single = "{\"id\":\"A\",\"size\":10,\"n\":1}\n";
    assert_eq!(column(&daemon.ask(&single.repeat(2)), "seq"), json!([7, 7]));
}

#[test]
fn every_heuristic_goes_on_from_the_real_bins() {
    let scratch = Scratch::new();
    for goal in ["pack", "cover"] {
        for plugin in scratch.run(&format!("plugins --json --bins 100 --goal {goal}"), "").lines() {
            if plugin["applicable"] == false {
                continue;
            }
            let name = plugin["name"].as_str().unwrap();
            let mut daemon =
                scratch.start(&format!("--bins 100 --no-ratio --goal {goal} --heuristic {name}"));
            let mut removed = 0;
            for seed in 0..6 {
                let replies = daemon.ask(&random_feed(seed, 15));
                assert!(replies.iter().all(|reply| reply["fallback"].is_null()), "{name} {goal}");
                removed +=
                    usize::from(scratch.try_ctl(&format!("remove {}", replies[14]["seq"])).code == Some(0));
            }
            assert!(removed > 0, "{name} {goal}");
        }
    }
}
