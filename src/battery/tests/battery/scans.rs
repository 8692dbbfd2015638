//! Each scan finds its own pattern, and holds its rate on scores that are far from normal.

use crate::support::*;
use statistics::finding::{Finding, Scored, TimePattern};
use statistics::sensitivity::Sensitivity;
use std::f64::consts::TAU;

/// The leading finding on normal values that are changed by `fault`, which is given their index.
fn found(count: usize, fault: impl Fn(usize, &[f64]) -> f64) -> (Scored, TimePattern) {
    let good = normals(count);
    let report =
        variates("normal:0,1", (0..count).map(|i| fault(i, &good))).battery(only("statistical"));
    match report.main_causes().first().and_then(|cause| cause.finding()) {
        Some(Finding::OverTime { scored, pattern, is_high: true, .. }) => {
            (scored.clone(), *pattern)
        }
        _ => panic!("{report}"),
    }
}

#[test]
fn each_pattern_in_time_is_described_truly() {
    let ramp = |i: usize| i as f64 / 20_000.0 - 0.5;
    assert_eq!(
        found(20_000, |i, z| z[i] + 0.4 * ramp(i)),
        (Scored::NormalScore, TimePattern::Trend)
    );
    assert_eq!(
        found(20_000, |i, z| z[i] * (1.0 + 0.3 * ramp(i))),
        (Scored::Spread, TimePattern::Trend)
    );
    let (_, segment) = found(20_000, |i, z| z[i] + f64::from((7000..7200).contains(&i)));
    assert!(
        matches!(segment, TimePattern::Segment { first: 6960..7040, last: 7160..7240 }),
        "{segment:?}"
    );
    let (_, phase) = found(70_000, |i, z| z[i] + f64::from(i % 601 == 77));
    assert_eq!(phase, TimePattern::Phase { period: 601, first: 78 });
    let (_, wave) = found(20_000, |i, z| z[i] + 0.12 * (TAU * i as f64 / 16.7).sin());
    assert!(matches!(wave, TimePattern::Wave { period: 16.68..16.72 }), "{wave:?}");
    // A tenth of each value is the one 9,000 before, so their correlation is 0.1 / 1.01.
    let (_, lag) = found(60_000, |i, z| (z[i] + 0.1 * z[(i + 51_000) % 60_000]) / 1.01f64.sqrt());
    assert!(matches!(lag, TimePattern::Lag { lag: 9000, r: 0.085..0.115, .. }), "{lag:?}");
    let (_, band) =
        found(100_000, |i, z| z[i] + 0.005 * z[i.saturating_sub(60)..i].iter().sum::<f64>());
    assert!(matches!(band, TimePattern::Band { max_lag: 32..=128 }), "{band:?}");
}

#[test]
fn a_phase_is_followed_through_the_chunks_that_a_test_is_not_given() {
    let good = words(1, 6 << 20);
    let late = |i: usize| if i > 1 << 20 && i % 24 == 5 { good[i] >> 33 } else { good[i] >> 32 };
    let report = checked32("periods", (0..good.len()).map(late));
    assert!(report.to_string().contains("Values 6, 30, 54 and so on are lower"), "{report}");
}

#[test]
fn equal_values_are_found_at_a_lag_in_a_band_and_in_streaks() {
    let good = words(2, 30_000);
    let copied = (0..good.len())
        .map(|i| good[if i >= 300 && good[i] >> 59 == 0 { i - 300 } else { i }] % 100);
    let mut bags = Vec::from_iter(0..12_000);
    bags.sort_by_key(|&i| (i / 60, good[i as usize]));
    let mut tosses = Vec::from_iter(good[..6000].iter().map(|word| word & 1));
    for i in 6..tosses.len() {
        if tosses[i - 6..i].iter().all(|&toss| toss == tosses[i]) {
            tosses[i] ^= 1;
        }
    }
    for (test, data, cause) in [
        ("equal-lags", integers(0..=99, copied), "300 apart are equal too often"),
        ("equal-lags", integers(0..=5, bags.iter().map(|i| i % 6)), "apart are equal too seldom"),
        ("streaks", integers(0..=1, tosses), "streaks of one value too often end at a length of 6"),
    ] {
        let report = data.battery(only(test));
        assert!(report.to_string().contains(cause), "{report}");
    }
}

const SCANS: [&str; 9] = [
    "drift",
    "periods",
    "waves",
    "autocorrelation",
    "bands",
    "equal-lags",
    "gaps",
    "waits-rare",
    "waits-each",
];

#[test]
fn a_constant_bias_sets_off_no_scan() {
    let selection = Selection::named(SCANS).unwrap();
    for data in [
        variates("normal:0,1", sampled("normal:2,0.3", 3, 70_000)),
        variates("poisson:4", sampled("poisson:0.01", 4, 70_000)),
        integers(0..=5, words(5, 70_000).iter().map(|word| (word % 20).min(5))),
    ] {
        let report = data.battery(Settings { selection, alpha: 1e-3, ..Settings::default() });
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
    }
}

/// Counted along a line and not round a circle, a wide band of lopsided values varies twice as much as a binomial.
#[test]
fn bands_of_equal_values_hold_their_rate_when_the_values_are_lopsided() {
    let settings = Settings { alpha: 0.01, threads: Some(1), ..only("equal-lags") };
    let sample = |seed: u64| {
        reals(seed << 32, 1100).into_iter().map(|u| f64::from(u > 0.9) + f64::from(u > 0.99))
    };
    let is_rejected = |&seed: &u64| {
        !Data::Reals(weighted(&[90.0, 9.0, 1.0]), sample(seed).collect()).battery(settings).passed()
    };
    let rejected = (1..=1000).filter(is_rejected).count();
    assert!(rejected <= 10, "{rejected}");
}

#[test]
fn a_file_and_a_pipe_get_the_same_verdict() {
    let run =
        |data: &Data, is_finite| data.battery(Settings { is_finite, ..only("bit-frequency") });
    let good = words(6, 1 << 22);
    let [file, pipe] =
        [true, false].map(|is_finite| run(&words32(good.clone()), is_finite).to_json());
    assert_eq!(file, pipe);
    // The bias is 11 standard deviations at the first checkpoint, and only 2 at the end.
    let early = words32((0..).zip(&good).map(|(i, word)| word | u64::from(i < 4096)));
    let [file, pipe] = [true, false].map(|is_finite| run(&early, is_finite));
    assert_eq!([file.verdict, pipe.verdict], [Verdict::Fail; 2]);
    assert!(file.to_string().contains("for the first 131,072 values"), "{file}");
}

/// A fault of the size that a pass names should fail nine runs in ten, and one of half that size few.
#[test]
fn the_fault_that_a_pass_names_is_found() {
    let dice = |seed, ratio: f64| {
        let face =
            |u: f64| if u < ratio / 6.0 { 2 } else { [0, 1, 3, 4, 5][(u * 1e6) as usize % 5] };
        integers(0..=5, reals(seed, 3000).into_iter().map(face))
    };
    let shifted = |seed, shift: f64| {
        variates("normal:0,1", sampled("normal:0,1", seed, 3000).iter().map(|z| z + shift))
    };
    let settings = Settings {
        selection: Selection::named(["moments", "intervals"]).unwrap(),
        ..Settings::default()
    };
    let (
        Some(Sensitivity::Excess { ratio, .. }),
        Some(Sensitivity::MeanShift { standard_deviations }),
    ) = (
        dice(0, 1.0).battery(settings).sensitivity.clone(),
        shifted(0, 0.0).battery(settings).sensitivity.clone(),
    )
    else {
        panic!("a pass has no sensitivity");
    };
    let faults: [&dyn Fn(u64, f64) -> Data; 2] =
        [&|seed, size| dice(seed, 1.0 + size * (ratio - 1.0)), &|seed, size| {
            shifted(seed, size * standard_deviations)
        }];
    for fault in faults {
        let failures = |size| {
            (1..=100).filter(|&seed| !fault(seed << 32, size).battery(settings).passed()).count()
        };
        // 80 is more than three standard errors under 90.
        assert!(
            failures(1.0) >= 80 && failures(0.5) <= 20,
            "{} and {}",
            failures(1.0),
            failures(0.5)
        );
    }
}
