//! `rngentropy`: its figures beside those of NIST's program, and its verdicts.

use crate::support::*;
use serde_json::Value;

/// Enough to fill the predictors' dictionaries.
const COUNT: usize = 120_000;

/// What `ea_non_iid -vv` 1.1.7 gives for each source and width: the assessed min-entropy, then the
/// estimators in the standard's order on the samples, and on the bit string.
#[rustfmt::skip]
const NIST: [(&str, u32, f64, &str, &str); 12] = [
    ("biased", 1, 0.4592210, "0.6672305 0.6566182 0.6762278 0.4592210 0.6662538 0.8969856 0.6694713 0.9014505 0.6673400 0.6674083", ""),
    ("biased", 4, 1.8386514, "2.6860991 2.6860991 3.5948402 2.6999111 3.6154981 2.6923229 2.6933957",
        "0.6726111 0.6627951 0.6758838 0.4596629 0.6721723 0.9006123 0.6732504 0.9060904 0.6726482 0.6726319"),
    ("biased", 8, 3.7170410, "5.3729258 5.2198041 7.1088993 5.4219883 7.2585583 5.8710915 5.8710462",
        "0.6757798 0.6717264 0.6793793 0.4646301 0.6522734 0.9027672 0.6760836 0.9098156 0.6758008 0.6757951"),
    ("sticky", 1, 0.0982476, "0.9828110 0.0982476 0.1980297 0.1290275 0.2012446 0.3435420 0.3108950 0.1886657 0.1886946 0.1886655", ""),
    ("sticky", 4, 0.3812864, "3.8586178 0.4614722 0.7643136 0.6910802 0.3812864 0.3815551 0.3815474",
        "0.9936583 0.5158995 0.9980208 0.1658562 0.1149120 0.1962210 0.2015123 0.1308393 0.1308392 0.1792945"),
    ("sticky", 8, 0.4091154, "7.4306976 0.7738039 0.9227987 0.8263242 0.4091154 0.4140877 0.4289991",
        "0.9925058 1.0000000 0.9947751 0.2698644 0.0886894 0.1302416 0.1164277 0.0817855 0.0817854 0.1581012"),
    ("drifting", 1, 0.5297833, "0.9771438 0.7141865 0.9374190 0.5297833 0.7738039 0.9607890 0.7750542 0.9388372 0.9033702 0.9384612", ""),
    ("drifting", 4, 2.0610932, "3.5328307 3.3766922 3.7049638 3.5587723 3.6008168 3.5771008 3.6324003",
        "0.9884848 1.0000000 0.8314660 0.5152733 0.8770026 0.9561651 0.8812392 0.9681834 0.8256178 0.8254770"),
    ("drifting", 8, 5.5623574, "7.3257263 7.3257263 6.4493231 7.4969016 7.4930823 7.5417554 7.6907644",
        "0.9920275 1.0000000 0.9132635 0.6952947 0.9081470 0.9399908 0.9449526 0.9855514 0.9093709 0.9090521"),
    ("periodic", 1, 0.2450584, "0.9458013 0.5076923 0.8628706 0.5224371 0.2997216 0.3905593 0.9695189 0.3545902 0.2450584 0.8897451", ""),
    ("periodic", 4, 0.5755982, "3.1154379 0.5755982 0.9479120 3.0878090 0.7591991 0.6287936 1.4977800",
        "0.9714593 1.0000000 0.9783590 0.7119938 0.1688871 0.2578763 0.9872645 0.3128408 0.1733827 0.9716028"),
    ("periodic", 8, 0.6287936, "4.8167093 0.6377696 1.0240298 5.0749598 0.8254142 0.6287936 0.6483139",
        "0.9832546 1.0000000 0.9759954 1.0000000 0.0999598 0.1450190 0.9969933 0.8617333 0.1425897 0.9724467"),
];

/// The same sources as in scripts/study/entropy.py.
fn source(name: &str, bits: u32, count: usize) -> Vec<u8> {
    let (pattern, mut held) = (words(2, 23), 0);
    let byte = |(i, word): (usize, u64)| {
        let fresh = word >> 32 & 3 == 0;
        held = if fresh || i == 0 { word } else { held };
        let phase = i as u64 % 32768;
        match name {
            "biased" => word & (word >> 8 | word >> 16),
            "sticky" => held,
            "drifting" => ((word & 0xffff) * 3 / 4 + phase.min(32767 - phase)) >> 8,
            _ if fresh => word,
            _ => pattern[i % 23],
        }
    };
    words(1, count).into_iter().enumerate().map(byte).map(|byte| byte as u8 >> (8 - bits)).collect()
}

#[track_caller]
fn assessed(flags: &str, input: impl AsRef<[u8]>) -> Value {
    feed(&format!("rngentropy --json {flags}"), input).exits(0).json()
}

fn figure(report: &Value) -> f64 {
    report["min_entropy"].as_f64().unwrap()
}

#[test]
fn every_estimator_agrees_with_nist_and_the_flaw_is_named() {
    for (name, bits, least, on_samples, on_bits) in NIST {
        let report = assessed(&format!("-f u8 --bits {bits}"), source(name, bits, COUNT));
        assert_near(&report["min_entropy"], least, 1e-6);
        for (field, expected) in [("h_original", on_samples), ("h_bitstring", on_bits)] {
            let results = report["results"].as_array().unwrap().iter();
            let found: Vec<_> = results.map(|row| &row[field]).filter(|h| !h.is_null()).collect();
            assert_eq!(found.len(), expected.split_whitespace().count(), "{name} {bits} {field}");
            for (found, expected) in found.into_iter().zip(expected.split_whitespace()) {
                assert_near(found, expected.parse().unwrap(), 1e-6);
            }
        }
        let flaw = &report["flaws"][0];
        assert!(flaw["kind"].as_str().unwrap().starts_with(&name[..4]), "{name} {bits}: {flaw}");
        assert_eq!(flaw["period"].as_u64(), (name == "periodic").then_some(23));
        assert_eq!(report["predictable"], false, "{name} {bits}");
    }
}

#[test]
fn the_report_leads_with_the_figure_and_says_what_follows_from_it() {
    // 0.409115 is NIST's figure; the proportion cutoff is from scipy.stats.binom.
    feed("rngentropy -f u8", source("sticky", 8, COUNT))
        .exits(0)
        .prints(
            "rngentropy: min-entropy 0.409115 bits a sample, out of 8\n120,000 samples, read as u8",
        )
        .prints("warning: only 120,000 samples")
        .prints("Set by the lag estimator")
        .prints("The source is sticky")
        .prints("256 bits of entropy take 626 samples")
        .prints("alarm at 50 equal samples")
        .prints("alarm when 431 of a window of 512")
        .prints("Not the figure to claim")
        .prints("not a certification");
}

#[test]
fn shannon_entropy_is_what_ent_prints() {
    assert_near(&assessed("-f u8", source("biased", 8, COUNT))["shannon_entropy"], 7.635756, 1e-6);
}

#[test]
fn at_least_decides_the_status() {
    let samples = source("biased", 4, COUNT);
    feed("rngentropy -f u8 --at-least 1.83", &samples).exits(0).prints("PASS");
    feed("rngentropy -f u8 --at-least 1.84", &samples).exits(1).prints("FAIL");
    let passed = feed("rngentropy -f u8 --at-least 1.84 --pass", &samples).exits(1).warns("FAIL");
    assert_eq!(passed.bytes, samples);
    feed("rngentropy -f u8 --at-least -1", &samples).exits(2).warns("number of bits");
}

#[test]
fn generators_are_predictable_and_never_pass() {
    let fails = |input: &str, flags: &str, bytes: &[u8]| {
        let report = feed(&format!("{input} | rngentropy {flags} --at-least 0 --json"), bytes);
        assert_eq!(report.exits(1).json()["predictable"], true, "{input}");
    };
    fails("gen mt19937 -n 41000 -f u32", "-f u8", b"");
    fails("gen mt19937 -n 41000", "--resolution 1", b"");
    fails("gen xorshift128plus -n 1000 -f u64", "-f u8", b"");
    fails("gen tausworthe -n 1000 -f bits", "-f bits", b"");
    fails("gen minstd -n 5000 -f int", "--bits 31", b"");
    fails("gen minstd -n 5000", "", b"");
    fails("gen minstd -n 20000 -f u8", "-f u8", b"");
    fails("gen drand48 -n 70000 -f u8", "-f u8", b"");
    fails("gen java -n 5000 -f u32 --endian big", "-f u8", b"");
    let bits_of_lcg = |shift: u32, mask: u32| -> Vec<u8> {
        let states =
            std::iter::successors(Some(1u32), |z| Some(z.wrapping_mul(69069).wrapping_add(1)));
        states.map(|z| (z >> shift & mask) as u8).take(270_000).collect()
    };
    fails("cat", "-f u8 -n 2000", &bits_of_lcg(0, 0xff));
    fails("cat", "-f u8", &bits_of_lcg(16, 3));
    sh("gen mt19937 -n 41000 -f u8 | rngentropy -f u8").exits(0).prints("PREDICTABLE");
    sh("gen chacha20 -n 41000 -f u8 | rngentropy -f u8 --at-least 5").exits(0).prints("PASS");
}

#[test]
fn raw_noise_is_never_predictable() {
    /// From the place, a uniform variate, and the sum of those so far.
    type Sampler = fn(f64, f64, f64) -> f64;
    let sources: [(&str, Sampler); 10] = [
        ("a narrow band", |_, u, _| 127.8 + u),
        ("a random walk", |i, _, sum| 4.0 * sum - 2.0 * i),
        ("a clock with jitter", |i, u, _| 37.3 * i + 2.0 * u),
        ("hum", |i, u, _| 2000.0 * (0.021 * i).sin() + 3.0 * u),
        ("two channels", |i, u, _| 128.0 * (i % 2.0) + 20.0 * u),
        ("three channels", |i, u, _| 100.0 * (i % 3.0).min(1.5) + 40.0 + 20.0 * u),
        ("a square wave", |i, u, _| 120.0 + 90.0 * (0.377 * i).sin().signum() + 9.0 * u),
        ("a ticking low bit", |i, u, _| 2.0 * (128.0 * u).floor() + i % 2.0),
        ("rare events", |_, u, _| f64::from(u < 2e-4)),
        ("a source that dies", |i, u, _| 256.0 * u * f64::from(i < 3000.0)),
    ];
    for (name, sample) in sources {
        let mut sum = 0.0;
        let byte = |(i, u): (u32, f64)| {
            sum += u;
            sample(i.into(), u, sum).floor().rem_euclid(256.0) as u8
        };
        let samples: Vec<u8> = (0..).zip(reals(3, 20_000)).map(byte).collect();
        let report = assessed("-f u8 --bits 8", samples);
        assert_eq!(report["structure"], Value::Null, "{name}");
    }
}

#[test]
fn constant_and_tiny_input_give_a_figure() {
    let report = assessed("-f u8", [7; 5000]);
    assert_eq!((figure(&report), &report["shannon_entropy"]), (0.0, &0.0.into()));
    assert_eq!(report["health_tests"], Value::Null);
    feed("rngentropy --bits 10 --at-least 0.1", lines([512; 100])).exits(1).prints("never changes");
    for count in 2..=20 {
        for bits in [1, 3] {
            let report = assessed(&format!("--bits {bits}"), lines(source("biased", bits, count)));
            assert!((0.0..=bits.into()).contains(&figure(&report)), "{report}");
        }
    }
    // The standard's example for the most common value.
    let example = assessed("--bits 2", "0 1 1 2 0 1 2 2 0 1 0 1 1 0 2 2 1 0 2 1");
    assert_near(&result(&example, "most-common-value")["h_original"], 0.5363, 1e-4);
    assert_eq!(result(&example, "multi-mcw")["reason"], "too few samples");
}

#[test]
fn wide_samples_and_reals_are_reduced_as_documented() {
    let (samples, high) = (source("drifting", 8, 10_000), words(4, 10_000));
    let expected = figure(&assessed("-f u8", &samples));
    let readings = || samples.iter().zip(&high).map(|(&low, high)| high & 0x300 | u64::from(low));
    let report = assessed("--bits 10", lines(readings()));
    assert_eq!(figure(&report), expected);
    assert!(report["notes"][0].as_str().unwrap().contains("bits 0 to 7"));
    assert_eq!(figure(&assessed("--bits 16", lines(readings().map(|z| z << 6)))), expected);
    let signed = samples.iter().map(|&z| i32::from(z) - 128);
    assert_eq!(figure(&assessed("--range -128..127", lines(signed))), expected);
    let unit = samples.iter().zip(reals(5, 10_000)).map(|(&z, u)| (f64::from(z) + u) / 256.0);
    assert_eq!(figure(&assessed("-f f64", as_f64(unit))), expected);

    let nibbles = source("biased", 4, 10_000);
    let volts = lines(nibbles.iter().map(|&z| format!("{:.3}", 1.5 + 0.0049 * f64::from(z))));
    assert_eq!(figure(&assessed("--dist normal", volts)), figure(&assessed("-f u8", nibbles)));
}

#[test]
fn a_fair_die_is_not_charged_for_its_numbering() {
    let report = assessed("--range 1..6", lines(words(6, 50_000).iter().map(|word| 1 + word % 6)));
    assert!((2.0..6f64.log2()).contains(&figure(&report)), "{report}");
    assert_eq!(result(&report, "compression")["reason"], "needs bits");
    assert_eq!(report["flaws"][0], Value::Null);
    feed("rngentropy", lines(words(6, 50_000).iter().map(|word| 1 + word % 6)))
        .prints("Only 6 of the 8 possible values");
}

#[test]
fn mistakes_and_too_much_input_are_errors() {
    let samples = source("sticky", 8, 10_000);
    feed("rngentropy --at-least 1", &samples).exits(2).warns("add -f u8");
    sh("gen chacha20 -f u32 | rngentropy").exits(0).prints("read as 32-bit words");
    feed("rngentropy -f u8 --bits 4", &samples).exits(2).warns("outside the range");
    feed("rngentropy -f u8 --bits 8", lines(&samples)).exits(2).warns("-f text");
    feed("rngentropy -f u8 -n 20000", &samples).exits(2).warns("ends after");
    feed("rngentropy --bits 4", "7").exits(2).warns("too little data");
    sh("rngentropy -f u8 -n 1e9 /dev/zero").exits(2).warns("the limit is 16,777,216");
    let endless = sh("rngentropy -f u8 --json /dev/zero").exits(2).warns("-n 1e6");
    assert_eq!(endless.json()["verdict"], "error");
}

#[test]
fn sparse_bytes_are_samples_and_not_reals() {
    let sparse: Vec<u8> = words(21, 20_000)
        .iter()
        .map(|word| if word % 100 == 0 { (word >> 56) as u8 } else { 0 })
        .collect();
    feed("rngentropy -f u8 --at-least 1", sparse).exits(1);
}

#[test]
fn quiet_readings_that_are_all_printable_are_not_taken_for_text() {
    for (mean, spread) in [(52.0, 2.0), (45.0, 4.0), (100.0, 3.0)] {
        let readings =
            Vec::from_iter(normals(5000).iter().map(|z| (mean + spread * z).round() as u8));
        for (format, width) in [("u8", 1), ("u16", 2), ("u32", 4)] {
            let words =
                readings.iter().flat_map(|&z| u32::from(z).to_le_bytes().into_iter().take(width));
            assert_eq!(
                assessed(&format!("-f {format}"), Vec::from_iter(words))["input"]["count"],
                5000
            );
        }
    }
    // A small hum has two heaps, and both bytes of a reading near 30,000 are printable.
    for (format, width, level) in [("u8", 1, 100.0), ("u16", 2, 30_020.0)] {
        let hum = (0..).zip(normals(5000)).map(|(i, z)| level + 15.0 * f64::from(i).sin() + z);
        let bytes = hum.flat_map(|x| (x as u16).to_le_bytes().into_iter().take(width));
        assert_eq!(
            assessed(&format!("-f {format}"), Vec::from_iter(bytes))["input"]["count"],
            5000
        );
    }
    let digits = Vec::from_iter(words(1, 5000).iter().map(|word| b'0' + (word % 10) as u8));
    feed("rngentropy -f u8", digits).exits(2).warns("the input is text");
    let password = Vec::from_iter(words(1, 2000).iter().map(|word| b'!' + (word % 94) as u8));
    feed("rngentropy -f u8", password).exits(2).warns("the input is text");
    for (start, after) in [(&b""[..], b'\n'), (b"", b'|'), (b"\xff\xfe", 0)] {
        let heads = words(1, 5000)
            .into_iter()
            .flat_map(|word| [b'0' + (word & 0x1ff).count_ones() as u8, after]);
        let text = Vec::from_iter(start.iter().copied().chain(heads));
        feed("rngentropy -f u16", text).exits(2).warns("the input is text");
    }
}

#[test]
fn a_signed_array_needs_no_range() {
    let readings = Vec::from_iter(normals(2000).iter().map(|z| (5.0 * z) as i16));
    let header = "{'descr': '<i2', 'fortran_order': False, 'shape': (2000,), }\n";
    let start =
        [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes()]
            .concat();
    let array =
        Vec::from_iter(start.into_iter().chain(readings.iter().flat_map(|z| z.to_le_bytes())));
    assert_eq!(assessed("", array)["results"], assessed("", lines(readings))["results"]);
}
