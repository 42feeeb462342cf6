//! Devices that stowd connects to, played on loopback.

use std::io::Write;

use crate::support::*;

const RUN: &str = "-c stowd.toml --no-ratio";
const PLAIN: &str = "format = 'plain'";

fn configure(scratch: &Scratch, tables: &[String]) {
    scratch.write("stowd.toml", format!("[problem]\nbins = 100\n{}", tables.concat()));
}

fn await_states(scratch: &Scratch, states: Value) -> Vec<Value> {
    let devices = || scratch.ctl("status")[0]["devices"].as_array().cloned();
    eventually(|| devices().filter(|devices| column(devices, "state") == states))
}

#[test]
fn a_feed_over_tcp_is_waited_for_and_half_a_frame_is_never_placed() {
    let (scratch, scale) = (Scratch::new(), MockDevice::new());
    let mut daemon =
        scratch.start(&format!("tcp://{} --bins 100 --format mt-sics --no-ratio", scale.address()));
    let away = eventually(|| {
        Some(scratch.ctl("status")[0]["devices"][0].clone()).filter(|it| it["problem"].is_string())
    });
    assert_eq!(fields(&away, "state last_frame"), json!(["connecting", null]));
    for _ in 0..3 {
        scale.accept().send("S S      25.00 kg\r\nS S      2");
        assert_eq!((&daemon.next()["size"], &daemon.next()["code"]), (&json!(25), &json!("incomplete")));
    }
    let link = scale.accept();
    link.send("5.00 kg\r\n");
    assert_eq!(daemon.next()["code"], "unreadable");
    assert!(await_states(&scratch, json!(["connected"]))[0]["last_frame"].is_string());
    assert_eq!(daemon.stop(), Some(0));
    assert_eq!(link.rest(), "");
    scratch.run("run tcp://scale", "").fails(2, "has no host and port");
}

#[test]
fn a_device_gets_its_request_and_nothing_else() {
    let (scratch, once, polled) = (Scratch::new(), MockDevice::new(), MockDevice::new());
    let polling = "format = 'nci'\nsend = \"W\\r\"\npoll = '20ms'\ncontinuous = true";
    configure(
        &scratch,
        &[once.table("once", "format = 'mt-sics'\nsend = \"SR\\r\\n\""), polled.table("polled", polling)],
    );
    let mut daemon = scratch.start(RUN);
    once.accept().expect("SR\r\n");
    let (once, polled) = (once.accept(), polled.accept());
    once.send("S S      12.00 kg\r\n");
    assert_eq!(daemon.next()["size"], 12);
    for weight in ["0000.00", "0007.50", "0007.50", "0000.00", "0003.00"] {
        polled.expect("W\r");
        polled.send(&format!("\n{weight}kg\r\n00\r\x03"));
    }
    assert_eq!(column(&[daemon.next(), daemon.next()], "size"), json!([7.5, 3]));
    daemon.stop();
    assert_eq!((once.rest(), polled.rest().replace("W\r", "")), ("SR\r\n".into(), String::new()));
}

#[test]
fn silence_and_a_missing_line_end_are_reported() {
    let (scratch, [unasked, polled, endless]) = (Scratch::new(), [(); 3].map(|()| MockDevice::new()));
    let polling = "format = 'sma'\nsend = 'W'\npoll = '1s'\ncontinuous = true";
    let tables = [
        unasked.table("unasked", "format = 'mt-sics'"),
        polled.table("polled", polling),
        endless.table("endless", PLAIN),
    ];
    configure(&scratch, &tables);
    let mut daemon = scratch.start(&format!("{RUN} --http 127.0.0.1:0"));
    let page = daemon.page_address();
    let links = [unasked.accept(), polled.accept(), endless.accept()];
    links[2].send("12;13;");
    for warning in
        ["unasked: silent for 3 s; a scale", "polled: silent for 3 s after \"W\"", "has had no line end"]
    {
        if !daemon.log.contains(warning) {
            daemon.await_log(warning);
        }
    }
    await_states(&scratch, json!(["connected", "silent", "connected"]));
    assert_has(&http_request(&page, "GET /metrics", &page), "stowd_device_silent{device=\"polled\"} 1");
    links[1].send("\n 1G       0.000kg \r");
    await_states(&scratch, json!(["connected", "connected", "connected"]));
    let metrics = http_request(&page, "GET /metrics", &page);
    assert_has(&metrics, "stowd_device_connected{device=\"polled\"} 1");
    assert_has(&metrics, "stowd_device_last_frame_timestamp_seconds{device=\"polled\"}");
    assert_has(
        scratch.try_ctl("status").ok(),
        &format!("unasked at tcp://{}: connected, no frame", unasked.address()),
    );
}

#[test]
fn a_config_that_is_cut_short_among_its_devices_is_refused() {
    let (scratch, scale) = (Scratch::new(), MockDevice::new());
    configure(&scratch, &[scale.table("scale", &format!("{PLAIN}\ncontinuous = true"))]);
    let _daemon = scratch.start(RUN);
    for tables in [vec![scale.table("scale", PLAIN)], vec![]] {
        configure(&scratch, &tables);
        scratch.try_ctl("reload").fails(1, "has lost its end, which would change the devices");
    }
}

#[test]
fn a_reload_adds_changes_and_drops_devices_and_leaves_the_others_connected() {
    let (scratch, [kept, moved, target, dropped, added]) =
        (Scratch::new(), [(); 5].map(|()| MockDevice::new()));
    configure(
        &scratch,
        &[kept.table("kept", PLAIN), moved.table("moved", PLAIN), dropped.table("dropped", PLAIN)],
    );
    let mut daemon = scratch.start(&format!("{RUN} --unit kg"));
    let [kept_link, moved_link, dropped_link] = [&kept, &moved, &dropped].map(MockDevice::accept);
    dropped_link.send("9\n1");
    assert_eq!(daemon.next()["size"], 9);

    let in_grams = kept.table("kept", "format = 'plain'\nfeed_unit = 'g'");
    configure(&scratch, &[added.table("added", PLAIN), in_grams, target.table("moved", PLAIN)]);
    scratch.ctl("reload");
    assert_eq!(daemon.next()["code"], "incomplete");
    assert_eq!([moved_link.rest(), dropped_link.rest()], ["", ""]);
    let links = [kept_link, target.accept(), added.accept()];
    for (link, line, size) in [(0, "8000\n", 8), (1, "7\n", 7), (2, "6\n", 6)] {
        links[link].send(line);
        assert_eq!(daemon.next()["size"], size);
    }
    assert_eq!(
        column(&await_states(&scratch, json!(vec!["connected"; 3])), "name"),
        json!(["added", "kept", "moved"])
    );

    configure(&scratch, &["# none\n".into()]);
    scratch.ctl("reload");
    assert_eq!(links.map(DeviceLink::rest), ["", "", ""]);
    assert_eq!(scratch.ctl("status")[0].get("devices"), None);
    assert_eq!(daemon.stop(), Some(0));
}

#[test]
fn neither_a_flood_nor_a_dead_device_nor_an_unread_standard_output_holds_up_a_device() {
    let (scratch, [flood, dead, scale]) = (Scratch::new(), [(); 3].map(|()| MockDevice::new()));
    configure(
        &scratch,
        &[flood.table("flood", PLAIN), dead.table("dead", PLAIN), scale.table("scale", PLAIN)],
    );
    let (_unread, stdout) = std::io::pipe().unwrap();
    let mut daemon =
        Daemon::spawn(scratch.command(&format!("run --control control.sock {RUN}")).stdout(stdout)).ready();
    let flood = flood.accept();
    let flooding = std::thread::spawn(move || while (&flood.0).write_all(&b"900\n".repeat(500)).is_ok() {});
    let mut sent = 0;
    let mut send_on_a_new_connection = || {
        scale.accept().send(&"5\n".repeat(300));
        sent += 300;
        eventually(|| (scratch.ctl("status")[0]["items"] == sent).then_some(()));
    };
    send_on_a_new_connection();
    daemon.await_log("nobody reads standard output");
    send_on_a_new_connection();
    assert_eq!(daemon.stop(), Some(0));
    flooding.join().unwrap();
}

#[test]
fn a_burst_is_answered_in_full_to_a_reader_that_keeps_up() {
    let (scratch, scale) = (Scratch::new(), MockDevice::new());
    configure(&scratch, &[scale.table("scale", PLAIN)]);
    let mut daemon = scratch.start(RUN);
    scale.accept().send(&"60\n".repeat(3000));
    (1..=3000).for_each(|seq| assert_eq!(daemon.next()["seq"], seq));
}

#[test]
fn a_device_on_a_serial_port_is_asked_too() {
    let scratch = Scratch::new();
    let keys = "name = 'scale'\npath = 'scale'\nserial = '2400'\nformat = 'mt-sics'\nsend = \"SR\\r\\n\"";
    configure(&scratch, &[format!("[[devices]]\n{keys}\n")]);
    let mut daemon = scratch.start(RUN);
    for _ in 0..2 {
        let scale = Terminal::plug_in(&scratch, "scale");
        daemon.await_log("reading scale at 2400 8N1");
        scale.send("S S      12.00 kg\r\n");
        assert_eq!(daemon.next()["size"], 12);
        assert_eq!(scale.echoed(), "SR\r\n");
        scale.unplug(&scratch, "scale");
    }
}

#[test]
fn check_shows_what_each_device_sends_and_leaves_a_running_daemon_s_alone() {
    let (scratch, [scanner, scale, dead]) = (Scratch::new(), [(); 3].map(|()| MockDevice::new()));
    let tables = [
        scanner.table("scanner", r"pattern = '^(?<id>\w+);(?<lane>\w+)$'"),
        scale.table("scale", "format = 'mt-sics'\nsend = \"SR\\r\\n\"\nids_from = 'scanner'"),
        dead.table("dead", PLAIN),
        "[state]\npath = 'state.db'\n[control]\nsocket = 'control.sock'\n".into(),
    ];
    configure(&scratch, &tables);
    scanner.switch_on();
    scale.switch_on();
    let shown = std::thread::scope(|scope| {
        scope.spawn(|| {
            scanner.accept().send("A1;north\r\nNOREAD\r\n");
            let scale = scale.accept();
            scale.expect("SR\r\n");
            scale.send("S S      12.00 kg\r\n");
        });
        scratch.run("check -c stowd.toml", "")
    });
    for part in
        [r#"sent "A1;north\r\n"#, "line 1: id A1, lane north", "line 2: reject", "line 1: size 12", "refused"]
    {
        assert_has(shown.ok(), part);
    }
    assert!(!scratch.path("state.db").exists());

    let _daemon = scratch.start(RUN);
    assert_eq!(
        scratch.run("check -c stowd.toml", "").ok().matches("in use by the running daemon").count(),
        3
    );
}

#[test]
fn a_mistake_in_a_device_is_named_with_its_line() {
    let scratch = Scratch::new();
    let one = "[[devices]]\nname = 'a'\naddress = '127.0.0.1:1'\n";
    let other = "[[devices]]\nname = 'b'\npath = 'b'\nformat = 'mt-sics'\nids_from = 'a'\n";
    for (config, message) in [
        (one.into(), "line 1: device \"a\": it needs a format or a pattern"),
        (
            format!("{one}formt = 'plain'"),
            "line 4: unknown key of a device \"formt\"; did you mean \"format\"?",
        ),
        (format!("{one}{PLAIN}\ndedupe = true"), "unknown key of a device \"dedupe\""),
        (format!("{one}{PLAIN}\npath = 'x'"), "either an address or a path"),
        (format!("{one}{PLAIN}\npoll = '1s'"), "poll needs send"),
        (format!("{one}{PLAIN}\nsend = 'S\\r'"), "line 5: send: a backslash"),
        (format!("{one}{PLAIN}\nwithin = '1s'"), "within needs ids_from"),
        (format!("{one}{PLAIN}\nids_from = 'a'"), "has ids_from itself"),
        (format!("{one}{PLAIN}\n{one}{PLAIN}"), "line 5: device \"a\": another has that name"),
        (format!("{one}{PLAIN}\nunit = 'g'\n[input]\nunit = 'kg'"), "is feed_unit"),
        (format!("{one}pattern = '(?<id>.+)'"), "name it in another device's ids_from"),
        (format!("{one}pattern = '(?<code>.+)'\n{other}"), "a group named id"),
        (format!("{one}{PLAIN}\n{other}{}", other.replace("'b'", "'c'")), "a scan can go to only one"),
        (
            format!("{}pattern = '(?<id>.+)'\n{other}", one.replace("'a'", "'c'")),
            "ids_from: unknown device \"a\"",
        ),
        (one.replace(":1", ""), "line 3: address:"),
        ("[devices]\nname = 'a'".into(), "[[devices]]"),
        (one.repeat(65), "more than 64 devices"),
    ] {
        scratch.write("stowd.toml", config);
        scratch.run("check -c stowd.toml", "").fails(2, message);
    }
}
