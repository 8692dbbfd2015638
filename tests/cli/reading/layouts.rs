//! Tables whose layout could mislead. Each must give exactly its values, or ask.

use super::{all_give, all_refused, printed, with_files};
use crate::support::*;

#[test]
fn a_name_picks_the_column_under_it() {
    for file in ["stamped-frame.txt", "untitled-column.xlsx"] {
        let first_two = printed(with_files(&format!("rngcat {file} --column u -n 2")));
        assert_eq!(first_two, "0.511822 0.950464");
    }
    all_give(
        "0.5 0.25",
        &[
            ("--column u", "u,v\n1,0.5,0.1\n2,0.25,0.2\n"),
            ("--column u", "       city     u\n0  New York  0.50\n1  San Jose  0.25\n"),
            (
                "--column u",
                "                    t     u\nrow\n0 2024-01-01 10:00:01  0.50\n1 2024-01-01 10:00:02  0.25\n",
            ),
        ],
    );
    all_refused(&[(
        "--column u",
        "u v\n0.5 0.1 0.7\n0.25 0.2 0.6\n0.75 0.3 0.1\n",
        "column 2 starts \"0.1\", \"0.2\"",
    )]);
}

#[test]
fn every_value_of_these_files_is_read() {
    for (command, count) in [
        ("ksu hidden-sheet.xlsx", 60),
        ("ksu index-gap.json --column u", 58),
        ("ksu frame-columns.json --column u", 49),
        ("ksu nan-elsewhere.jsonl --column u", 60),
        ("ksu tensor.txt", 60),
        ("ksu coloured-log.txt --bits 32 --column 4", 60),
        ("rngentropy two-channels.txt --column 2", 400),
    ] {
        assert_eq!(with_files(&format!("{command} --json")).json()["input"]["count"], count);
    }
    with_files("rngcat --from hexdump -f u8 dump-od-bsd.txt | cmp - dump.bin").exits(0);
}

#[test]
fn a_doubt_is_settled_by_the_flag_that_the_error_names() {
    for (command, flag, count) in [
        ("ksu printed-frame.txt --dist normal", "--column 2", 50),
        ("ksu enumerated.txt --dist normal", "--column 2", 60),
        ("tochi counted-header.csv --bits 8 --column all", "--header", 320),
        ("tochi counted-header.csv --bits 8 --column all", "--no-header", 328),
        ("rngentropy two-channels.txt --bits 16", "--column all", 800),
    ] {
        with_files(command).exits(2).warns(flag);
        assert_eq!(with_files(&format!("{command} {flag} --json")).json()["input"]["count"], count);
    }
}

#[test]
fn a_summary_or_a_missing_value_is_an_error() {
    with_files("ksu total-row.csv --column u").exits(2).warns("Avg");
    with_files("ksu missing-cell.csv --column u").exits(2).warns("line 22");
    with_files("ksu uncomputed.xlsx").exits(2).warns("formula");
    all_refused(&[
        ("--column u", r#"{"u":{"0":0.5,"1":0.25,"Total":0.75}}"#, "summary"),
        ("--column u", r#"{"row":["a","b","Total"],"u":[0.5,0.25,0.75]}"#, "summary"),
        ("--column u", r#"[{"k":"a","u":0.5},{"k":"mean","u":0.5}]"#, "summary"),
        (
            "--column u",
            r#"{"columns":["u"],"index":[0,1,"sum"],"data":[[0.5],[0.25],[0.75]]}"#,
            "summary",
        ),
    ]);
    all_refused(&[
        ("--column u", "g,u\na,.1\na,.7\nMean,.4\nb,.2\nb,.9\nMean,.55\n", "summary"),
        ("--column u", "g,u\na,.1\nb,.7\n**Total** ,.8\n", "summary"),
        ("--column u", "g,u\na,.1\nb,.7\nMean of u,.4\n", "summary"),
        ("--column u", "u\n\"\"\n.1\n.7\n", "line 2"),
        (
            "--column u",
            "# A tibble: 1,000 x 1\n      u\n  <dbl>\n1 0.125\n2 0.750\n# i 998 more rows\n",
            "shortened",
        ),
        ("--column all", "2021,2022\n0.1,0.7\n0.3,0.2\n", "--header"),
    ]);
    // Here the words are categories, or notes beside the table.
    all_give(
        "0.5 0.25 0.75",
        &[
            ("--column u", "name,u\nAnn,0.5\nMax,0.25\nBob,0.75\n"),
            ("--column u", "u,pooling\n0.5,max\n0.25,mean\n0.75,max\n"),
            ("--column u", "u,,\n0.5,mean,0.5\n0.25,,\n0.75,,\n"),
            ("--column u", r#"{"shown":["min","max","mean","sum"],"u":[0.5,0.25,0.75]}"#),
        ],
    );
}

#[test]
fn every_orientation_of_a_pandas_frame_is_read() {
    all_give(
        "0.5 0.25 0.75",
        &[
            ("--column u", r#"{"v":{"7":1,"2":NaN,"9":3},"u":{"7":0.5,"2":0.25,"9":0.75}}"#),
            (
                "--column u",
                r#"{"7":{"u":0.5,"v":1},"2":{"u":0.25,"v":-Infinity},"9":{"u":0.75,"v":3}}"#,
            ),
            (
                "--column u",
                r#"{"columns":["v","u"],"index":[7,2,9],"data":[[1,0.5],[2,0.25],[3,0.75]]}"#,
            ),
            (
                "--column data.0",
                r#"{"data":[{"index":7,"0":0.5},{"index":2,"0":0.25},{"index":9,"0":0.75}]}"#,
            ),
            ("", r#"{"7":{"0":0.5},"2":{"0":0.25},"9":{"0":0.75}}"#),
            ("", "\u{feff}{\"7\":0.5,\"2\":0.25,\"9\":0.75}"),
        ],
    );
    let stray = b"{\"note\":\"caf\xe9\",\"u\":[0.5,0.25]}";
    assert_eq!(printed(feed("rngcat --column u", stray)), "0.5 0.25");
    let utf16: Vec<u8> =
        "\u{feff}{\"u\":[0.5,0.25]}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(printed(feed("rngcat --column u", utf16)), "0.5 0.25");
}

#[test]
fn the_text_around_a_printed_array_is_passed_over() {
    all_give(
        "0.5 0.25 0.75",
        &[
            ("", "tensor([0.5000, 0.2500, 0.7500], device='cuda:0', dtype=torch.float64)\n"),
            ("", "tf.Tensor([0.5  0.25 0.75], shape=(3,), dtype=float32)\n"),
            (
                "",
                "<tf.Tensor: shape=(3,), dtype=float32, numpy=array([0.5 , 0.25, 0.75], dtype=float32)>\n",
            ),
            ("--column 2", "[[0.1 0.5\n  0.9]\n [0.2 0.25\n  0.8]\n [0.3 0.75\n  0.7]]\n"),
            ("", "Out[3]: array([0.5 , 0.25, 0.75])\n"),
            ("", "## [1] 0.50 0.25\n## [3] 0.75\n"),
            ("", "\x1b[32m0.5\x1b[0m\n\x1b[1;31m0.25\x1b[0m\n0.75\n"),
        ],
    );
}

#[test]
fn a_file_with_a_header_that_is_not_read_is_named() {
    let wav = [&b"RIFF\x24\x10\0\0WAVEfmt \x10\0\0\0"[..], &as_u32(words(1, 2000))].concat();
    feed("ksu", &wav).exits(2).warns("WAV");
    feed("rngentropy", &wav).exits(2).warns("WAV");
    all_refused(&[
        ("", "%%MatrixMarket matrix array real general\n2 1\n0.5\n0.25\n", "Matrix Market"),
        (
            "",
            "# Created by Octave 9.2.0\n# name: x\n# type: matrix\n# ndims: 3\n 1 1 2\n 0.5\n 0.25\n",
            "Octave",
        ),
    ]);
    sh("gen pcg32 -n 200 -f u8 | od -tu4 | ksu --bits 32").exits(2).warns("hexdump");
    with_files("od -An dump.bin | rngcat --from hex").exits(2).warns("octal");
}

#[test]
fn a_counter_among_the_values_is_refused_in_any_syntax() {
    let pairs = |write: &dyn Fn(usize, u64) -> String| -> String {
        words(2, 60).into_iter().enumerate().map(|(at, word)| write(at, word >> 32)).collect()
    };
    for text in [
        pairs(&|at, z| format!("{at}\n{z}\n")),
        pairs(&|at, z| format!("{at} {z} ")),
        pairs(&|at, z| format!("{} {z}\n", at % 10)),
        pairs(&|at, z| format!("{} {z}\n", 1_700_000_000 + at / 4)),
        pairs(&|at, z| format!("[{at}, {z}]\n")),
        pairs(&|at, z| format!("{} {z}\n", at * 37 % 60)),
    ] {
        feed("ksu --bits 32", text).exits(2).warns("index");
    }
}

#[test]
fn a_bad_generator_gets_its_verdict_and_no_question() {
    for generator in [
        "seq 0 3999",
        "seq 0 3999 | paste - - - -",
        "seq 1 4000 | paste -d, - -",
        "gen pcg32 -n 1000 -f u8 | rngcat --from u8 -f int | sort -n | sed p | sed p",
        "gen lcg -a 65 -c 1 -m 256 -n 4000 -f int",
        "seq 0 77 307923 | awk '{print $1 % 256}'",
        "gen lcg -a 1 -c 7 -m 4096 -n 4000 -f int | paste - - - -",
        "gen lcg -a 5 -c 1 -m 256 -n 4000 -f int | paste - -",
    ] {
        sh(&format!("{generator} | runs --range 0..4095")).prints("runs: 4,000 values");
    }
    sh("gen lcg -a 21 -c 1 -m 100 -n 100 -f int | ksu --range 0..99").prints("100 values");
    // Hum that is sampled nearly in step with it has values that rise at a fixed stride.
    let hum = (0..5000).map(|i| (2048.0 + 1500.0 * (f64::from(i) * 0.31358).sin()).round());
    feed("rngentropy --bits 12", lines(hum)).exits(0);
    // Each row is a stream of minstd, so the first values rise with the seed.
    let seeded =
        "for s in $(seq 40); do gen minstd --seed $s -n 5 -f int | xargs; done | ksu --bits 31";
    sh(seeded).exits(2).warns("--column all");
    sh(&format!("{seeded} --column all")).prints("200 values");
    sh("seq 0 3999 | paste - - - - | runs --range 0..3999").exits(1);
}

#[test]
fn pooled_columns_are_said_to_be_so() {
    let rows = lines(reals(3, 90).chunks(3).map(|row| format!("{} {} {}", row[0], row[1], row[2])));
    feed("ksu", rows).prints("3 columns pooled");
}

#[test]
fn the_advice_for_a_wide_table_loses_no_column() {
    let values = reals(4, 2000 * 12);
    let row =
        |(at, row): (usize, &[f64])| format!("{at},{}", lines(row).trim_end().replace('\n', ","));
    let text = lines(values.chunks(2000).enumerate().map(row));
    feed("ksu", &text).exits(2).warns("--column 2-2001");
    assert!(feed("rngcat --column 2-2001 -f f64", &text).exits(0).bytes == as_f64(values));
}
