//! The single tests as programs: their flags reach the statistics, and their verdicts the exit status.

use crate::support::*;
use std::collections::BTreeSet;

/// The in-process tests check every case. Here each command is run once.
#[test]
fn each_flag_gives_the_figures_of_scipy_and_r() {
    let mut commands = BTreeSet::new();
    for case in PeerCase::all().filter(|case| commands.insert(case.command.clone())) {
        let report = feed(&format!("{} -f f64 --json", case.command), as_f64(case.values())).json();
        case.assert_agrees(&report["results"][0]);
    }
    let kicks = feed("tochi --counts --dist poisson --alpha 0.05 --json", "109 65 22 3 1").json();
    assert_eq!(kicks["results"][0]["fitted"], "poisson:0.61");
    // The 5% point of chi-square with one degree of freedom.
    assert_near(&kicks["results"][0]["critical"], 3.8415, 1e-4);
}

#[test]
fn constant_and_short_input_get_the_right_status() {
    for tool in ["tochi", "ksu", "ksu --dist exp", "runs", "corr", "rngcheck"] {
        for value in ["0.5", "0.0"] {
            feed(tool, lines([value; 1000])).exits(1);
        }
    }
    sh("head -c 40000 /dev/zero | tochi").exits(1);
    feed("tochi --counts", "500 500").exits(0);
    sh("gen pcg32 -n 13 | runs").exits(2).warns("too little data");
}

#[test]
fn bad_generators_fail() {
    sh("gen randu -n 1e6 | tochi --dim 3 --bins 20").exits(1).prints("worst cells");
    for tool in ["tochi", "ksu", "runs", "corr"] {
        sh(&format!("gen midsquare | {tool}")).exits(1);
    }
    for tool in ["tochi", "ksu"] {
        sh(&format!("gen lcg -a 21 -c 1 -m 4096 -n 4096 | {tool}")).exits(1).prints("too regular");
        sh(&format!("gen lcg -a 5 -c 3 -m 16 | {tool}")).exits(1).prints("too regular");
        sh(&format!("seq 0 9999 | {tool} --range 0..9999")).exits(1).prints("too regular");
    }
}

#[test]
fn ks_past_the_kept_sample_brackets_the_exact_statistic() {
    // The values i / m for all i but the top 2^12 have D = 2^12 / m, to within one step.
    let found =
        sh("gen lcg -a 1 -c 1 -m 2^26+2^13 --seed 0 -n 2^26+2^12 -f f64 | ksu --json").json();
    let (found, exact) = (&found["results"][0], 4095.0 / 67_117_056.0);
    let (lower, upper) =
        (found["statistic"].as_f64().unwrap(), found["d_upper_bound"].as_f64().unwrap());
    // The bounds are one of the 2^18 buckets apart, and two values at most.
    assert!(
        lower <= exact + 1e-12 && exact <= upper && upper - lower < 2f64.powi(-18) + 2f64.powi(-25),
        "{found}"
    );
}

#[test]
fn a_file_that_is_too_long_to_store_gets_the_same_d_as_a_pipe() {
    let report = |input: &str| {
        let made = "gen pcg32 -f u32 -n 2^24+1 > long";
        in_scratch(&format!("{made}; {input} -f u8 --json --alpha 1e-9")).exits(0).json()["results"]
            .take()
    };
    assert_eq!(report("ksu long"), report("cat long | ksu"));
}
