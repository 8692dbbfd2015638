//! Runs the binaries as a user would, and asserts exact exit statuses.

use serde_json::Value;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub struct Run {
    script: String,
    pub status: i32,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a bash script from the package root, with the binaries on the PATH.
pub fn sh(script: &str) -> Run {
    feed(script, b"")
}

/// As [`sh`], with `input` on stdin.
pub fn feed(script: &str, input: impl AsRef<[u8]>) -> Run {
    let binaries = Path::new(env!("CARGO_BIN_EXE_gen")).parent().unwrap();
    let mut child = Command::new("bash")
        .args(["-c", script])
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // A tool may stop reading early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(!stderr.contains("panicked"), "{script}\n{stderr}");
    Run {
        script: script.to_owned(),
        status: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        bytes: output.stdout,
        stderr,
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.transcript());
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} on stdout of {}", self.transcript());
        self
    }

    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} on stderr of {}", self.transcript());
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}", self.transcript()))
    }

    fn transcript(&self) -> String {
        let stdout: String = self.stdout.chars().take(4000).collect();
        format!("{}\n--- stdout\n{stdout}\n--- stderr\n{}", self.script, self.stderr)
    }
}

/// SplitMix64's first words from a seed: good data that owes nothing to the code under test.
pub fn words(seed: u64, count: usize) -> Vec<u64> {
    let word = |i: u64| {
        let z = seed.wrapping_add(i.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    };
    (1..=count as u64).map(word).collect()
}

pub fn reals(seed: u64, count: usize) -> Vec<f64> {
    words(seed, count).iter().map(|word| (word >> 11) as f64 / 2f64.powi(53)).collect()
}

pub fn as_f64(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

pub fn as_u32(words: impl IntoIterator<Item = u64>) -> Vec<u8> {
    words.into_iter().flat_map(|word| (word as u32).to_le_bytes()).collect()
}

pub fn lines<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string() + "\n").collect()
}

/// As [`sh`], in an empty directory; `$ROOT` is the package root.
pub fn in_scratch(script: &str) -> Run {
    let scratch = tempfile::tempdir().unwrap();
    sh(&format!("ROOT=$PWD; cd '{}' || exit\n{script}", scratch.path().display()))
}

/// The result of the named test in a report.
#[track_caller]
pub fn result<'a>(report: &'a Value, test: &str) -> &'a Value {
    let results = report["results"].as_array().unwrap();
    results
        .iter()
        .find(|result| result["test"] == test)
        .unwrap_or_else(|| panic!("no {test} in {report}"))
}

#[track_caller]
pub fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    let found = found.as_f64().unwrap_or(f64::NAN);
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
