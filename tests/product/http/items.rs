//! Placing and correcting.

use super::client::authorization;
use super::*;

#[test]
fn a_body_is_an_object_an_array_or_a_feed_and_the_replies_are_json() {
    let scratch = Scratch::new();
    let (mut daemon, address) = serve(&scratch, "--output text");
    // The daemon outlives its standard input.
    drop(daemon.child.stdin.take());
    daemon.await_log("has ended");
    let mut http = Http::connect(&address);
    let pretty = "{\n  \"id\": \"007\",\n  \"size\": 60.000000001\n}";
    assert_has(&http.post("items", pretty).body, r#""id":"007","size":60.000000001,"#);
    let replies = http.place(r#"[{"size": 30}, {"size": 500}, 7, "", {"size": 5}]"#);
    assert_eq!(column(&replies, "seq"), json!([2, null, null, null, 3]));
    assert_eq!(column(&replies, "line"), json!([null, 2, 3, 4, null]));
    assert_eq!(column(&http.place("id;size\nA;12,5\nB;3"), "size"), json!([12.5, 3]));
    assert!(http.place("[]").is_empty() && http.place("").is_empty());

    let json = authorization(TOKEN) + "Content-Type: application/json; charset=utf-8\r\n";
    http.request("POST /api/v1/items", &json, " \n").fails(400, "empty");
    http.request("POST /api/v1/items", &json, r#"[{"size": 1}, {"size":"#).fails(400, "not valid JSON");
    http.request("POST /api/v1/items", &json, &"[".repeat(100_000)).fails(400, "not valid JSON");
    http.post("items", r#"[{"size": 1},{"size":"#).fails(400, "not valid JSON");
    assert_eq!(http.post("items/check", "A17\nA18 5").ok(), json!({ "readable": 1, "unreadable": 1 }));
    assert_eq!(fields(&http.get("status").ok(), "items connections"), json!([5, 0]));
}

#[test]
fn json_is_read_under_any_format_and_standard_keys_under_any_columns() {
    let scratch = Scratch::new();
    let (_daemon, address) = serve(&scratch, "--format mt-sics --unit kg");
    let mut http = Http::connect(&address);
    assert_eq!(http.place("S S      12.50 kg\r\n")[0]["size"], 12.5);
    assert_eq!(http.place(r#"{"size": 3}"#)[0]["size"], 3);

    let scratch = Scratch::new();
    let (_daemon, address) = serve(&scratch, "--size-column cm --weight-column kg --id-column code");
    let mut http = Http::connect(&address);
    let standard = r#"{"id": "A", "size": 3, "weight": 2}"#;
    assert_eq!(http.place(standard)[0]["type"], "reject");
    assert_eq!(
        fields(&http.post("items?standard_keys=true", standard).ok()[0], "id size weight"),
        json!(["A", 3, 2])
    );
}

#[test]
fn standard_keys_have_a_weight_if_only_a_device_names_its_column() {
    let (scratch, device) = (Scratch::new(), MockDevice::new());
    scratch.write("stowd.toml", device.table("gate", "format = 'jsonl'\nweight_column = 'kg'"));
    let (_daemon, address) = serve(&scratch, "-c stowd.toml --max-weight 20");
    let reply = Http::connect(&address).post("items?standard_keys=true", r#"{"size": 5, "weight": 15}"#).ok();
    assert_eq!(fields(&reply[0], "type weight"), json!(["place", 15]));
}

#[test]
fn each_line_of_a_body_is_an_item_although_the_feed_is_continuous() {
    let scratch = Scratch::new();
    let (_daemon, address) = serve(&scratch, "--continuous");
    assert_eq!(column(&Http::connect(&address).place("A17 12.5\nA18 3\n"), "size"), json!([12.5, 3]));
}

#[test]
fn a_long_body_with_quantities_gets_what_a_pipe_gets_from_a_child_too() {
    let rows =
        (0..400).map(|row| format!("p{row},{},{}\n", 1 + row * 37 % 90, if row == 7 { 5000 } else { 2 }));
    let feed = format!("id,size,n\n{}", String::from_iter(rows));
    let flags = "--quantity-column n --no-ratio --max-open 4";
    let piped = Scratch::new().run(&format!("run --bins 100 {flags}"), &feed).lines();
    for child in ["", "--set heuristic.isolate=true --set heuristic.timeout=60s"] {
        let scratch = Scratch::new();
        let (_daemon, address) = serve(&scratch, &format!("{flags} {child}"));
        assert!(Http::connect(&address).place(&feed) == piped, "with {child:?}");
    }
}

#[test]
fn an_answered_item_outlives_a_kill_and_a_retry_places_nothing_twice() {
    let scratch = Scratch::new();
    let body = r#"[{"id": "a", "size": 60}, {"id": "b", "size": 70}]"#;
    let (mut daemon, address) = serve(&scratch, "--state state.db --dedupe");
    let first = Http::connect(&address).place(body);
    daemon.kill();
    let (_daemon, address) = serve(&scratch, "--state state.db --dedupe");
    let mut http = Http::connect(&address);
    let again = http.place(body);
    assert_eq!(column(&again, "duplicate"), json!([true, true]));
    assert_eq!(column(&again, "bin"), column(&first, "bin"));
    assert_eq!(http.get("status").ok()["items"], 2);
}

#[test]
fn corrections_answer_as_ctl_does_and_refusals_have_fitting_statuses() {
    let scratch = Scratch::new();
    let (_daemon, address) = serve(&scratch, "--positions A,B,C");
    let mut http = Http::connect(&address);
    http.place("60\n30\n5\n");
    assert_eq!(
        fields(&http.post("items/3/move", r#"{"to":"C"}"#).ok(), "seq replaces position"),
        json!([4, 3, "C"])
    );
    assert_eq!(http.post("items/4/move", r#"{"to_bin":1}"#).ok()["position"], "A");
    assert_eq!(http.post("items/5/no-fit", "").ok()["closed"][0]["bin"], 1);
    assert_eq!(http.get("bins").ok(), json!(scratch.ctl("bins")));
    assert_eq!(http.get("bins/1").ok(), scratch.ctl("manifest 1")[0]);

    http.post("items/6/no-fit", "").fails(409, "alone in its bin");
    http.post("items/6/move", r#"{"to":"Z"}"#).fails(409, "no position");
    http.post("items/6/move", r#"{"to":"B","to_bin":1}"#).fails(400, "either");
    http.post("items/3/remove", "").fails(409, "no open bin");
    http.post("items/7/remove", "").fails(404, "no item has seq 7");
    http.post("items/x/remove", "").fails(400, "whole number");
    http.post("bins/1/close", "").fails(409, "not open");
    http.post("bins/99/close", "").fails(404, "not open");
    http.get("bins/99").fails(404, "bin 99");
    http.get("nothing").fails(404, "no such route");
    let wrong_method = http.get("items");
    wrong_method.fails(405, "GET");
    assert_has(&wrong_method.head, "allow: post");
    assert_eq!(http.post("shifts", "").ok()["shift"], 2);
}

/// Fails if the value has a field that the schema lacks, or lacks one that it requires.
fn assert_described(description: &Value, name: &str, value: &Value) {
    let resolve = |schema: &Value| match schema["$ref"].as_str() {
        Some(path) => description.pointer(&path[1..]).unwrap().clone(),
        None => schema.clone(),
    };
    let schema = &description["components"]["schemas"][name];
    let parts =
        schema["allOf"].as_array().map_or(vec![schema.clone()], |all| all.iter().map(resolve).collect());
    for key in value.as_object().unwrap().keys() {
        assert!(parts.iter().any(|part| part["properties"].get(key).is_some()), "{name} lacks {key}");
    }
    for key in parts.iter().filter_map(|part| part["required"].as_array()).flatten() {
        assert!(value.get(key.as_str().unwrap()).is_some(), "{name} requires {key}");
    }
}

#[test]
fn the_description_has_every_field_of_the_replies() {
    let scratch = Scratch::new();
    let columns = "--weight-column kg --bears-column bears --quantity-column n --rank-column rank";
    let (_daemon, address) = serve(&scratch, &format!("--positions 2 --dedupe {columns}"));
    let mut http = Http::connect(&address);
    let description = http.get("openapi.json").ok();
    let row = r#"{"id": "a", "lane": "n", "size": 50, "rank": 1, "kg": 1, "bears": 9, "n": 2}"#;
    let mut seen =
        Vec::from_iter(http.place(&[row, row].join("\n")).into_iter().map(|it| ("PlaceReply", it)));
    seen.extend([
        ("RejectReply", http.place(r#"{"id": "b"}"#).remove(0)),
        ("RemoveEvent", http.post("items/2/remove", "").ok()),
        ("PlaceReply", http.post("items/1/move", r#"{"to": "2"}"#).ok()),
        ("OpenBinLine", http.get("bins").ok()[0].clone()),
        ("Status", http.get("status").ok()),
        ("CloseEvent", http.post("bins/2/close", "").ok()),
        ("Manifest", http.get("bins/2").ok()),
        ("ShiftEvent", http.post("shifts", "").ok()),
    ]);
    seen.iter().for_each(|(name, value)| assert_described(&description, name, value));
}
