//! `gen`: jumps, streams, interleaved seeds and saved states.

use crate::generators::values;
use crate::support::{feed, sh};

#[test]
fn simlib_streams_start_from_the_published_seeds() {
    for (stream, seed) in [1973272912, 281629770, 20006270, 1280689831].iter().enumerate() {
        let from_seed = values(&format!("simlib --seed {seed} -n 3"));
        assert_eq!(values(&format!("simlib --stream {stream} -n 3")), from_seed);
    }
}

#[test]
fn a_stream_is_a_skip_by_the_documented_spacing() {
    for (generator, spacing) in [
        ("minstd", "10^5"),
        ("randu", "3^11"),
        ("drand48", "3^21"),
        ("pcg32", "3^31"),
        ("lecuyer88", "10^14"),
        ("wichmann-hill", "10^8"),
        ("mrg32k3a", "2^127"),
        ("mt19937", "2^128"),
        ("xorshift128plus", "2^64"),
        ("chacha20", "2^68"),
        ("shuffle minstd randu", "10^5"),
    ] {
        let skipped = values(&format!("{generator} --skip 3*{spacing}+2 -n 3"));
        assert_eq!(values(&format!("{generator} --stream 3 --skip 2 -n 3")), skipped);
    }
    let spaced = values("mrg32k3a --stream 2 --spacing 10^16 -n 3");
    assert_eq!(spaced, values("mrg32k3a --skip 2*10^16 -n 3"));
}

#[test]
fn a_jump_of_one_period_comes_back() {
    for (generator, period) in [
        ("minstd", "2^31-2"),
        ("java", "2^48"),
        ("glibc-random", "2^62-2^31"),
        ("pcg64", "2^128"),
        ("xorshift128plus", "2^128-1"),
        ("xoshiro256pp", "2^256-1"),
        ("chacha20", "2^132"),
        ("tausworthe -r 32 -q 521 --seed 3^300", "2^521-1"),
    ] {
        let back = values(&format!("{generator} --skip {period} -n 3"));
        assert_eq!(back, values(&format!("{generator} -n 3")));
    }
}

#[test]
fn running_into_the_next_stream_or_past_the_period_is_warned_of() {
    let warnings = |arguments: &str| sh(&format!("gen {arguments} -f u8")).exits(0).stderr;
    assert_eq!(warnings("simlib --stream 1 -n 100000"), "");
    assert!(warnings("simlib --stream 1 -n 100001").contains("next stream after 100000 values"));
    assert!(warnings("simlib --stream 1 --skip 99999 -n 2").contains("next stream"));
    assert_eq!(warnings("lcg -a 5 -c 3 -m 16 -n 16"), "");
    assert_eq!(warnings("midsquare -n 14"), "");
    for arguments in [
        "lcg -a 5 -c 3 -m 16 -n 17",
        "midsquare -n 15",
        "simlib --stream 21475",
        "mrg32k3a --stream 2^64",
    ] {
        assert!(warnings(arguments).contains("past the period"), "{arguments}");
    }
}

#[test]
fn seeds_are_interleaved() {
    assert_eq!(values("minstd --seeds 1..3 -n 4 -f int"), "16807 33614 50421 282475249");
    for generator in ["mt19937", "wichmann-hill", "xor pcg32 minstd", "lcg -m 2^128 -c 1"] {
        let all = values(&format!("{generator} --seeds 5..7 --skip 4 -n 3002"));
        let sixes: Vec<&str> = all.split(' ').step_by(3).collect();
        assert_eq!(sixes.join(" "), values(&format!("{generator} --seed 6 --skip 1 -n 1001")));
    }
    let streamed = values("minstd --seeds 1..3 --stream 2 --spacing 10 -n 1");
    assert_eq!(streamed, values("minstd --skip 20 -n 1"));
}

#[test]
fn more_seeds_than_fit_in_memory() {
    let all = values("minstd --seeds 1..5e4 -n 1e5 -f int");
    let expected = [16807u64, 282475249].map(|a| (1..=50_000).map(move |z| a * z % 2147483647));
    assert!(all.split(' ').map(|z| z.parse::<u64>().unwrap()).eq(expected.into_iter().flatten()));
    assert_eq!(values("splitmix64 --seeds 1..1e18 -n 1"), values("splitmix64 -n 1"));
}

#[test]
fn a_run_resumes_from_its_final_state() {
    let directory = tempfile::tempdir().unwrap();
    let state = directory.path().join("state").display().to_string();
    for generator in ["mt19937 --stream 1", "shuffle lcg 'pcg64 --seed 3'", "minstd --seeds 1..7"] {
        let parts = [
            values(&format!("{generator} -n 1000 --save-state {state}")),
            values(&format!("--resume {state} -n 5 --save-state {state}")),
            values(&format!("--resume {state} -n 1000")),
        ];
        assert_eq!(parts.join(" "), values(&format!("{generator} -n 2005")));
    }
    let piped =
        "gen simlib --stream 0 -n 99999 --save-state - 2>&1 >/dev/null | gen --resume - -n 2";
    sh(piped).exits(0).warns("next stream after 1 values");
    sh(&format!("gen minstd -n 1e7 --save-state {state}.cut | head -n 1; test ! -e {state}.cut"))
        .exits(0)
        .warns("no state was saved");
}

/// The fixture was written by the first release and is never regenerated.
#[test]
fn version_1_states_still_open() {
    for line in include_str!("../data/states-v1.jsonl").lines() {
        let state: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |name: &str| state[name].as_str();
        let seeds = field("seeds").map(|seeds| format!("--seeds {seeds}")).unwrap_or_default();
        let (generator, position) = (field("generator").unwrap(), field("position").unwrap());
        let expected = sh(&format!("gen '{generator}' {seeds} --skip {position} -n 700")).exits(0);
        assert_eq!(
            feed("gen --resume - -n 700", line).exits(0).stdout,
            expected.stdout,
            "{generator}"
        );
    }
}

#[test]
fn damaged_states_are_refused() {
    let state = |version: u8, words: &str| {
        format!(r#"{{"version":{version},"generator":"minstd","position":"0","state":[{words}]}}"#)
    };
    assert_eq!(feed("gen --resume - -n 1 -f int", state(1, r#""7""#)).exits(0).stdout, "117649\n");
    for (text, error) in [
        ("0.5\n0.25\n".to_owned(), "not a saved state"),
        (state(2, r#""7""#), "version 2"),
        (state(1, ""), "too few"),
        (state(1, r#""7","7""#), "too many"),
        (state(1, r#""2147483647""#), "not below"),
        (state(1, r#""-1""#), "not a decimal integer"),
    ] {
        feed("gen --resume -", text).exits(2).warns(error);
    }
}

#[test]
fn impossible_moves_are_refused() {
    for (arguments, error) in [
        ("midsquare --skip 1e15", "no jump"),
        ("system --stream 1", "no streams"),
        ("system --save-state -", "no state"),
        ("minstd -n inf --save-state -", "no final state"),
        ("minstd --save-state no/such/place", "no/such/place"),
        ("minstd --resume state", "takes no generator"),
        ("minstd --skip -1", "-1"),
        ("minstd --stream 1 --spacing 0", "at least 1"),
        ("minstd --seeds 1..3 --seed 2", "not both"),
        ("minstd --seeds 1..2^31", "--seed from 0"),
    ] {
        assert_eq!(sh(&format!("gen {arguments}")).exits(2).warns(error).stdout, "");
    }
}
