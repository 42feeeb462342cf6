//! What an item weighs and bears, beside its size.

use crate::support::*;

#[test]
fn a_weight_is_read_only_where_a_setting_names_it() {
    check("id,size,weight,bears\nA,5,7,9\n", "A=5");
    check("id,weight\nA,7\n", "A=7");
    check_with("weight=weight", "id,height,weight\nA,5,7\nB,5,0\nC,5,\n", "A=5~7 B=5~0 C=5");
    check_with("weight=kg", "id,size\nA,5\n", "UNUSABLE A!missing_field").says("input.weight_column");
}

#[test]
fn one_column_may_be_several_fields() {
    check_with("rank=weight weight=weight", "id,height,weight\nA,5,7\n", "A=5^7~7");
    check_with("size=weight weight=weight", "id,weight,weight_unit\nA,7,kg\n", "A=7~7kg");
}

#[test]
fn a_rank_that_is_a_weight_is_converted_as_one() {
    let settings = "unit=cm weight_unit=kg weight=w";
    check_with(&format!("{settings} rank=w"), "size,w\n5,500 g\n5,40 kg\n5,2\n", "5^0.5~0.5 5^40~40 5^2~2");
    check_with(&format!("{settings} rank=w"), "size,w,w_unit\n5,500,g\n5,40,kg\n", "5^0.5~0.5 5^40~40");
    check_with(&format!("{settings} rank=net"), "size,w,net\n5,1,500 g\n", "5^0.5~1");
}

#[test]
fn an_empty_cell_or_a_missing_key_bears_any_weight() {
    let settings = "weight=w bears=b";
    check_with(
        settings,
        "id,size,w,b\nA,5,7,\nB,5,7,0\nC,5,7\nD,5,7,x\n",
        "A=5~7 B=5~7<0 C=5~7 D!unreadable",
    );
    let lines =
        "{\"size\":5,\"w\":7}\n{\"size\":5,\"w\":7,\"b\":null}\n{\"size\":5,\"w\":7,\"b\":2}\n{\"size\":5}\n";
    check_with(settings, lines, "5~7 5~7 5~7<2 5");
}

#[test]
fn weights_are_converted_from_every_place_that_states_a_unit() {
    let settings = "unit=cm weight_unit=kg weight=weight bears=bears";
    for feed in [
        "id,height,weight,bears\nA,0.5 m,1500 g,0.02 t\n",
        "id;Height (mm);Weight (g);Bears (kg)\nA;500;1500;20\n",
        "id,height,weight,bears\n,mm,g,t\nA,500,1500,0.02\n",
        "id,height,weight,weight_unit,bears\nA,50,1500,g,20 kg\n",
        "id,height,height_unit,weight,weight_unit,bears,bears_unit\nA,500,mm,1500,g,0.02,t\n",
        r#"{"id":"A","height":50,"weight":{"value":1500,"unit":"g"},"bears":{"value":20,"unit":"kg"}}"#,
    ] {
        check_with(settings, feed, "A=50~1.5<20").warns(&[]);
    }
    check_with(
        "weight_unit=kg weight=weight",
        "id,height,weight,unit\nA,50,1500,g\nB,50,2,pcs\n",
        "A=50~1.5 B=50~2",
    );
    check_with("weight_unit=oz weight=Weight", "id,height,Weight (lb),Ounces\nA,50,2,3\n", "A=50~35");
    check_with("weight_unit=kg weight=w.net", r#"{"size":5,"w":{"net":500,"unit":"g"}}"#, "5~0.5");
}

#[test]
fn a_unit_of_weight_is_never_passed_over_in_silence() {
    let settings = "weight_unit=kg weight=weight";
    check_with(settings, "id,height,weight\n,,g\nA,50,1500\n", "A=50~1.5").says("gives the weights in g");
    check_with(
        "weight_unit=kg weight=Weight(100g)",
        "id,height,Weight (100 g)\nA,50,15\n",
        "UNUSABLE A!ambiguous",
    )
    .says("input.weight_unit");
    let feed = "size,Weight (g),b\n5,500,200\n5,500,200 g\n5,500,\n";
    check_with("weight_unit=kg weight=weight bears=b", feed, "!ambiguous 5~0.5<0.2 5~0.5")
        .says("could be in g");
    check_with(settings, "id,height,weight,Package unit\nA,50,15,g\n", "A=50~15")
        .warns(&["not taken for the unit"]);
}

#[test]
fn with_no_unit_set_the_first_weight_settles_it() {
    let feed = "id,size,w,b\nA,5,2 kg,500 g\nB,5,500 g,\nC,5,1 kg,3\n";
    check_with("weight=w bears=b", feed, "A=5~2kg<0.5 B!ambiguous C=5~1kg<3").says("set input.weight_unit");
    check_with("weight=w bears=b", "id,size,w,b\nA,5,2,3 kg\n", "A!ambiguous");
}

#[test]
fn a_bad_weight_is_a_reject_that_names_it() {
    let feed = "id,size,w\nA,5,-1\nB,5,3 cm\nC,5,2e9\nD,5,NaN\nE,5,1,5\n";
    check_with(
        "weight=w",
        feed,
        "A!invalid_weight B!invalid_weight C!invalid_weight D!invalid_weight E!ambiguous",
    )
    .says("weight \"3 cm\" is in cm");
    check_with("weight=w", r#"{"size":5,"w":{"value":2,"stable":false}}"#, "!unstable");
}

#[test]
fn settings_that_cannot_give_a_weight_are_refused() {
    for (settings, named) in [
        ("bears=b", "needs input.weight_column"),
        ("weight=w format=plain", "no columns"),
        ("weight=w weight_unit=cm", "not one of"),
    ] {
        assert!(options(settings).check().unwrap_err().contains(named), "{settings}");
    }
}
