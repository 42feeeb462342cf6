//! Rows that stand for several items.

use rustix::process::Signal;

use crate::support::*;

const CUT_LIST: &str = "id,Length,Qty\nrail,30,3\nnone,40,0\nlong,500,2\ncap,10,1\n";

fn fields(replies: &[Value], keys: &[&str]) -> Vec<String> {
    let line =
        |reply: &Value| keys.iter().map(|&key| reply[key].to_string().replace('"', "")).collect::<Vec<_>>();
    replies.iter().map(|reply| line(reply).join(" ")).collect()
}

fn row(id: &str, pieces: u32) -> String {
    format!("{}\n", json!({ "id": id, "size": 1, "n": pieces }))
}

#[test]
fn each_piece_has_its_reply_and_a_rejected_row_has_one() {
    let replies = Scratch::new().run("run --bins 100 --quantity-column qty", CUT_LIST).lines();
    assert_eq!(
        fields(&replies, &["id", "piece", "pieces", "code"]),
        [
            "rail 1 3 null",
            "rail 2 3 null",
            "rail 3 3 null",
            "none null null invalid_quantity",
            "long null null too_large",
            "cap 1 1 null"
        ]
    );
    assert_has(replies[4]["reason"].as_str().unwrap(), "pieces 1 to 2");
}

#[test]
fn solve_and_compare_count_the_pieces() {
    let scratch = Scratch::new();
    let solved = &scratch.run("solve --bins 50 --order free --quantity-column qty", CUT_LIST).lines()[0];
    assert_eq!(
        fields(std::slice::from_ref(solved), &["items", "rejected", "optimum_high", "warnings"]),
        ["4 2 3 null"]
    );
    assert_has(scratch.run("compare --bins 50 --quantity-column qty", CUT_LIST).ok(), "4 items");
    let resent = scratch.run(
        "solve --bins 9 --set input.dedupe=true --quantity-column n",
        row("A", 3) + &row("A", 3) + &row("A", 4),
    );
    assert_eq!(fields(&resent.lines(), &["items", "rejected"]), ["3 1"]);
}

#[test]
fn an_unused_quantity_draws_a_warning_at_once_and_in_the_summary() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 100");
    daemon.send("id,Length,Qty\nrail,30,3\n");
    assert_eq!(daemon.next().get("piece"), None);
    daemon.await_log("input.quantity_column");
    assert_eq!(daemon.finish(), Some(0));
    let summary = daemon.log.split("placed 1 item ").nth(1).unwrap();
    assert_has(summary, "input.quantity_column");
    for command in ["solve", "compare"] {
        let finished = scratch.run(&format!("{command} --bins 1000"), CUT_LIST);
        assert_has(finished.ok(), "input.quantity_column");
        assert_has(&finished.stderr, "input.quantity_column");
    }
}

#[test]
fn rows_keep_their_order_over_many_turns_and_to_the_end_of_an_array() {
    let feed = format!("[{},{},{}]", row("A", 9000).trim(), row("B", 1).trim(), row("C", 9000).trim());
    let replies = Scratch::new().run("run --bins 100 --no-ratio --quantity-column n", feed).lines();
    let pieces = |id, count| (1..=count).map(move |piece| format!("{id} {piece}"));
    let expected: Vec<_> = pieces("A", 9000).chain(pieces("B", 1)).chain(pieces("C", 9000)).collect();
    assert!(fields(&replies, &["id", "piece"]) == expected);
}

#[test]
fn a_resent_row_gets_its_first_replies_and_another_quantity_is_a_conflict() {
    let feed =
        [("A", 2), ("B", 1), ("A", 2), ("B", 1), ("A", 3), ("A", 1), ("B", 2)].map(|(id, n)| row(id, n));
    let replies = Scratch::new().run("run --bins 100 --dedupe --quantity-column n", feed.concat()).lines();
    for (first, again) in replies[..3].iter().zip(&replies[3..6]) {
        let mut expected = first.clone();
        expected["duplicate"] = true.into();
        assert_eq!(again, &expected);
    }
    assert_eq!(column(&replies[6..], "code"), json!(["id_conflict", "id_conflict", "id_conflict"]));
    assert_has(replies[6]["reason"].as_str().unwrap(), "quantity 2, not 3");
}

/// Far more replies than the daemon buffers for a client that does not read them.
const LONG: u32 = 30_000;
const SERVE: &str = "--bins 100 --no-ratio --socket feed.sock --quantity-column n";

#[test]
fn a_row_that_a_crash_cut_short_is_completed_when_it_is_resent() {
    let (scratch, args) = (Scratch::new(), format!("{SERVE} --dedupe --state state.db"));
    let mut daemon = scratch.start(&args);
    let mut client = Client::connect(&scratch, "feed.sock");
    let first = client.ask(row("A", LONG).trim());
    assert_eq!(Client::connect(&scratch, "feed.sock").ask(row("B", 1).trim())["type"], "place");
    daemon.kill();

    let _daemon = scratch.start(&args);
    let placed = scratch.ctl("status")[0]["items"].as_u64().unwrap() as usize - 1;
    assert!(placed < LONG as usize);
    let mut client = Client::connect(&scratch, "feed.sock");
    assert_eq!(client.ask(row("A", LONG - 1).trim())["code"], "id_conflict");
    client.send(&row("A", LONG));
    let replies = client.finish();
    assert!(column(&replies, "piece") == json!((1..=LONG).collect::<Vec<_>>()));
    assert_eq!(replies.iter().position(|reply| reply["duplicate"] != true), Some(placed));
    assert_eq!(replies[0]["seq"], first["seq"]);
    assert_eq!(scratch.ctl("status")[0]["items"], LONG + 1);
}

#[test]
fn a_long_row_lets_other_clients_in_and_a_stop_says_what_is_left() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(SERVE);
    let mut long = Client::connect(&scratch, "feed.sock");
    long.ask(row("A", LONG).trim());
    let between = Client::connect(&scratch, "feed.sock").ask(row("B", 1).trim());
    assert!(between["seq"].as_u64().unwrap() < LONG.into());
    daemon.signal(Signal::TERM);
    daemon.await_log(&format!("to {LONG} of line 1"));
    assert_eq!(daemon.finish(), Some(0));
}

#[test]
fn the_rest_of_a_row_is_rejected_if_a_reload_changes_the_unit() {
    let scratch = Scratch::new();
    scratch.write("stowd.toml", "input.unit = \"kg\"\n");
    let _daemon = scratch.start(&format!("{SERVE} -c stowd.toml"));
    let mut client = Client::connect(&scratch, "feed.sock");
    client.ask(row("A", LONG).trim());
    scratch.write("stowd.toml", "input.unit = \"lb\"\n");
    scratch.ctl("reload");
    let last = client.finish().pop().unwrap();
    assert_eq!(last["code"], "ambiguous");
    assert_has(last["reason"].as_str().unwrap(), &format!("to {LONG}"));
}
