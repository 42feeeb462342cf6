//! The settings that say what a feed is, and `stowd check FEED`.

use crate::support::*;

#[test]
fn a_benchmark_file_gives_its_bin_size_to_every_command() {
    let scratch = Scratch::new();
    for feed in ["4\n150\n90\n90\n60\n60\n", "2\r\n150\r\n90\t2\r\n60\t2\r\n"] {
        scratch.write("instance.txt", feed);
        for (path, input) in [("instance.txt", ""), ("-", feed)] {
            let run = |command| scratch.run(&format!("{command} {path} --format bpplib --order free"), input);
            assert_eq!(column(&run("run").lines(), "capacity"), json!([150, 150, 150, 150]));
            assert_eq!(run("solve").lines()[0]["optimum_high"], 2);
            assert_has(run("compare").ok(), "4 items; pack with order free and bins of 150");
            assert_has(run("check").ok(), "bins of 150");
        }
    }
    assert_has(
        &scratch.run("solve instance.txt --format bpplib --bins 99", "").stderr,
        "take the place of problem.bins",
    );
    scratch.run("solve --format bpplib", "3\n150\n90\n").fails(1, "announces 3");
    scratch.run("run --format bpplib", "id,size\n").fails(1, "standard input: line 1");
}

#[test]
fn a_list_that_starts_with_its_own_length_draws_a_warning() {
    let warnings = |command, feed| Scratch::new().run(&format!("{command} --bins 100"), feed).stderr;
    for feed in ["3\n150\n90\n60\n60\n", "2\n100\n90 2\n60 2\n", "3\n90\n60\n60\n"] {
        assert_has(&warnings("solve", feed), "--format bpplib");
        assert_has(&warnings("compare", feed), "--format bpplib");
    }
    assert_eq!(warnings("solve", "5\n90\n60\n60\n"), "");
}

#[test]
fn a_pattern_comes_from_the_config_and_is_checked_at_start() {
    let scratch = Scratch::new();
    scratch.write("stowd.toml", "[input]\npattern = '^NET +(?<size>.+)'\n");
    let replies = scratch.run("run -c stowd.toml --bins 100", "GROSS 7.5 kg\nNET   7.0 kg\n").lines();
    assert_eq!(column(&replies, "size"), json!([null, 7]));
    scratch.run("run --pattern (?<size>", "").fails(2, "unclosed group");
    scratch.run("run --pattern (.+)", "").fails(2, "group named size");
    scratch.run("run --format cass", "").fails(2, "cas, sbi");
}

#[test]
fn a_size_that_is_refused_from_a_guessed_column_names_it() {
    let replies = Scratch::new().run("run --bins 100", "id,Length\nA,900\n").lines();
    assert_has(replies[0]["reason"].as_str().unwrap(), "\"Length\" was guessed");
}

#[test]
fn check_shows_how_a_feed_is_read_and_places_nothing() {
    let scratch = Scratch::new();
    let feed = "Part;Length (cm);Qty\nrail;9,5;3\nlong;500;1\n";
    let shown = scratch.run("check - --bins 1000 --unit mm --id-column part --state state.db", feed);
    for part in [
        "format:   csv",
        "size from \"Length (cm)\" (guessed), id from \"Part\"",
        "not used: \"Qty\"",
        "unit:     mm",
        "reject: line 3: size 5000 exceeds",
        "warning: line 2: column \"Qty\"",
    ] {
        assert_has(shown.ok(), part);
    }
    assert!(shown.stdout.lines().any(|line| line.split_whitespace().eq(["2", "rail", "-", "95", "95", "1"])));
    assert!(!scratch.path("state.db").exists());
    scratch.run("check -", "id,weight,height\nA,1,2\n").fails(1, "input.size_column");
}

#[test]
fn check_warns_of_a_feed_of_which_nothing_would_be_placed() {
    for (feed, warns) in [("50\n60\n", true), ("", true), ("50\n0.5\n", false)] {
        let shown = Scratch::new().run("check -", feed);
        assert_eq!(shown.ok().contains("warning: nothing that was read would be placed"), warns, "{feed:?}");
    }
}

#[test]
fn a_setting_that_the_feed_cannot_obey_is_named_by_run_and_check() {
    let flags = "--bins 100 --lane-column depot --rank-column r";
    let run = Scratch::new().run(&format!("run {flags}"), "A 50\n30\n");
    assert_eq!(column(&run.lines(), "size"), json!([50, 30]));
    let with_feed = Scratch::new().run(&format!("check - {flags}"), "A 50\n30\n").stdout;
    let without = Scratch::new().run(&format!("check {flags} --format cas"), "").stderr;
    for text in [run.stderr, with_feed, without] {
        assert_has(&text, "input.lane_column is set but has no effect");
        assert_has(&text, "input.rank_column is set but has no effect");
    }
}

#[test]
fn a_device_with_no_line_end_and_no_unit_is_read_by_its_settings() {
    let scratch = Scratch::new();
    let input = "line_end = '\\x20'\nfeed_unit = 'g'\nunit = 'kg'\ncontinuous = true\nmin_size = 0.5\n";
    scratch.write("stowd.toml", format!("[input]\n{input}"));
    let replies = scratch.run("run -c stowd.toml --bins 100", "400 400 7250 7250 400 3100 3100").lines();
    assert_eq!(column(&replies, "size"), json!([7.25, 3.1]));
    scratch.run("run --line-end 5", "").fails(2, "cut numbers");
}

#[test]
fn check_lists_nested_keys_that_it_passes_over() {
    let shown = Scratch::new().run("check - --bins 9", "{\"size\":1,\"to\":{\"depot\":4}}\n{\"size\":2}\n");
    assert_has(shown.ok(), "not used: \"to.depot\"");
}

/// A Toledo frame with no checksum, and then ETX, the byte of Ctrl-C.
fn toledo(hundredths: u32, is_moving: bool) -> String {
    format!("\x02,{} {hundredths:06}000000\r\x03", if is_moving { '8' } else { '0' })
}

#[test]
fn a_scale_that_repeats_itself_on_a_terminal_gives_one_item_for_each_weighing() {
    let scratch = Scratch::new();
    let scale = Terminal::plug_in(&scratch, "scale");
    let mut daemon = scratch.start("scale --serial 9600 --format toledo --continuous --unit g --bins 50000");
    for (seq, weight) in [(1, 725), (2, 725), (3, 310)] {
        scale.send(
            &[toledo(0, false), toledo(120, true), toledo(weight + 9, true), toledo(weight, false)].concat(),
        );
        let reply = daemon.next();
        assert_eq!((&reply["seq"], &reply["size"]), (&json!(seq), &json!(weight * 10)));
        scale.send(&[toledo(weight, false).repeat(20), toledo(200, true)].concat());
    }
    assert_eq!(scale.echoed(), "");
    assert_eq!(daemon.stop(), Some(0));
    assert_has(&daemon.log, "placed 3 items");
}

#[test]
fn a_first_frame_is_answered_though_no_checksum_follows_it() {
    let scratch = Scratch::new();
    let scale = Terminal::plug_in(&scratch, "scale");
    let mut daemon = scratch.start("scale --serial 9600 --format toledo --bins 50");
    scale.send("\x02,0 000725000000\r");
    assert_eq!(daemon.next()["size"], 7.25);
    assert_eq!(daemon.stop(), Some(0));
}

#[test]
fn check_listens_to_a_scale_for_a_few_readings() {
    let scratch = Scratch::new();
    let scale = Terminal::plug_in(&scratch, "scale");
    let mut check = scratch.command("check scale --bins 100");
    let mut check = Daemon::spawn(check.stdout(std::fs::File::create(scratch.path("shown")).unwrap()));
    check.await_log("listening");
    scale.send(&toledo(725, false).repeat(10));
    assert_eq!(check.finish(), Some(0));
    for part in ["toledo (found by auto)", "7.25", "input.continuous"] {
        assert_has(&scratch.read("shown"), part);
    }
}
