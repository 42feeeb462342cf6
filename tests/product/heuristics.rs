//! Every heuristic on every problem, and how heuristics are found.

use crate::support::*;

#[test]
fn every_heuristic_is_legal_on_all_it_supports_and_refused_elsewhere() {
    let scratch = Scratch::new();
    let feed = random_feed(2, 300) + &ranked_feed(3, 300).concat();
    for audit in Audit::every_problem() {
        for plugin in scratch.run(&format!("plugins --json {}", audit.flags()), "").lines() {
            let name = plugin["name"].as_str().unwrap();
            assert_eq!(plugin["origin"], stock(name).to_str().unwrap());
            let run = scratch.run(&format!("run --no-ratio --heuristic {name} {}", audit.flags()), &feed);
            if plugin["applicable"] == false {
                run.fails(2, "does not support");
                assert_has(run.stderr.split("these do: ").nth(1).unwrap(), "first-fit, harmonic, next-fit");
                continue;
            }
            let replies = run.lines();
            assert!(
                replies.len() == 600 && replies.iter().all(|reply| reply["fallback"].is_null()),
                "{name} {audit:?}"
            );
            Audit { first_fit: name == "first-fit", ..audit }.check(&replies);
        }
    }
}

#[test]
fn sum_of_squares_opens_a_bin_rather_than_give_two_the_same_room() {
    let bins = |flags: &str, feed: &str| {
        let run = format!("run --no-ratio --order free --heuristic sum-of-squares {flags}");
        column(&Scratch::new().run(&run, feed).lines(), "bin")
    };
    // In bin 4, the 3 would leave a fourth room of 1. Without a free position it must go there.
    let feed = "9\n9\n9\n6\n3\n4\n";
    assert_eq!(bins("--bins 10", feed), json!([1, 2, 3, 4, 5, 4]));
    assert_eq!(bins("--bins 10 --max-open 4", feed), json!([1, 2, 3, 4, 4, 5]));
    assert_eq!(bins("--bins 0.00001", &feed.replace('\n', "e-6\n")), json!([1, 2, 3, 4, 5, 4]));
}

#[test]
fn a_lone_binary_has_the_stock_heuristics_and_prefers_libraries() {
    let scratch = Scratch::new();
    for dir in ["bin", "lib/stowd", "mine"] {
        std::fs::create_dir_all(scratch.path(dir)).unwrap();
    }
    // Written by another process, since a forked test could keep the file open for writing.
    assert!(scratch.program("cp").args([stowd(), "bin/stowd"]).status().unwrap().success());
    let lone = |args: &str, feed: &str| {
        Finished::of(scratch.program(scratch.path("bin/stowd")).args(args.split(' ')), feed.as_bytes())
    };
    let (run, feed) = (
        "run --bins 100 --no-ratio --heuristic best-fit --set heuristic.plugin_dirs=mine",
        random_feed(4, 200),
    );
    let compiled_in = lone(run, &feed);
    assert_has(&compiled_in.stderr, "best-fit (built-in)");
    for dir in ["lib/stowd", "bin", "mine"] {
        std::fs::copy(stock("best-fit"), scratch.path(&format!("{dir}/libstowd_best_fit.so"))).unwrap();
        let loaded = lone(run, &feed);
        assert_has(&loaded.stderr, &format!("{dir}/libstowd_best_fit.so"));
        assert_eq!(loaded.ok(), compiled_in.ok());
    }
}

#[test]
fn the_c_example_compiles_and_is_found_by_name() {
    let scratch = Scratch::new();
    scratch.compile("examples/c-plugin/last_fit.c", "liblast_fit.so", &["-std=c11", "-pedantic"]);
    let flags = "--set heuristic.plugin_dirs=. --heuristic last-fit";
    for audit in Audit::every_problem() {
        let replies = scratch
            .run(&format!("run --no-ratio {flags} {}", audit.flags()), ranked_feed(5, 300).concat())
            .lines();
        assert!(replies.iter().all(|reply| reply["fallback"].is_null()));
        audit.check(&replies);
    }
    let replies = scratch.run(&format!("run --bins 100 {flags} --param depth=2"), "60\n70\n20\n80\n").lines();
    assert_eq!(
        (&replies[2]["bin"], &replies[3]["closed"]),
        (&json!(2), &json!([{ "bin": 1, "reason": "retired" }]))
    );
    scratch.run(&format!("check {flags} --param depth=0"), "").fails(2, "must be from 1 to 64");
    assert_has(scratch.run("plugins --set heuristic.plugin_dirs=.", "").ok(), "depth = 8: How many");
}

#[test]
fn guarantees_follow_the_problem() {
    let guarantee = |name: &str, flags: &str| {
        let all = Scratch::new().run(&format!("plugins --json {flags}"), "").lines();
        let plugin = all.iter().find(|plugin| plugin["name"] == name).unwrap();
        plugin["guarantee"]
            .as_f64()
            .map(|ratio| ((ratio * 1e4).round() / 1e4, plugin["guarantee_additive"].as_f64().unwrap()))
    };
    assert_eq!(guarantee("first-fit", ""), Some((2.1667, 0.0)));
    for unproven in ["--goal cover", "--max-open 8", "--bins 2,1", "--rank-column weight"] {
        assert_eq!(guarantee("first-fit", unproven), None, "{unproven}");
    }
    assert_eq!(
        [guarantee("best-fit", ""), guarantee("harmonic", ""), guarantee("two-thirds", "--goal cover")],
        [None; 3]
    );
    assert_eq!(
        guarantee("harmonic", "--order free --param classes=7 --heuristic harmonic"),
        Some((1.6944, 6.0))
    );
    assert_eq!(guarantee("woeginger-zhang", "--goal cover --order free --bins 1,0.9,0.5"), Some((1.8, 4.0)));
    assert_eq!(guarantee("woeginger-zhang", "--goal cover"), None);
    assert_eq!(guarantee("size-class", "--goal cover --bins 1,0.25"), Some((4.0, 64.0)));
}

#[test]
fn harmonic_gives_each_class_its_own_bins() {
    let bins = |flags: &str, feed| {
        let replies =
            Scratch::new().run(&format!("run --heuristic harmonic --order free {flags}"), feed).lines();
        (column(&replies, "bin"), column(&replies, "capacity"))
    };
    assert_eq!(bins("--bins 60", "31\n30\n20\n21\n16\n22\n").0, json!([1, 2, 3, 2, 3, 4]));
    assert_eq!(bins("--bins 60 --goal cover", "30\n29\n59\n20\n19\n").0, json!([1, 2, 1, 2, 3]));
    assert_eq!(bins("--bins 100,60", "61\n60\n50\n30\n").1, json!([100, 60, 100, 60]));
}
