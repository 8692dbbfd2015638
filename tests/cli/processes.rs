//! These tests cover how the tools deal with other processes: generators started by `--run`,
//! Ctrl-C, slow and non-blocking pipes, and terminals.
//!
//! A limit of 50 seconds, or a sleep of 100, is never waited out unless the test is failing.

use crate::support::*;

const TEST_TOOLS: [&str; 5] = ["tochi", "ksu", "runs", "corr", "rngcheck"];

#[test]
fn a_generator_that_dies_early_is_an_error_and_never_a_pass() {
    for tool in TEST_TOOLS {
        sh(&format!("{tool} --run sh -c 'gen pcg32; kill -SEGV $$'"))
            .exits(2)
            .warns("signal 11 (SIGSEGV)");
        let report = sh(&format!("{tool} -n 1e5 --json --run sh -c 'gen pcg32; exit 3'"))
            .exits(2)
            .warns("status 3")
            .json();
        assert_eq!(report["verdict"], "error");
    }
    sh("ksu --run sh -c 'exit 7'").exits(2).warns("status 7");
    sh("ksu --run 'gen pcg32'").exits(2).warns("separate words");
    sh("ksu -n 50 --run sh -c 'gen pcg32 -n 50; exit 3'").exits(0);
    assert_eq!(
        sh("ksu --run gen pcg32 -n 99 --seed 5").stdout,
        sh("gen pcg32 -n 99 --seed 5 | ksu").stdout
    );
}

#[test]
fn an_endless_generator_is_ended_quietly_with_all_it_started() {
    let endless = "python3 -c 'import random\nrandom.seed(1)\nwhile True: print(random.random())'";
    assert_eq!(sh(&format!("ksu -n 1000 --run {endless}")).exits(0).stderr, "");
    // `cat` sees the end of the FIFO only when every process that holds it open has exited.
    let ignores_signals = "--run sh -c 'trap \"\" TERM PIPE; exec 3> held; gen pcg32; echo >&3; sleep 100 & sleep 100'";
    in_scratch(&format!(
        "mkfifo held; ksu -n 100 {ignores_signals} & timeout 50 cat held && wait $!"
    ))
    .exits(0);
    in_scratch(&format!(
        "mkfifo held; ksu {ignores_signals} & exec < held; read -r; kill -KILL $!; timeout 50 cat"
    ))
    .exits(0);
}

#[test]
fn ctrl_c_gives_the_report_so_far_in_every_test() {
    for tool in TEST_TOOLS {
        // Writing more than a pipe holds ensures that the tool has begun to read before the signal.
        // The input stays open, so only the signal can end it.
        let script = format!(
            "set -m; mkfifo in; {tool} --alpha 1e-9 --json < in & exec 3> in; gen pcg32 -n 2e5 >&3; kill -INT $!; wait $!"
        );
        let report = in_scratch(&script).exits(0).json();
        assert!(
            report["input"]["count"].as_u64() > Some(100_000)
                && report["notes"][0].as_str().unwrap().contains("interrupted")
        );
    }
}

#[test]
fn a_block_is_reported_while_its_source_is_still_open() {
    for (tool, format) in [
        ("ksu", "text"),
        ("tochi", "u32"),
        ("tochi -f u32", "u32"),
        ("relay", "text"),
        ("relay", "u32"),
    ] {
        let script = format!(
            "relay() {{ rngcat -f f64 \"$@\" | ksu -f f64 \"$@\"; }}
            mkfifo in out; {tool} --block 100 < in > out & exec 3> in 4< out
            for seed in 1 2; do gen pcg32 --seed $seed -n 100 -f {format} >&3; read -r -t 50 p <&4 || exit 9; echo $p; done"
        );
        assert_eq!(in_scratch(&script).exits(0).stdout.lines().count(), 2);
    }
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let non_blocking = |stream: u8| {
        format!(
            "python3 -c 'import os, sys; os.set_blocking({stream}, False); os.execvp(sys.argv[1], sys.argv[1:])'"
        )
    };
    let (input, output) = (non_blocking(0), non_blocking(1));
    let script = format!(
        "set -o pipefail; (sleep 0.3; {output} gen pcg32 -n 3e5) | {input} rngcat | {output} tochi --pass | (sleep 0.6; cksum)"
    );
    assert_eq!(sh(&script).exits(0).stdout, sh("gen pcg32 -n 3e5 | cksum").stdout);
}

/// Runs a script on a terminal of 50 columns, and returns all that was written to the terminal.
fn on_terminal(script: &str) -> String {
    let pty =
        "import pty, sys; pty.spawn([\"bash\", \"-c\", \"stty cols 50 rows 20; \" + sys.argv[1]])";
    sh(&format!("TERM=xterm NO_COLOR=1 python3 -c '{pty}' '{script}' < /dev/null")).stdout
}

#[test]
fn reports_wrap_to_the_terminal() {
    let screen = on_terminal("gen mt19937 -n 65536 | rngcheck; gen randu | ksu; echo x | ksu");
    let mut shown = screen.lines().map(|line| line.rsplit("\x1b[2K").next().unwrap().trim_end());
    assert!(screen.contains("19937") && shown.all(|line| line.chars().count() <= 50), "{screen}");
}

#[test]
fn a_long_run_shows_progress_and_clears_it() {
    let screen = on_terminal("(gen pcg32; sleep 2) | ksu");
    let (progress, report) = screen.rsplit_once("\x1b[2K").unwrap_or_else(|| panic!("{screen}"));
    assert!(
        progress.contains("read in") && report.trim_start().starts_with("ksu: 10,000 values"),
        "{screen}"
    );
    assert!(
        on_terminal(
            "timeout 3 rngtheory period quadratic -m 2^64 --a2 2 -a 3 -c 1 --max-steps 1e13"
        )
        .contains("still working")
    );
    assert!(on_terminal("timeout 3 gen quadratic -m 2^61-1 --skip 9e9").contains("still skipping"));
}

#[test]
fn a_crash_inside_the_last_value_is_an_error() {
    sh("ksu -n 100 --run sh -c 'gen pcg32 -n 99; printf 0.; kill -SEGV $$'")
        .exits(2)
        .warns("SIGSEGV");
}

#[test]
fn a_child_in_a_group_of_its_own_is_ended_too() {
    let wrapped = "--run timeout 100 sh -c 'exec 3> held; gen pcg32; sleep 100'";
    in_scratch(&format!("mkfifo held; ksu -n 100 {wrapped} & timeout 50 cat held && wait $!"))
        .exits(0);
}

#[test]
fn ctrl_c_again_ends_a_test_whose_output_is_blocked() {
    let script =
        "set -m; mkfifo out; gen pcg32 -n inf | tochi --pass > out & exec 3< out; read -r <&3
        for try in $(seq 500); do kill -INT $! 2> /dev/null || exit 0; sleep 0.1; done; exit 9";
    in_scratch(script).exits(0);
}

#[test]
fn a_crash_is_detected_though_another_process_holds_the_pipe() {
    let generator = "--run sh -c 'sleep 100 & gen pcg32 -n 50; exit 3'";
    sh(&format!("timeout 50 ksu {generator}")).exits(2).warns("status 3");
    sh(&format!("timeout 50 ksu -n 50 {generator}")).exits(0);
    // A launcher that exits with status 0, and leaves the generator running, has not crashed.
    sh("ksu --run sh -c '(sleep 1; gen pcg32 -n 50) &'").exits(0).prints("50 values");
}

#[test]
fn a_generator_that_outlives_its_output_is_waited_for_with_a_note() {
    let script = "timeout 50 ksu --run sh -c 'gen pcg32; exec >&-; until test -s said; do sleep 0.1; done; exit 4' 2> said
        status=$?; cat said; exit $status";
    in_scratch(script).exits(2).prints("has closed its output").prints("status 4");
}

#[test]
fn a_generator_that_asks_for_the_terminal_is_refused_with_advice() {
    for uses_terminal in ["read x", "stty -echo"] {
        let screen = on_terminal(&format!(
            "timeout 50 ksu --run sh -c \"{uses_terminal} < /dev/tty; gen pcg32\"; echo status $?"
        ));
        assert!(screen.contains("asks for the") && screen.contains("status 2"), "{screen}");
    }
}

#[test]
fn progress_does_not_overwrite_a_password_prompt() {
    let screen = on_terminal("(printf Password: >&2; sleep 2) | ksu");
    assert!(screen.starts_with("Password:ksu: no values"), "{screen:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_grandchild_in_a_group_of_its_own_is_ended_too() {
    let wrapped = "--run sh -c 'timeout 100 sh -c \"exec 3> held; gen pcg32; sleep 100\"; true'";
    in_scratch(&format!("mkfifo held; ksu -n 100 {wrapped} & timeout 50 cat held && wait $!"))
        .exits(0);
}

#[test]
fn killing_a_test_also_ends_a_child_in_its_own_group() {
    let wrapped = "--run timeout 100 sh -c 'exec 3> held; gen pcg32; echo >&3; sleep 100'";
    in_scratch(&format!(
        "mkfifo held; ksu {wrapped} & exec < held; read -r; kill -KILL $!; timeout 50 cat"
    ))
    .exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_generator_behind_a_wrapper_has_time_to_tidy_up() {
    let script =
        "echo 'trap \"sleep 0.05; echo tidy > left; exit\" TERM; gen pcg32; sleep 100 & wait' > g
        ksu -n 100 --run sh -c 'sh g; true' > /dev/null; cat left";
    in_scratch(script).exits(0).prints("tidy");
}

#[test]
fn a_format_misjudged_from_short_blocks_is_refused_with_advice_that_works() {
    feed("rngcat --block 2", "1 0.25\n2 0.75\n3 0.1\n").exits(2).warns("index");
    let with_header = "(echo 0; gen pcg32 -n 300) | rngcat --block";
    sh(&format!("{with_header} 1")).exits(2).warns("--block of 256 or more\n");
    assert_eq!(sh(&format!("{with_header} 256")).exits(0).stdout, sh("gen pcg32 -n 300").stdout);
}
