//! What a glance at the data would fail, rngcheck fails, and its report leads with the cause.

use crate::support::*;
use serde_json::{Value, json};

/// `count` bytes whose bits, highest first, come from `bit(previous bit, a uniform real)`.
fn bit_stream(count: usize, bit: impl Fn(bool, f64) -> bool) -> Vec<u8> {
    let bits: Vec<bool> = reals(5, 8 * count)
        .into_iter()
        .scan(false, |last, u| {
            *last = bit(*last, u);
            Some(*last)
        })
        .collect();
    bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit))).collect()
}

/// The first finding of a failure's report.
fn lead(flags: &str, data: impl AsRef<[u8]>) -> String {
    let run = feed(&format!("rngcheck {flags}"), data).exits(1);
    run.stdout.lines().skip_while(|line| !line.is_empty()).take(2).collect()
}

#[test]
fn the_cases_give_their_verdicts_and_their_causes() {
    for (command, status, words) in [
        ("biased-bits.bin", 1, "9,462 of 20,000"),
        ("flipping-bits.bin", 1, "10,733 differ"),
        ("--dist normal:0,1 heavy-tail.txt", 1, "too heavy"),
        ("--dist normal:0,1 outlier.txt", 1, "Value 138 is 40"),
        ("--strict --range 0..5 subtractive-dice.txt", 1, "U(i-55)"),
        ("--range 1..6 loaded-die.txt", 1, "5 came up 1,482 times where 1,000 are expected"),
    ] {
        let run =
            sh(&format!("cd tests/data/faults; rngcheck {command}")).exits(status).prints(words);
        assert!(!run.stdout.contains("depend on"), "{}", run.stdout);
    }
    let nibbles = sh("rngcheck tests/data/faults/nibbles.bin").stdout;
    assert!(nibbles.lines().nth(2).unwrap().contains("-f u8 --bits 4"), "{nibbles}");
    sh("rngcheck tests/data/faults/nibbles.bin -f u8 --bits 4").exits(0);
}

#[test]
fn the_same_bytes_get_the_same_results_in_any_word_size() {
    let sticky = bit_stream(4096, |last, u| last ^ (u < 0.475));
    let low_bit_first: Vec<u8> = sticky.iter().map(|byte| byte.reverse_bits()).collect();
    let lumpy = words(7, 8192)
        .iter()
        .map(|word| if word >> 56 == 0 { 0x0a } else { *word as u8 })
        .chain([0x0a; 16])
        .collect();
    let echoing = words(8, 1 << 14)
        .iter()
        .flat_map(|word| {
            [*word as u8, if word >> 59 == 0 { *word as u8 ^ 0x55 } else { (word >> 8) as u8 }]
        })
        .collect();
    for (bytes, test) in [
        (bit_stream(2048, |_, u| u < 0.47), "ones"),
        (sticky, "agreement"),
        (low_bit_first, "agreement"),
        (lumpy, "bytes"),
        (echoing, "bytes-pairs"),
    ] {
        let judged = |format: &&str| {
            result(&feed(&format!("rngcheck --json -f {format}"), &bytes).exits(1).json(), test)
                .as_object()
                .map(|found| json!([found["verdict"], found["log10_p"]]))
                .unwrap()
        };
        let found: Vec<Value> =
            ["u8", "u16", "u32", "u64", "u32 --endian big"].iter().map(judged).collect();
        assert!(found[0][0] == "fail" && found.iter().all(|p| *p == found[0]), "{test}: {found:?}");
    }
    sh("gen minstd -f u32 -n 1e5 | rngcheck -f u8").exits(1);
    sh("gen mt19937 -f u32 -n 65536 | rngcheck -f u8").exits(0).prints("length 19937");
}

#[test]
fn a_few_planes_are_a_failure_and_many_are_structure() {
    sh("gen randu -n 1000 | awk '{printf \"%f\\n\", $1}' | rngcheck").exits(1).prints("15 planes");
    for source in ["minstd -n 200", "mrg32k3a -n 1e4"] {
        assert_eq!(
            sh(&format!("gen {source} | rngcheck --json")).exits(0).json()["verdict"],
            "structured"
        );
    }
}

#[test]
fn advice_on_the_format_comes_first_and_works() {
    let rand = as_u32(words(15, 5000).into_iter().map(|word| word >> 33));
    for tool in ["rngcheck", "tochi"] {
        let report = feed(tool, &rand).exits(1).stdout;
        assert!(report.lines().take(3).any(|line| line.contains("--bits 31")), "{report}");
        feed(&format!("{tool} --bits 31"), &rand).exits(0);
    }
}

#[test]
fn a_short_stream_keeps_its_evidence() {
    sh("gen randu | rngcheck -n 1e6").exits(2).prints("15 planes").warns("-n asks for 1000000");
    let report = sh("gen randu | tochi --dim 3 --bins 12 -n 1e6 --json").exits(2).json();
    assert!(report["verdict"] == "error" && report["results"][0]["statistic"].is_f64());
}

#[test]
fn gross_misfits_are_judged_promptly_and_claim_no_rule() {
    let short = as_u32(words(16, 20_000).into_iter().map(|word| word >> 49));
    feed("timeout 60 rngcheck", short).exits(1).prints("--bits 15");
    let report = feed(
        "rngcheck --range 1..100 --json",
        lines(words(17, 20_000).iter().map(|word| 1 + word % 99)),
    )
    .exits(1)
    .json();
    assert_eq!(result(&report, "carry-complexity")["verdict"], "pass");
    assert!(lead("-f u8", bit_stream(20_000, |_, u| u < 0.1)).contains("are ones"));
}

#[test]
fn dependence_between_words_fails_as_64_bit_values_too() {
    let changes = bit_stream(1 << 17, |_, u| u < 0.49);
    let mut bytes = changes.clone();
    (4..bytes.len()).for_each(|i| bytes[i] = bytes[i - 4] ^ changes[i]);
    for format in ["u8", "u32", "u64"] {
        feed(&format!("rngcheck -f {format}"), &bytes).exits(1);
    }
}
