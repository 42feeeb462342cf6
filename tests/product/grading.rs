//! `max_overfill`, `pass` and the giveaway.

use crate::support::*;

/// One gate, in which only an exact 100 counts.
const EXACT: &str = "--goal cover --order free --bins 100 --positions 1 --max-overfill 0 --pass";

fn pieces(seed: u64, count: usize) -> Vec<String> {
    let mut rng = rng(seed);
    (0..count).map(|_| format!("{}\n", rng.random_range(15..=45))).collect()
}

/// The number of batches and of passed pieces, once every reply is found within the rules.
fn audit(replies: &[Value], gates: usize, max_overfill: u64) -> (usize, usize) {
    let (mut loads, mut batches) = (std::collections::BTreeMap::new(), 0);
    for (seq, reply) in (1..).zip(replies) {
        assert!(reply["seq"] == seq && reply["fallback"].is_null(), "{reply}");
        let closed = reply["closed"].as_array().into_iter().flatten();
        for gone in closed.filter(|gone| gone["bin"] != reply["bin"]) {
            assert!(loads.remove(&gone["bin"].as_u64()).is_some(), "{reply}");
        }
        if reply["type"] == "place" {
            let (bin, capacity) = (reply["bin"].as_u64(), reply["capacity"].as_u64().unwrap());
            let load = loads.get(&bin).unwrap_or(&0) + reply["size"].as_u64().unwrap();
            loads.insert(bin, load);
            assert!(
                reply["load"] == load && load <= capacity + max_overfill && loads.len() <= gates,
                "{reply}"
            );
            if load >= capacity {
                batches += usize::from(loads.remove(&bin).is_some());
            }
        }
    }
    (batches, replies.iter().filter(|reply| reply["type"] == "pass").count())
}

#[test]
fn every_covering_heuristic_obeys_max_overfill_and_none_jams() {
    let (scratch, feed) = (Scratch::new(), pieces(1, 1500));
    let (early, late) = (feed[..1000].concat(), feed[1000..].concat());
    for problem in ["--bins 100 --order free", "--bins 100 --order free --pass", "--bins 100,40 --pass"] {
        let flags = format!("--goal cover --max-overfill 4 --max-open 4 {problem}");
        let plugins = scratch.run(&format!("plugins --json {flags}"), "").lines();
        let names =
            Vec::from_iter(plugins.iter().filter(|it| it["applicable"] == true).map(|it| &it["name"]));
        assert!(names.len() >= 7, "{names:?}");
        for name in names.iter().map(|name| name.as_str().unwrap()) {
            let run = format!("run --no-ratio --heuristic {name} {flags}");
            let replies = scratch.run(&run, early.clone() + &late).lines();
            let (_, passed) = audit(&replies, 4, 4);
            assert!(passed == 0 || problem.contains("--pass"), "{name}");
            assert!(
                replies[1000..].iter().any(|reply| reply["opened"] == true),
                "{name} {problem} has jammed"
            );
        }
    }
}

#[test]
fn an_item_passes_rather_than_evict_a_bin_until_no_likely_item_fits_that() {
    let replies =
        Scratch::new().run(&format!("run --no-ratio {EXACT}"), "A 40\nB 70\nC 60\nD 95\nE 10\n").lines();
    assert_eq!(replies[1], json!({ "type": "pass", "seq": 2, "id": "B", "size": 70 }));
    assert_eq!(fields(&replies[2], "position bin load"), json!(["1", 1, 100]));
    assert_eq!(replies[4]["closed"], json!([{ "bin": 2, "position": "1", "reason": "retired" }]));

    let replies =
        Scratch::new().run(&format!("run --no-ratio {EXACT}"), "40\n".to_owned() + &"70\n".repeat(40));
    assert_eq!(replies.lines().iter().skip(1).position(|reply| reply["type"] == "place"), Some(32));
}

#[test]
fn a_lowered_max_open_holds_from_the_next_item_even_if_that_passes() {
    let scratch = Scratch::new();
    let limit = |max_open| scratch.configure("first-fit", &format!("max_open = {max_open}"));
    limit(3);
    let flags = "--goal cover --order free --max-overfill 0 --pass --ratio-log log";
    let mut daemon = scratch.start(&format!("-c stowd.toml {flags}"));
    daemon.ask("40\n60\n60\n60\n60");
    limit(1);
    scratch.ctl("reload");
    let reply = daemon.ask("70").remove(0);
    assert_eq!(reply["type"], "pass");
    assert_eq!(column(reply["closed"].as_array().unwrap(), "reason"), json!(["evicted", "evicted"]));
    limit(3);
    scratch.ctl("reload");
    daemon.ask("40\n40\n40");
    daemon.finish();
    let line = json_lines(&scratch.read("log")).pop().unwrap();
    assert_eq!(fields(&line, "value dock_optimum_low dock_optimum_high"), json!([2, 2, 2]));
}

#[test]
fn a_passed_item_can_be_moved_to_a_floor_with_no_bins() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start(&format!("{EXACT} --no-ratio"));
    assert_eq!(column(&daemon.ask("40\n70\n60"), "type"), json!(["place", "pass", "place"]));
    assert_eq!(fields(&scratch.ctl("move 2 --to 1")[0], "bin load"), json!([2, 70]));
}

#[test]
fn an_item_that_no_bin_holds_passes_or_is_rejected() {
    let run = |flags: &str| Scratch::new().run(&format!("run --goal cover --bins 100 {flags}"), "105\n106\n");
    assert_eq!(column(&run("--max-overfill 5 --pass").lines(), "type"), json!(["place", "pass"]));
    let reject = run("--max-overfill 5").lines().remove(1);
    assert_eq!(reject["code"], "too_large");
    assert_has(reject["reason"].as_str().unwrap(), "by more than max_overfill, 5");
}

#[test]
fn the_settings_need_covering_and_a_plugin_that_declares_the_limit() {
    let scratch = Scratch::new();
    scratch.run("run --max-overfill 1", "").fails(2, "max_overfill needs goal cover");
    scratch.run("run --pass", "").fails(2, "pass needs goal cover");
    scratch.run("run --goal cover --max-overfill=-1", "").fails(2, "max-overfill");
    scratch.compile("tests/fixtures/one_slot.c", "one_slot.so", &[]);
    let run = "run --no-ratio --goal cover --plugin one_slot.so";
    scratch.run(&format!("{run} --max-overfill 1"), "").fails(2, "does not support max_overfill");
    scratch.run(&format!("{run} --pass"), "0.5\n").ok();

    scratch.compile("examples/c-plugin/last_fit.c", "last_fit.so", &[]);
    let run = "run --no-ratio --goal cover --order free --bins 100 --max-overfill 4 --plugin last_fit.so";
    assert!(audit(&scratch.run(run, pieces(2, 300).concat()).lines(), 8, 4).0 > 10);
}

#[test]
fn a_heuristic_in_a_child_process_lets_the_same_items_pass() {
    let run = "run --no-ratio --goal cover --order free --bins 100 --max-open 2 --max-overfill 1 --pass";
    let replies = |flags: &str| {
        Scratch::new().run(&format!("{run} --heuristic adaptive {flags}"), pieces(3, 400).concat()).lines()
    };
    assert!(audit(&replies(""), 2, 1).1 > 10);
    assert_eq!(replies("--isolate"), replies(""));
}

#[test]
fn a_shift_with_passed_items_resumes_as_if_never_stopped() {
    let (scratch, mut feed) = (Scratch::new(), pieces(4, 400));
    feed[7] = "500\n".into();
    let run = |state: &str, lines: &[String]| {
        scratch.run(&format!("run --no-ratio {state} {EXACT}"), lines.concat()).ok().to_owned()
    };
    let in_parts: String = feed.chunks(90).map(|part| run("--state state.db", part)).collect();
    assert_eq!(in_parts, run("", &feed));

    let passed = audit(&json_lines(&in_parts), 1, 0).1;
    assert_eq!(scratch.query("SELECT count(*) AS row FROM passed"), json!([passed]));
    assert_eq!(scratch.query("SELECT count(*) AS row FROM load_list"), json!([400 - passed]));
    let load_list = scratch.run("report --state state.db --format csv", "");
    assert_eq!(load_list.ok().lines().count(), 1 + 400 - passed);
    let rows = scratch.run("compare --state state.db --json --time-limit 10ms", "").lines();
    let first_fit = rows.iter().find(|row| row["heuristic"] == "first-fit").unwrap();
    assert_eq!(fields(first_fit, "items passed giveaway"), json!([400, passed, 0]));
}

#[test]
fn a_passed_item_is_answered_again_and_can_be_taken_back_or_moved() {
    let (scratch, flags) =
        (Scratch::new(), format!("{EXACT} --state state.db --dedupe --manifests out.jsonl"));
    let mut daemon = scratch.start(&flags);
    let replies = daemon.ask("A 40\nB 70\nB 70\nC 65\nD 5");
    assert_eq!(replies[2], json!({ "type": "pass", "seq": 2, "id": "B", "size": 70, "duplicate": true }));
    scratch.try_ctl("no-fit 2").fails(1, "has passed");
    scratch.try_ctl("move 2 --to 1").fails(1, "too far over its size");
    assert_eq!(fields(&scratch.ctl("remove 2")[0], "type seq passed"), json!(["remove", 2, true]));
    scratch.try_ctl("remove 2").fails(1, "removed");
    scratch.ctl("remove 1");
    assert_eq!(fields(&scratch.ctl("move 3 --to 1")[0], "type replaces load"), json!(["place", 3, 70]));
    daemon.kill();

    let mut daemon = scratch.start(&flags);
    assert_eq!(fields(&scratch.ctl("status")[0], "items passed"), json!([2, 0]));
    let replies = daemon.ask("C 65\nB 30");
    assert_eq!(column(&replies, "load"), json!([70, 100]));
    daemon.stop();
    let manifest = json_lines(&scratch.read("out.jsonl")).remove(0);
    assert_eq!(column(manifest["items"].as_array().unwrap(), "id"), json!(["D", "C", "B"]));
}

#[test]
fn the_giveaway_and_the_share_passed_are_told_everywhere() {
    let scratch = Scratch::new();
    let flags = "--goal cover --order free --bins 100 --max-open 1 --max-overfill 5 --pass --unit g";
    let feed = "40\n70\n61\n50\n54";
    let mut daemon = scratch.start(&format!("{flags} --http 127.0.0.1:0 --shadow next-fit"));
    let address = daemon.page_address();
    daemon.ask(feed);
    let figures = "giveaway giveaway_percent passed passed_percent";
    assert_eq!(fields(&scratch.ctl("status")[0], figures), json!([2.5, 2.5, 1, 20]));
    assert_has(scratch.try_ctl("status").ok(), "giveaway     2.5 g (2.5%) a bin\npassed       1 (20%)");
    let metrics = http_request(&address, "GET /metrics", &address);
    for line in ["giveaway 2.5", "giveaway_ratio 0.025", "passed_total 1", "passed_ratio 0.2"] {
        assert_has(&metrics, &format!("\nstowd_{line}\n"));
    }

    let run = scratch.run(&format!("run {flags} --output text"), feed);
    assert_has(run.ok(), "#2, 70 g: let it pass\n");
    assert_has(&run.stderr, "The giveaway is 2.5 g (2.5%) a bin. Of its items, 1 (20%) passed.");
    assert_has(&run.stderr, "nobody could have done better");
    let rows = scratch.run(&format!("compare {flags} --json"), feed).lines();
    let first_fit = rows.iter().find(|row| row["heuristic"] == "first-fit").unwrap();
    assert_eq!(fields(first_fit, figures), json!([2.5, 2.5, 1, 20]));
    assert_has(scratch.run(&format!("compare {flags}"), feed).ok(), "2.5 g (2.5%)");
    assert!(scratch.run("compare --bins 100 --json", feed).lines()[0].get("giveaway").is_none());
}

#[test]
fn the_summary_blames_the_stacking_rule_only_when_it_leaves_most_uncovered() {
    let summary = |flags: &str, feed: &str| {
        Scratch::new().run(&format!("run --no-ratio --goal cover --bins 100 {flags}"), feed).stderr
    };
    let rising = "30\n31\n32\n33\n34\n";
    assert_has(&summary("", rising), "100% of the load, and the stacking rule is the cause");
    assert_has(&summary("", rising), "problem.order");
    for (flags, feed) in [("--order free", rising), ("", "30\n31\n"), ("", "60\n50\n70\n")] {
        assert!(!summary(flags, feed).contains("stacking rule"), "{flags} {feed}");
    }
}

#[test]
fn the_shipped_config_grades_its_example() {
    let files = [project("config/grader.toml"), project("examples/fillets.txt")];
    let run = Finished::of(Scratch::new().command("run --no-ratio -c").args(files), b"");
    assert!(audit(&run.lines(), 8, 30).0 > 340);
    assert_has(&run.stderr, "The giveaway is ");
}

#[test]
fn adaptive_keeps_up_with_first_fit_when_lanes_share_the_floor() {
    let mut rng = rng(6);
    let item =
        |_| format!("{}\n", json!({ "size": rng.random_range(1..=100), "lane": rng.random_range(0..4) }));
    let feed: String = (0..2000).map(item).collect();
    for problem in ["pack --order stack", "pack --order free", "cover --order stack", "cover --order free"] {
        let compare = format!("compare --json --time-limit 1ms --bins 100 --positions 8 --goal {problem}");
        let rows = Scratch::new().run(&compare, &feed).lines();
        let adaptive = rows.iter().find(|row| row["heuristic"] == "adaptive").unwrap();
        let least =
            if problem.starts_with("pack") { -0.02 * adaptive["value"].as_f64().unwrap() } else { 0.0 };
        assert!(adaptive["saving"].as_f64().unwrap() > least, "{problem}: {adaptive}");
    }
}

#[test]
fn adaptive_packs_tall_stacks_on_a_shared_floor_as_first_fit_does() {
    let mut rng = rng(7);
    let item =
        |_| format!("{}\n", json!({ "size": rng.random_range(1..=100), "lane": rng.random_range(0..4) }));
    let feed: String = (0..2000).map(item).collect();
    let compare = "compare --json --time-limit 1ms --bins 2000 --positions 16";
    let rows = Scratch::new().run(compare, &feed).lines();
    let adaptive = rows.iter().find(|row| row["heuristic"] == "adaptive").unwrap();
    assert_eq!(adaptive["saving"].as_f64(), Some(0.0), "{adaptive}");
}

#[test]
fn lanes_that_share_a_graders_gates_lose_few_batches_to_each_other() {
    let mut rng = rng(5);
    let piece =
        |_| format!("{}\n", json!({ "size": rng.random_range(250..450), "lane": rng.random_range(0..2) }));
    let feed: String = (0..4000).map(piece).collect();
    let run = "run --no-ratio --goal cover --order free --bins 5000 --positions 6 --heuristic adaptive";
    let batches = audit(&Scratch::new().run(run, feed).lines(), 6, 450).0;
    assert!(batches >= 266, "{batches} of about 280");
}
