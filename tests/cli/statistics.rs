//! The statistics against worked examples and against other software.

use crate::support::*;
use serde_json::{Value, json};

const RUNS_EXAMPLE: &str = "0.54 0.67 0.13 0.89 0.33 0.45 0.90 0.01 0.45 0.76 0.82 0.24 0.17";

fn first(command: &str, input: impl AsRef<[u8]>) -> Value {
    feed(&format!("{command} --json"), input).json()["results"][0].clone()
}

/// The numbers come from scripts/expected/peers.py.
#[test]
fn agrees_with_scipy_and_r() {
    for line in include_str!("../data/statistics.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let sample = reals(0, case["n"].as_u64().unwrap() as usize);
        let scaled = sample.iter().map(|u| u * case["scale"].as_f64().unwrap());
        let found = first(&format!("{} -f f64", case["command"].as_str().unwrap()), as_f64(scaled));
        for (name, expected) in case["expected"].as_object().unwrap() {
            let (value, tolerance) = match name.as_str() {
                "p_ks" => (&found["p_value"], 1e-3),
                "p_usual" => (found.get("p_textbook").unwrap_or(&found["p_value"]), 1e-8),
                _ => (&found[name], 1e-9),
            };
            let (value, expected) = (value.as_f64().unwrap(), expected.as_f64().unwrap());
            assert!(
                (value - expected).abs() <= tolerance * expected.abs(),
                "{name} is {value} in {line}"
            );
        }
    }
}

#[test]
fn chi_square_examples() {
    let counts = "50 48 49 42 52 45 63 54 50 47";
    let found = first("tochi --counts --alpha 0.1", counts);
    assert_near(&found["statistic"], 5.84, 1e-12);
    assert_eq!(found["df"], 9);
    assert_near(&found["p_value"], 0.755819, 5e-7);
    assert_near(&found["critical"], 14.68, 0.005);
    assert_near(&first("tochi --counts --alpha 0.05", counts)["critical"], 16.92, 0.005);
    assert_near(&first("tochi --counts", "6 8 6 6 16 4 3 5 5 5")["p_value"], 0.029796, 5e-7);
}

#[test]
fn thin_cells_are_merged_until_each_expects_five() {
    let found = first("tochi --counts", "3 3 2 4 3 3 1 5 3 3");
    assert_eq!(found["df"], 4);
    assert_eq!(found["table"][0], json!({"cell": "1..2", "observed": 6, "expected": 6.0}));
}

/// Bortkiewicz's horse kicks; SciPy's chisquare on the cells 0, 1, and 2 or more gives these.
#[test]
fn poisson_fit_from_counts_and_from_values() {
    let counts = [109, 65, 22, 3, 1];
    let values = lines((0..5).flat_map(|kicks| vec![kicks; counts[kicks]]));
    for found in [
        first("tochi --counts --dist poisson", lines(counts)),
        first("tochi --dist poisson", values),
    ] {
        assert_eq!((&found["fitted"], &found["df"]), (&json!("poisson:0.61"), &json!(1)));
        assert_near(&found["statistic"], 0.0627838, 1e-6);
    }
}

#[test]
fn two_cells_get_the_exact_binomial_tail() {
    // P(|X - 8| >= 4) for 16 tosses is 2 * 2517 / 65536; the chi-square says 0.0455.
    assert_near(&first("tochi --counts", "12 4")["p_value"], 5034.0 / 65536.0, 1e-12);
}

#[test]
fn kolmogorov_smirnov_examples() {
    let found = first("ksu --dist exp:0.01", "5 6 6 17 25 39 60 61 72 74 104 150 170 195 229");
    assert_near(&found["d_plus"], 0.143781, 5e-7);
    assert_near(&found["d_minus"], 0.051188, 5e-7);
    assert_near(&found["p_value"], 0.873429, 5e-7);
    let sample = "-2.20 -1.68 -1.43 -0.77 -0.76 -0.12 0.30 0.39 0.41 0.44 0.44 0.71 0.85 0.87 1.15 1.37 1.41 1.81 2.65 3.69";
    let found = first("ksu --dist normal:0,1", sample);
    assert_near(&found["statistic"], 0.317911, 5e-7);
    assert_eq!(found["ties"], 1);
    assert_near(&found["p_value"], 0.026902, 5e-7);
}

/// Our own critical D, adjusted Stephens' way, must land near his table as well.
#[test]
fn stephens_adjustments_and_critical_values() {
    type Adjust = fn(f64) -> f64;
    let cases: [(&str, Adjust, [f64; 5]); 3] = [
        ("uniform", |d| (5.0 + 0.12 + 0.11 / 5.0) * d, [1.138, 1.224, 1.358, 1.480, 1.628]),
        ("normal", |d| (5.0 - 0.01 + 0.85 / 5.0) * d, [0.775, 0.819, 0.895, 0.955, 1.035]),
        (
            "exp",
            |d| (5.0 + 0.26 + 0.5 / 5.0) * (d - 0.2 / 25.0),
            [0.926, 0.990, 1.094, 1.190, 1.308],
        ),
    ];
    for (dist, adjust, table) in cases {
        for (alpha, critical) in [0.15, 0.10, 0.05, 0.025, 0.01].into_iter().zip(table) {
            let found = first(&format!("ksu --dist {dist} --alpha {alpha}"), lines(reals(1, 25)));
            assert_near(&found["adjusted"], adjust(found["statistic"].as_f64().unwrap()), 1e-12);
            assert_eq!(found["adjusted_critical"], critical);
            // His 1.308 is cautious: 2,000,000 NumPy samples of 25 put that point at 1.2935.
            let true_point = if critical == 1.308 { 1.2935 } else { critical };
            assert_near(&adjust(found["critical"].as_f64().unwrap()).into(), true_point, 0.015);
        }
    }
}

#[test]
fn runs_example_is_counted_though_too_short_to_judge() {
    let report = feed("runs --json", RUNS_EXAMPLE).exits(2).warns("too little data").json();
    // The ascending runs have lengths 2 2 3 4 1 1; the rising and falling ones 1 1 1 1 2 1 3 2.
    assert_eq!(result(&report, "up-lengths")["counts"], json!([2, 2, 1, 1, 0, 0]));
    assert_eq!(result(&report, "up-lengths")["needs"], 4000);
    assert_eq!(result(&report, "up-down")["runs"], 8);
    assert_near(&result(&report, "up-down")["mean"], 25.0 / 3.0, 1e-12);
    assert_near(&result(&report, "up-down")["variance"], 179.0 / 90.0, 1e-12);
    let lengths = result(&report, "up-down-lengths");
    assert_eq!(lengths["counts"], json!([5, 2, 1, 0]));
    for (index, k) in [1.0f64, 2.0, 3.0].into_iter().enumerate() {
        let factorial: f64 = (1..=index + 4).map(|i| i as f64).product();
        let expected = 2.0 * ((k * k + 3.0 * k + 1.0) * 13.0 - (k.powi(3) + 3.0 * k * k - k - 4.0))
            / factorial;
        assert_near(&lengths["table"][index]["expected"], expected, 1e-12);
    }
    let sides = result(&report, "above-below");
    assert_eq!(
        (&sides["above"], &sides["below"], &sides["runs"]),
        (&json!(6), &json!(7), &json!(8))
    );
    assert_near(&sides["mean"], 84.0 / 13.0 + 1.0, 1e-12);
    assert_near(&sides["variance"], 84.0 * 71.0 / (169.0 * 12.0), 1e-12);
}

/// Swed and Eisenhart's (1943) table: P(6 runs or fewer) is 0.01852 with ten of each kind.
#[test]
fn short_samples_get_the_exact_runs_distribution() {
    let bits = lines("11110001110001110000".chars());
    assert_near(&first("runs --bits 1 --test above-below", bits)["p_value"], 2.0 * 0.01852, 1e-5);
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
fn a_perfect_fit_that_chance_allows_passes() {
    feed("tochi --counts", "500 500").exits(0);
    feed("tochi --counts", "10 10 10 10 10 10").exits(0);
}

#[test]
fn discrete_faults_are_found() {
    let loaded = lines(
        reals(2, 100_000)
            .iter()
            .map(|u| if *u < 0.175 { 6 } else { 1 + ((u - 0.175) / 0.165) as u32 }),
    );
    let modulo = lines(words(3, 100_000).iter().map(|word| word % 256 % 100));
    for tool in ["tochi", "ksu", "rngcheck"] {
        feed(&format!("{tool} --range 1..6"), &loaded).exits(1);
        feed(&format!("{tool} --range 0..99"), &modulo).exits(1);
    }
    sh("gen pcg32 | rngcat --dist poisson:50 -f int | awk '{print $1 - $1 % 2}' | tochi --dist poisson").exits(1);
    let sorted = lines((0..6000).map(|i| 1 + i / 1000));
    feed("runs --range 1..6 --test up-down", sorted).exits(1).prints("equal their neighbour");
}

#[test]
fn constant_input_never_passes() {
    let commands = [
        "tochi",
        "tochi --dist normal",
        "ksu",
        "ksu --dist normal",
        "ksu --dist exp",
        "runs",
        "runs --test up-down",
        "runs --cutoff median --test above-below",
        "corr --test centred",
        "rngcheck",
    ];
    for command in commands {
        for value in ["0.5", "0.0", "0.123456789"] {
            feed(command, lines([value; 1000])).exits(1);
            assert_ne!(feed(command, lines([value; 5])).status, 0, "{command} {value}");
        }
    }
    sh("head -c 40000 /dev/zero | tochi").exits(1);
}

#[test]
fn ks_past_the_kept_sample_brackets_the_exact_statistic() {
    // The values i / m for all i but the top 2^12 have D = 2^12 / m, to within one step.
    let found =
        sh("gen lcg -a 1 -c 1 -m 2^26+2^13 --seed 0 -n 2^26+2^12 -f f64 | ksu --json").json();
    let (found, exact) = (&found["results"][0], 4095.0 / 67_117_056.0);
    let (lower, upper) =
        (found["statistic"].as_f64().unwrap(), found["d_upper_bound"].as_f64().unwrap());
    assert!(lower <= exact + 1e-12 && exact <= upper && upper - lower < 1e-6, "{found}");
}
