//! Plugins that were written for stowd 0.1, and the room that the ABI has to grow.

use std::collections::BTreeMap;
use std::mem::offset_of;

use stowd_sdk::abi;

use crate::support::*;

const RELEASED: &str = "tests/fixtures/released/include";
const CURRENT: &str = "plugins/sdk/include";

fn compile(scratch: &Scratch, header_dir: &str, source: &str, flags: &str) {
    let mut cc = scratch.program("cc");
    cc.args([
        "-std=c11",
        "-pedantic",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-I",
        &project(header_dir),
        &project(source),
    ]);
    Finished::of(cc.args(flags.split(' ')), b"").ok();
}

/// The numbers that `layout.c` prints, by name.
fn layout(header_dir: &str) -> BTreeMap<String, Vec<usize>> {
    let scratch = Scratch::new();
    compile(&scratch, header_dir, "tests/fixtures/layout.c", "-o layout");
    let fact = |line: &str| {
        let (name, numbers) = line.split_once(' ').unwrap();
        (name.to_owned(), numbers.split(' ').map(|number| number.parse().unwrap()).collect())
    };
    Finished::of(&mut scratch.program(scratch.path("layout")), b"").ok().lines().map(fact).collect()
}

#[test]
fn a_c_plugin_decides_the_same_under_the_released_header_and_the_current_one() {
    let (scratch, feed) = (Scratch::new(), ranked_feed(1, 200).concat());
    for (header_dir, library) in [(RELEASED, "released.so"), (CURRENT, "current.so")] {
        compile(
            &scratch,
            header_dir,
            "tests/fixtures/released/last_fit.c",
            &format!("-shared -fPIC -o {library}"),
        );
    }
    for audit in Audit::every_problem() {
        let [released, current] = ["released.so", "current.so"].map(|library| {
            scratch
                .run(&format!("run --no-ratio --plugin {library} --param depth=4 {}", audit.flags()), &feed)
                .lines()
        });
        assert!(released.len() == 200 && released.iter().all(|reply| reply["fallback"].is_null()));
        audit.check(&released);
        assert_eq!(released, current);
    }
}

#[test]
fn a_rust_plugin_for_the_released_sdk_builds_and_decides() {
    let (scratch, feed) = (Scratch::new(), random_feed(1, 100) + &ranked_feed(2, 100).concat());
    std::fs::copy(plugin_dir().join("libreleased_plugin.so"), scratch.path("released.so")).unwrap();
    for audit in Audit::every_problem() {
        let replies =
            scratch.run(&format!("run --no-ratio --plugin released.so {}", audit.flags()), &feed).lines();
        assert!(replies.len() == 200 && replies.iter().all(|reply| reply["fallback"].is_null()));
        Audit { first_fit: true, ..audit }.check(&replies);
    }
    assert_has(
        scratch.run("plugins --plugin released.so", "").ok(),
        "2.5 x optimum + 3, if the feed is kind",
    );
}

#[test]
fn a_released_plugin_is_refused_on_a_limit_that_it_cannot_see() {
    let (scratch, feed) = (Scratch::new(), weighed_feed(1, 100).concat());
    compile(&scratch, RELEASED, "tests/fixtures/released/last_fit.c", "-shared -fPIC -o released.so");
    compile(&scratch, CURRENT, "examples/c-plugin/last_fit.c", "-shared -fPIC -o current.so");
    for audit in Audit::every_limit() {
        let run =
            |library| scratch.run(&format!("run --no-ratio --plugin {library} {}", audit.flags()), &feed);
        run("released.so").fails(2, "built for stowd 0.1 cannot see any");
        if audit.max_weight.is_empty() {
            let replies = run("current.so").lines();
            assert!(replies.iter().all(|reply| reply["fallback"].is_null()), "{audit:?}");
            audit.check(&replies);
        } else {
            run("current.so").fails(2, "does not support max_weight; these do");
        }
    }
    // Weights that limit nothing are no reason.
    assert_eq!(
        scratch.run("run --bins 100 --plugin released.so --weight-column weight", &feed).lines().len(),
        100
    );
}

#[test]
fn released_fields_stay_in_place_and_new_ones_lie_beyond_the_released_size() {
    let (released, current) = (layout(RELEASED), layout(CURRENT));
    for (name, numbers) in released.iter().filter(|(name, _)| name.contains('.')) {
        assert_eq!(&current[name], numbers, "{name}");
    }
    for fixed in ["stowd_param", "stowd_item", "stowd_bin"] {
        assert_eq!(current[fixed], released[fixed], "{fixed}");
    }
    for grown in ["stowd_setup", "stowd_table"] {
        assert_eq!(current[&format!("{grown}.limits")][0], released[grown][0], "{grown}");
    }
    assert_eq!(current["has"], [0, 1]);
    assert_eq!(current["supports.all"], [0xffff]);
}

#[test]
fn the_header_and_the_sdk_agree_and_no_struct_ends_in_padding() {
    let current = layout(CURRENT);
    for (name, size) in [
        ("stowd_full_item", size_of::<stowd_sdk::Item>()),
        ("stowd_full_bin", size_of::<stowd_sdk::Bin>()),
        ("stowd_bin_type", size_of::<stowd_sdk::BinType>()),
        ("stowd_setup", size_of::<abi::Setup>()),
        ("stowd_answer", size_of::<abi::Answer>()),
        ("stowd_guarantee", size_of::<abi::Guarantee>()),
        ("stowd_table", size_of::<abi::Table>()),
    ] {
        assert_eq!(current[name], [size], "{name}");
        let fields = current.iter().filter(|(field, _)| field.starts_with(&format!("{name}.")));
        let end = fields.map(|(_, offset_and_size)| offset_and_size.iter().sum()).max();
        // With 4-byte pointers two of them do, and the header's rule for a new field covers that.
        assert!(end == Some(size) || cfg!(target_pointer_width = "32"), "{name} ends at {end:?} of {size}");
    }
    for (field, offset) in [
        ("stowd_setup.limits", offset_of!(abi::Setup, limits)),
        ("stowd_setup.bin_types", offset_of!(abi::Setup, bin_types)),
        ("stowd_table.limits", offset_of!(abi::Table, limits)),
        ("stowd_full_item.weight", offset_of!(stowd_sdk::Item, weight)),
        ("stowd_full_bin.weight", offset_of!(stowd_sdk::Bin, weight)),
        ("stowd_full_bin.bears", offset_of!(stowd_sdk::Bin, bears)),
        ("stowd_bin_type.max_items", offset_of!(stowd_sdk::BinType, max_items)),
        ("stowd_bin_type.max_weight", offset_of!(stowd_sdk::BinType, max_weight)),
    ] {
        assert_eq!(current[field][0], offset, "{field}");
    }
}
