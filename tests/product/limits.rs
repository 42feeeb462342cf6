//! The limits of a bin: lifting, items, weight, what an item bears, and cost.

use crate::support::*;

/// These serve every limit; the others, those that they declare.
const SERVE_ALL: [&str; 4] = ["first-fit", "best-fit", "next-fit", "adaptive"];

#[test]
fn every_heuristic_obeys_each_limit_or_is_refused() {
    let (scratch, feed) = (Scratch::new(), weighed_feed(1, 400).concat());
    for audit in Audit::every_limit() {
        for plugin in scratch.run(&format!("plugins --json {}", audit.flags()), "").lines() {
            let name = plugin["name"].as_str().unwrap();
            let run = scratch.run(&format!("run --no-ratio --heuristic {name} {}", audit.flags()), &feed);
            if plugin["applicable"] == false && !SERVE_ALL.contains(&name) {
                run.fails(2, "does not support");
                continue;
            }
            let replies = run.lines();
            let is_placed = |reply: &Value| reply["type"] == "place" && reply["fallback"].is_null();
            assert!(replies.len() == 400 && replies.iter().all(is_placed), "{name} {audit:?}");
            Audit { first_fit: name == "first-fit", ..audit }.check(&replies);
            assert!(plugin["guarantee"].is_null() || name == "size-class", "{plugin} {audit:?}");
        }
    }
}

#[test]
fn the_fallback_obeys_each_limit() {
    let (scratch, feed) = (Scratch::new(), weighed_feed(2, 300).concat());
    scratch.compile("tests/fixtures/one_slot.c", "one_slot.so", &[]);
    for audit in Audit::every_limit() {
        let replies =
            scratch.run(&format!("run --no-ratio --plugin one_slot.so {}", audit.flags()), &feed).lines();
        assert!(replies.iter().filter(|reply| reply["fallback"] == true).count() > 50, "{audit:?}");
        audit.check(&replies);
    }
}

#[test]
fn max_lift_0_decides_as_stack_does() {
    let (scratch, feed) = (Scratch::new(), random_feed(3, 300) + &ranked_feed(4, 300).concat());
    for problem in ["--goal pack", "--goal pack --max-open 4", "--goal cover", "--goal cover --max-open 4"] {
        let lifting = format!("--bins 100 {problem} --order resort --max-lift 0");
        for plugin in scratch.run(&format!("plugins --json {lifting}"), "").lines() {
            if plugin["applicable"] == true {
                let name = plugin["name"].as_str().unwrap();
                let bins = |flags: &str| {
                    column(
                        &scratch.run(&format!("run --no-ratio --heuristic {name} {flags}"), &feed).lines(),
                        "bin",
                    )
                };
                assert_eq!(bins(&lifting), bins(&format!("--bins 100 {problem}")), "{name} {problem}");
            }
        }
    }
}

#[test]
fn an_item_that_no_bin_takes_or_that_has_no_weight_is_a_reject_that_names_the_limit() {
    let flags = "run --bins 100,60 --max-weight 20,50 --weight-column weight --weight-unit kg";
    let feed = "id,size,weight\nA,60,50\nB,61,21\nC,5,\nD,101,1\nE,5,20000 g\n";
    let replies = Scratch::new().run(flags, feed).lines();
    assert_eq!(column(&replies, "code"), json!([null, "too_heavy", "missing_weight", "too_large", null]));
    assert_eq!(column(&replies, "capacity"), json!([60, null, null, null, 100]));
    assert_eq!(column(&replies, "bin_weight"), json!([50, null, null, null, 20]));
    replies[1..3].iter().for_each(|reject| assert_has(reject["reason"].as_str().unwrap(), "max_weight"));
}

#[test]
fn a_missing_weight_names_the_limit_also_when_it_is_the_rank() {
    for feed in ["size,w\n5,\n", r#"{"size":5}"#, "5"] {
        let run = Scratch::new().run("run --bins 9 --max-weight 9 --weight-column w --rank-column w", feed);
        assert_has(&run.stdout, r#""code":"missing_weight""#);
    }
}

#[test]
fn a_combination_that_is_not_offered_is_refused_by_name() {
    for (flags, why) in [
        ("--max-lift 1", "max_lift needs order resort"),
        ("--goal cover --max-items 3", "max_items needs goal pack"),
        ("--goal cover --costs 3", "costs needs goal pack"),
        ("--order free --weight-column w --bears-column b", "bears needs order stack"),
        ("--max-weight 3", "max_weight needs input.weight_column"),
        ("--bears-column b", "needs input.weight_column"),
        ("--bins 3,2,1 --max-items 4,5", "max_items lists 2 and bins lists 3"),
        ("--costs 0", "problem.costs"),
        ("--heuristic harmonic --costs 2", "harmonic does not support costs"),
    ] {
        Scratch::new().run(&format!("run {flags}"), "").fails(2, why);
    }
}

#[test]
fn the_value_is_the_total_cost_over_that_of_the_largest_bin() {
    let scratch = Scratch::new();
    let mut daemon = scratch.start("--bins 50,100 --costs 2,8 --max-items 2 --no-ratio");
    let replies = daemon.ask("70\n40\n10");
    assert_eq!(column(&replies, "capacity"), json!([100, 50, 100]));
    assert_eq!(replies[2]["closed"], json!([{ "bin": 1, "reason": "full" }]));
    let (status, bin) = (scratch.ctl("status").remove(0), scratch.ctl("bins").remove(0));
    assert_eq!(
        json!([status["value"], status["costs"], bin["cost"], bin["max_items"]]),
        json!([1.25, [8, 2], 2, 2])
    );
}

#[test]
fn first_fit_resumes_as_if_never_stopped_under_every_limit() {
    let feed = weighed_feed(5, 300);
    for audit in Audit::every_limit() {
        let scratch = Scratch::new();
        let run = |state: &str, lines: &[String]| {
            scratch.run(&format!("run --no-ratio {state} {}", audit.flags()), lines.concat()).ok().to_owned()
        };
        let in_parts: String = feed.chunks(110).map(|part| run("--state state.db", part)).collect();
        assert_eq!(in_parts, run("", &feed), "{audit:?}");
    }
}

#[test]
fn only_max_lift_changes_within_a_shift() {
    const FLAGS: &str = "-c stowd.toml --state state.db --no-ratio";
    let scratch = Scratch::new();
    let reload = |problem: &str| {
        scratch.configure("first-fit", &format!("order = \"resort\"\n{problem}"));
        scratch.ctl("reload");
    };
    scratch.configure("first-fit", "order = \"resort\"");
    let mut daemon = scratch.start(FLAGS);
    assert_eq!(column(&daemon.ask("1\n2\n3"), "bin"), json!([1, 1, 1]));
    reload("max_lift = 1");
    assert_eq!(column(&daemon.ask("4\n2"), "bin"), json!([2, 1]));
    daemon.kill();

    let mut daemon = scratch.start(FLAGS);
    assert_eq!(column(&scratch.ctl("bins"), "highest_rank"), json!([2, null]));
    reload("max_lift = 4");
    assert_eq!(column(&daemon.ask("5"), "lifted"), json!([4]));
    assert_eq!(scratch.ctl("status")[0]["shift"], 1);
    reload("max_lift = 4\nmax_items = 9");
    assert_eq!(scratch.ctl("status")[0]["shift"], 2);
}

#[test]
fn a_shift_keeps_to_one_unit_of_weight() {
    let scratch = Scratch::new();
    let place = |flags: &str, weight: &str| {
        let run = format!("run --bins 100 --weight-column w --state state.db --no-ratio {flags}");
        scratch.run(&run, format!("size,w\n1,{weight}\n")).lines().remove(0)
    };
    assert_eq!(place("", "50 g")["bin_weight"], 50);
    assert_eq!(place("", "2 kg")["code"], "ambiguous");
    assert_eq!(place("--weight-unit g", "2 kg")["bin_weight"], 2050);
    assert_eq!(place("--unit kg", "2000 g")["bin_weight"], 2);
}

#[test]
fn the_state_file_and_the_load_list_show_weights_and_limits() {
    let scratch = Scratch::new();
    let flags =
        "--bins 0.6,1.1 --max-weight 30,50 --max-items 4 --costs 1,3 --weight-column w --bears-column b";
    let feed = "id,size,w,b\nA,0.3,10,2.5\nB,0.2,2.5,\nC,0.9,1,\n";
    scratch.run(&format!("run --state state.db --no-ratio {flags}"), feed).ok();
    assert_eq!(
        scratch.query("SELECT json_array(id, weight, bears) AS row FROM load_list ORDER BY seq"),
        json!([["A", 10.0, 2.5], ["B", 2.5, null], ["C", 1.0, null]])
    );
    assert_eq!(
        scratch.query("SELECT json_array(weight, max_weight, max_items, cost) AS row FROM bins"),
        json!([[12.5, 30, 4, 1], [1.0, 50, 4, 3]])
    );
    let list = scratch.run("report --state state.db --format csv", "");
    let ends: Vec<_> = list.ok().lines().map(|line| line.splitn(11, ',').last().unwrap()).collect();
    assert_eq!(ends, ["weight,bears,cost", "10,2.5,1", "2.5,,1", "1,,3"]);
}

#[test]
fn the_pallet_example_places_every_carton() {
    let run =
        format!("run --no-ratio -c {} {}", project("config/pallet.toml"), project("examples/cartons.csv"));
    let replies = Scratch::new().run(&run, "").lines();
    assert!(replies.len() == 200 && replies.iter().all(|reply| reply["bin_weight"].is_number()));
}
