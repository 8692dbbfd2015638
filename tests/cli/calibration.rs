//! The false-alarm study in small. A rate may miss by four standard errors.

use crate::support::*;

const STATISTICS: [(&str, usize); 8] = [
    ("tochi", 10),
    ("ksu", 5),
    ("runs --test above-below", 20),
    ("runs --test up-down", 20),
    ("runs --test up-lengths", 4000),
    ("runs --test up-down-lengths", 1000),
    ("corr --lags 1 --test product", 31),
    ("corr --lags 1 --test centred", 31),
];

fn p_values(command: &str, n: usize, data: &[u8]) -> Vec<f64> {
    let run = feed(&format!("{command} --block {n}"), data).exits(0);
    run.stdout.lines().map(|line| line.parse().unwrap()).collect()
}

/// How many standard errors the rejection rate is above `level`.
fn excess(p_values: &[f64], level: f64) -> f64 {
    let (count, rejected) =
        (p_values.len() as f64, p_values.iter().filter(|&&p| p < level).count() as f64);
    (rejected - count * level) / (count * level * (1.0 - level)).sqrt()
}

#[test]
fn good_data_is_rejected_at_the_stated_rate() {
    let data = as_u32(words(10, 24_000_000));
    for (command, least) in STATISTICS {
        for n in [least, 5000] {
            let data = &data[..data.len().min(4 * n * 20_000)];
            let (smoothed, own) =
                (p_values(command, n, data), p_values(&format!("{command} --unsmoothed"), n, data));
            for level in [0.05, 0.01, 0.001] {
                assert!(excess(&smoothed, level) > -4.0, "{command} at n = {n} is under {level}");
                assert!(
                    excess(&smoothed, level).max(excess(&own, level)) < 4.0,
                    "{command} at n = {n} is over {level}"
                );
            }
        }
    }
}

#[test]
fn estimated_parameters_keep_the_rate() {
    for (family, spec) in [("normal", "normal:3,2"), ("exp", "exp:0.2"), ("poisson", "poisson:4")] {
        let data = feed(&format!("rngcat --dist {spec} -f f64"), as_f64(reals(11, 600_000)))
            .exits(0)
            .bytes;
        for (tool, n) in [("tochi", 100), ("ksu", 5), ("ksu", 100)]
            .into_iter()
            .take(if family == "poisson" { 1 } else { 3 })
        {
            let found = p_values(&format!("{tool} --dist {family}"), n, &data[..8 * n * 6000]);
            for level in [0.5, 0.05, 0.01] {
                assert!(
                    excess(&found, level).abs() < 4.0,
                    "{tool} {family} at n = {n}, level {level}"
                );
            }
        }
    }
}

#[test]
fn discrete_and_rounded_data_are_not_rejected_too_often() {
    let source = reals(12, 1_200_000);
    let digits = |u: f64, round: fn(f64) -> f64| {
        round(u * 10f64.powi(1 - u.log10().floor() as i32))
            / 10f64.powi(1 - u.log10().floor() as i32)
    };
    let kinds: [(&str, &dyn Fn(f64) -> f64); 8] = [
        ("--range 1..6", &|u| (6.0 * u).floor() + 1.0),
        ("--bits 1", &|u| (2.0 * u).floor()),
        ("--range 0..999", &|u| (1000.0 * u).floor()),
        ("", &|u| (100.0 * u).round() / 100.0),
        ("", &|u| (100.0 * u).floor() / 100.0),
        ("", &|u| digits(u, f64::round)),
        ("", &|u| digits(u, f64::floor)),
        ("--dist exp:1", &|u| (-10.0 * (1.0 - u).ln()).floor() / 10.0),
    ];
    for (index, (flags, write)) in kinds.into_iter().enumerate() {
        let data = as_f64(source.iter().map(|&u| write(u)));
        for (command, _) in STATISTICS
            .into_iter()
            .filter(|(command, _)| !(command.ends_with("product") && flags.contains("dist")))
        {
            let found = p_values(&format!("{command} -f f64 {flags} --unsmoothed"), 4000, &data);
            assert!(excess(&found, 0.05) < 4.0, "{command} on kind {index}");
        }
    }
}

#[test]
fn a_thousand_block_p_values_are_uniform() {
    let data = as_u32(words(13, 4_000_000));
    for (command, least) in STATISTICS {
        let n = least.max(100);
        feed(&format!("{command} -n {} --block {n} | ksu --alpha 1e-4", 1000 * n), &data)
            .exits(0)
            .prints("1,000 values");
    }
}

#[test]
fn the_battery_keeps_its_rate_on_every_kind_of_input() {
    type Write = fn(f64) -> String;
    let kinds: [(&str, Write); 6] = [
        ("", |u| u.to_string()),
        ("", |u| format!("{u:.6}")),
        ("", |u| format!("{u:.1e}")),
        ("--range 1..6", |u| (1 + (6.0 * u) as u32).to_string()),
        ("--bits 15", |u| ((32768.0 * u) as u32).to_string()),
        ("--range 1..2^31-2", |u| (1 + (2_147_483_646.0 * u) as u32).to_string()),
    ];
    let run = |seed: u64| {
        let ((flags, write), count) =
            (kinds[seed as usize % 6], [500, 500, 2000, 2000, 70_000][seed as usize % 5]);
        let data = lines(reals(seed << 32, count).into_iter().map(write));
        feed(&format!("rngcheck --strict --json {flags}"), data).exits(0).json()["p_value"]
            .as_f64()
            .unwrap()
    };
    assert!(excess(&(1..=180).map(run).collect::<Vec<_>>(), 0.05) < 4.0);
}

/// Each has its own grid, or its own chances at 0 and 1.
#[test]
fn sound_but_unusual_ways_of_writing_reals_pass() {
    type Write = fn(f64) -> String;
    let uniform: [Write; 9] = [
        |u| format!("{u:.1}"),
        |u| (((100.0 * u).floor() + 1.0) / 101.0).to_string(),
        |u| format!("{:.2}", (101.0 * u).floor() / 100.0),
        |u| (1.0 - (256.0 * u).floor() / 256.0).to_string(),
        |u| format!("{:.3}", (256.0 * u).floor() / 255.0),
        |u| format!("{:.5}", (32768.0 * u).floor() / 32767.0),
        |u| ((2f64.powi(31) * u).floor() * 4.656612875e-10).to_string(),
        |u| format!("{:.8e}", u as f32),
        |u| f64::from(((100.0 * u).round() / 100.0) as f32).to_string(),
    ];
    let chain = "for t in tochi ksu runs corr rngcheck; do $t --alpha 1e-5 data || exit; done";
    for write in uniform {
        for count in [100, 200_000] {
            feed(
                &format!("cd $(mktemp -d) && trap 'rm -r $PWD' EXIT && cat > data && {chain}"),
                lines(reals(14, count).into_iter().map(write)),
            )
            .exits(0);
        }
    }
    let scaled = lines(reals(15, 50_000).iter().map(|u| (32768.0 * u).floor() / 16384.0 - 1.0));
    feed("rngcheck --dist uniform:-1,1", scaled).exits(0);
}

#[test]
fn rounded_variates_fit_their_own_family_and_no_other() {
    for (spec, family, step) in [
        ("normal:0,1", "normal", 1.0),
        ("normal:120,15", "normal", 5.0),
        ("exp:0.1", "exp", 1.0),
        ("exp:2", "exp", 0.1),
    ] {
        let exact = feed(&format!("rngcat --dist {spec}"), as_f64(reals(16, 50_000))).stdout;
        for round in [f64::round, f64::floor] {
            let data = lines(
                exact
                    .lines()
                    .map(|x| format!("{:.1}", step * round(x.parse::<f64>().unwrap() / step))),
            );
            for command in ["tochi", "ksu"]
                .map(|tool| [spec, family].map(|dist| format!("{tool} --alpha 1e-4 --dist {dist}")))
                .concat()
            {
                feed(&command, &data).exits(0);
            }
        }
    }
    let dice = lines(words(17, 5000).iter().map(|word| 1 + word % 6));
    feed("ksu --dist normal", &dice).exits(1);
    feed("ksu --dist uniform:1,6", &dice).exits(1).prints("--range 1..6");
    feed("ksu --dist normal --block 500", &dice).exits(2).warns("--unsmoothed");
}
