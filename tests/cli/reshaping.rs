//! rngcat's steps, on values worked out by hand.

use crate::support::*;

#[track_caller]
fn gives(script: &str, expected: &str) {
    assert_eq!(
        in_scratch(script).exits(0).stdout.split_whitespace().collect::<Vec<_>>().join(" "),
        expected
    );
}

#[test]
fn selecting_values_and_bits() {
    gives("seq 0 99999 | rngcat --bits 17 --skip 32766 --every 2 -n 3 -f int", "32766 32768 32770");
    gives("echo 0xA5 0x3C | rngcat --bits 8 --field 2..5 -f int", "9 15");
    gives("echo 1 6 | rngcat --bits 4 --reverse-bits -f int", "8 6");
    gives("echo 0.75 0.3 | rngcat --resolution 2 -f int", "3 1");
    gives("echo 1 2 3 4 5 6 7 8 | rngcat --bits 4 --pack -f hex", "12345678");
    gives("echo 5 2 | rngcat --bits 3 --pack -f bits", "1 0 1 0 1 0");
    gives("echo 1 4 | rngcat --range 1..4", "0.0 0.75");
    gives("echo 0x01020304 | rngcat --bits 32 -f u32 --endian big | od -An -tx1", "01 02 03 04");
}

#[test]
fn several_inputs() {
    let files = "echo 1 2 3 > a; echo 7 7 1 > b; echo 5 4 > c;";
    gives(&format!("{files} rngcat a b --bits 3 -f int"), "1 2 3 7 7 1");
    gives(&format!("{files} rngcat a - --interleave --bits 3 -f int < b"), "1 7 2 7 3 1");
    gives(&format!("{files} rngcat a b --xor --bits 3 -f int"), "6 5 2");
    in_scratch(&format!("{files} rngcat a c --xor --bits 3"))
        .exits(0)
        .warns("\"c\" ends after 2 values");
    in_scratch(&format!("{files} rngcat a b --bits 2")).exits(2).warns("\"b\": line 1");
}

/// The quantiles are SciPy's.
#[test]
fn variates_both_ways() {
    for (spec, expected) in [
        ("normal:10,2", 13.919927969080108),
        ("exp:0.5", 7.377758908227871),
        ("uniform:-1,3", 2.9),
        ("poisson:4", 8.0),
    ] {
        assert_near(
            &feed(&format!("rngcat --dist {spec}"), "0.975").exits(0).json(),
            expected,
            1e-9,
        );
        sh(&format!("gen pcg64 | rngcat --dist {spec} | rngcat --from-dist {spec} | ksu")).exits(0);
    }
    assert_near(&feed("rngcat --from-dist normal:0,1", "1.96").json(), 0.9750021048517795, 1e-9);
}

#[test]
fn packed_dice_make_good_words_and_waste_little() {
    let dice = lines(words(1, 400_000).iter().map(|word| 1 + word % 6));
    let report =
        feed("rngcat --range 1..6 --pack -f u32 | rngcheck --strict --json", dice).exits(0).json();
    assert_near(&report["input"]["count"], 400_000.0 * 6f64.log2() / 32.0, 2.0);
}

#[test]
fn headers_get_their_count_from_a_stream() {
    sh("gen mt19937 -n 3 | rngcat -f dieharder")
        .exits(0)
        .prints("type: d\ncount: 3\nnumbit: 32\n3499211612\n");
    assert_eq!(
        sh("gen mt19937 | rngcat -f npy | rngcat").exits(0).stdout,
        sh("gen mt19937").stdout
    );
}

#[test]
fn impossible_requests_exit_2() {
    for (flags, message) in [
        ("--field 0..3", "--resolution"),
        ("--xor", "two or more"),
        ("-n 20000", "10000"),
        ("--skip 10000", "no values"),
        ("--dist normal", "parameters"),
        ("-f int", "whole"),
    ] {
        sh(&format!("gen mt19937 | rngcat {flags}")).exits(2).warns(message);
    }
    feed("rngcat --range 1..6 --reverse-bits", "1 2").exits(2).warns("--pack");
}

#[test]
fn equal_blocks_of_counts_are_spread_by_different_noise() {
    let rare = lines(reals(3, 200_000).iter().map(|&u| u8::from(u < 0.001)));
    for flags in ["", "--block 1"] {
        let spread = format!("rngcat --from-dist binomial:n=1,p=0.001 -f f64 {flags}");
        let mut units = feed(&spread, &rare).exits(0).bytes.as_chunks::<8>().0.to_vec();
        units.sort_unstable();
        units.dedup();
        assert_eq!(units.len(), 200_000);
    }
}

#[test]
fn advice_on_the_input_names_rngcat_s_own_flag_and_works() {
    for (format, count) in [("hex", 5), ("f32", 10_000), ("u8", 1001)] {
        let source = format!("gen pcg32 -n {count} -f {format}");
        sh(&format!("{source} | rngcat -f {format}")).exits(2).warns(&format!("--from {format}"));
        let followed = sh(&format!("{source} | rngcat -f {format} --from {format}")).exits(0);
        assert_eq!(followed.bytes, sh(&source).bytes);
        sh(&format!("{source} | rngcat --to text")).exits(2).warns(&format!(" -f {format}"));
    }
    in_scratch(r#"f='a" -f `b'; gen pcg32 -n 5 -f hex > "$f"; rngcat "$f" "$f""#)
        .exits(2)
        .warns(r#""a\" -f `b""#)
        .warns("--from hex");
    sh("gen pcg32 -f u32 | rngcat --from u32 --from-dist exp:1").exits(2).warns("--from-dist exp");
}

#[test]
fn a_reading_is_checked_again_when_the_count_stops_it_early() {
    let table = "1 0.25\n2 0.75\n3 0.1\n4 0.6\n5 0.3\n";
    for count in [4, 5, 6] {
        feed(&format!("rngcat --block 2 -n {count}"), table).exits(2).warns("--column 2");
    }
    feed("rngcat --block 2 -n 8 --bits 8", "1,25\n2,7\n3,100\n4,61\n5,3\n").exits(2).warns("index");
    let chosen = feed("rngcat --block 2 -n 3 --column 2", table).exits(0);
    assert_eq!(chosen.stdout, "0.25\n0.75\n0.1\n");
    // The first guess sees 32 bytes, and the 12 that are used could not be told from text.
    let words = "gen pcg32 -n 100 -f u32 | rngcat -n 3";
    assert_eq!(sh(&format!("{words} --block 1")).exits(0).stdout, sh(words).stdout);
}

#[test]
fn checking_a_reading_again_does_not_wait_for_more_input() {
    let script = "mkfifo in; timeout 50 rngcat --block 2 -n 6 < in & exec 3> in
        printf '1 0.25\\n2 0.75\\n3 0.1\\n' >&3; wait $!";
    in_scratch(script).exits(2).warns("index");
}
