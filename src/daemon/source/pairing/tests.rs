use rand::{Rng, SeedableRng};
use stowd_feed::{Format, Reader};

use super::*;

fn readings(options: Options, line: &str) -> Vec<Reading> {
    let (mut reader, mut readings) = (Reader::new(options.clone()), Vec::new());
    let mut sink = |event: Event<'_>| readings.extend(Reading::of(&event, &options));
    reader.push(format!("{line}\n").as_bytes(), &mut sink);
    readings
}

/// Plays turns that are 100 ms apart, with `within` at 1 s. In a turn, `+` joins an id, a size, `?` for a scan
/// that cannot be read, `<` and `>` for a gap of the scanner and of the scale, `zz` for a stall of 600 ms before
/// it, and `more` for bytes still unread after it. `.` is a turn in which nothing comes.
fn play(script: &str) -> String {
    let scanner = Options { is_scanner: true, format: Format::Plain, ..Options::default() };
    let (mut now, mut outcomes) = (Instant::now(), Vec::new());
    let mut pairing = Pairing::new("scanner", "scale", Duration::from_secs(1), now);
    for turn in script.split_whitespace() {
        now += LOOK_EVERY;
        for word in turn.split('+') {
            match word {
                "." | "more" => {}
                "zz" => now += 6 * LOOK_EVERY,
                "?" => pairing.from_scanner.push(Reading::Unreadable),
                "<" => pairing.from_scanner.push(Reading::Gap),
                ">" => pairing.from_scale.push(Reading::Gap),
                size if size.parse::<u32>().is_ok() => {
                    pairing.from_scale.extend(readings(Options::default(), size))
                }
                id => pairing.from_scanner.extend(readings(scanner.clone(), id)),
            }
        }
        let Settled { unpaired, paired } = pairing.settle(now, !turn.contains("more"));
        outcomes.extend(unpaired.into_iter().map(|it| it.id.unwrap_or_default() + "?"));
        outcomes.extend(paired.map(|it| format!("{}={}", it.id.unwrap(), it.numbers.size)));
    }
    outcomes.extend(pairing.end("the end").into_iter().map(|it| it.id.unwrap_or_default() + "!"));
    outcomes.join(" ")
}

#[test]
fn a_missed_read_costs_one_parcel() {
    assert_eq!(play("A 5 B C 7 2 E 9 F"), "A=5 B? C=7 ? E=9 F!");
}

#[test]
fn a_repeat_of_the_waiting_id_gives_it_no_more_time() {
    assert_eq!(play("A A A+A 5"), "A=5");
    assert_eq!(play("A . . . . . . . . A 5"), "A=5");
    assert_eq!(play("A . . . . . . . . A . 5"), "A? ?");
}

#[test]
fn a_label_that_is_read_again_after_its_size_is_no_new_parcel() {
    assert_eq!(play("A 5 A B 6"), "A=5 B=6");
    assert_eq!(play("A 5 A 6"), "A=5 ?");
    assert_eq!(play("A 5 A+B+6"), "A=5 B=6");
    assert_eq!(play("A 5 B 6 A 7"), "A=5 B=6 A=7");
    assert_eq!(play("A 5 . . . . . . . . . A 6"), "A=5 A=6");
}

#[test]
fn an_unreadable_scan_is_another_parcel() {
    assert_eq!(play("A ? 5 B 6"), "A? ? B=6");
}

#[test]
fn a_scan_outlasts_the_loss_of_one_link_but_not_of_both() {
    assert_eq!(play("A < 5 B > 6 <+C > 7 D+< 8+>"), "A=5 B=6 C=7 D=8");
    assert_eq!(play("A <+> 5 B 6"), "A? ? B=6");
}

#[test]
fn lines_in_an_unknown_order_are_not_paired() {
    assert_eq!(play("A+5 B+6"), "A=5 B=6");
    assert_eq!(play("zz+A+5 B 6"), "A? ? B=6");
    assert_eq!(play("A 5+B 6"), "A? ? B=6");
    assert_eq!(play("zz+A+B+C+more 5+6+7 D 8"), "A? B? C? ? ? ? D=8");
    assert_eq!(play("A B 5+6 C 7+8"), "A? B? ? ? ? C=7");
}

#[test]
fn a_stall_by_itself_loses_nothing_and_adds_no_time() {
    assert_eq!(play("A zz+5 zz+B 6"), "A=5 B=6");
    assert_eq!(play("zz+zz+A 5"), "A? ?");
    assert_eq!(play("A 5+more more ."), "A=5");
}

/// Parcel n is scanned as `Pn` and weighs n.
#[test]
fn no_parcel_gets_another_s_size_whatever_is_missed_and_however_long_the_stalls() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let (mut script, mut was_weighed, mut stalled_for) = (String::new(), true, 0);
    for number in 1..=2000 {
        // A missed size and then a missed scan look like one parcel, unless `within` parts them.
        let is_scanned = !was_weighed || rng.random_bool(0.9);
        was_weighed = rng.random_bool(0.9);
        let words = [is_scanned.then(|| format!("P{number}")), was_weighed.then(|| number.to_string())];
        for word in words.into_iter().flatten() {
            if stalled_for == 0 && rng.random_bool(0.03) {
                (script, stalled_for) = (script + "zz+", rng.random_range(1..6));
            }
            stalled_for = (stalled_for - 1).max(0);
            script += &format!("{word}{}", if stalled_for > 0 { '+' } else { ' ' });
        }
    }
    let outcomes = play(script.trim_end_matches('+'));
    let pairs = Vec::from_iter(outcomes.split(' ').filter_map(|outcome| outcome.split_once('=')));
    assert!(pairs.len() > 1300, "{}", pairs.len());
    assert_eq!(pairs.iter().find(|(id, size)| id[1..] != **size), None);
}
