//! The man pages follow from the flags, and every command in the manual runs.
//!
//! `UPDATE_MAN=1 cargo test manual` rewrites the pages.

use crate::support::*;
use clap::Command;
use std::fs;
use std::path::{Path, PathBuf};

const DATE: &str = "2026-12-21";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// Every tool and subcommand.
fn commands() -> Vec<Command> {
    let with_subcommands = |tool: Command| {
        let mut tool = tool.disable_help_subcommand(true);
        tool.build();
        [tool.clone()].into_iter().chain(tool.get_subcommands().cloned()).collect::<Vec<_>>()
    };
    rngpipe::cli::commands().into_iter().flat_map(with_subcommands).collect()
}

fn page_name(command: &Command) -> &str {
    command.get_display_name().unwrap_or(command.get_name())
}

/// The lines under "Exit status:" and under "Examples:".
fn epilogue(command: &Command) -> (String, String) {
    let text = command.get_after_long_help().or(command.get_after_help()).unwrap().to_string();
    let (statuses, examples) = text.split_once("Examples:\n").unwrap();
    let statuses = statuses.strip_prefix("Exit status:\n").unwrap_or("0  done\n2  an error");
    (statuses.trim_end().to_owned(), examples.to_owned())
}

/// Operands get a section of their own, and a flag that `-h` hides keeps its description.
fn for_man_page(command: &Command) -> Command {
    command.clone().mut_args(|arg| match arg.is_positional() {
        true => arg.help_heading("Arguments"),
        false => arg.hide_short_help(false),
    })
}

fn page(command: &Command) -> String {
    let (man, mut bytes) = (clap_mangen::Man::new(for_man_page(command)), Vec::new());
    man.render_name_section(&mut bytes).unwrap();
    let usage = command.clone().render_usage().to_string().replace("Usage:", "");
    bytes.extend(
        format!(
            ".SH SYNOPSIS\n{}",
            lines(usage.lines().map(|line| format!("{}\n.br", line.trim().replace('-', "\\-"))))
        )
        .bytes(),
    );
    man.render_description_section(&mut bytes).unwrap();
    man.render_options_section(&mut bytes).unwrap();
    if command.has_subcommands() {
        man.render_subcommands_section(&mut bytes).unwrap();
    }
    let literal = |text: &str| {
        lines(text.lines().map(|line| {
            format!(
                "\\&{}",
                line.trim().replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq")
            )
        }))
    };
    let (statuses, examples) = epilogue(command);
    let title = format!(
        ".TH {} 1 {DATE} \"rngpipe {}\"",
        page_name(command).to_uppercase(),
        env!("CARGO_PKG_VERSION")
    );
    let body = String::from_utf8(bytes).unwrap().replace("\\*(Aq", "\\(aq");
    let parent = page_name(command).split_once('-').map(|(tool, _)| format!(".BR {tool} (1),\n"));
    let parent = parent.unwrap_or_default();
    let ending = format!(
        ".SH \"EXIT STATUS\"\n.nf\n{}.fi\n.SH EXAMPLES\n.nf\n{}.fi\n.SH \"SEE ALSO\"\n{parent}.BR rngpipe (7)\n",
        literal(&statuses),
        literal(&examples)
    );
    format!("{title}\n{}{ending}", tidied(&body))
}

/// Drops the requests that mandoc finds redundant, and folds long lines.
fn tidied(roff: &str) -> String {
    let mut kept: Vec<String> = Vec::new();
    for line in roff.lines().map(str::trim_end).filter(|line| !line.contains(".ds Aq")) {
        let line = if line.is_empty() { ".sp" } else { line };
        let is_break = |line: &str| line == ".sp" || line == ".br";
        let starts_paragraph = |line: &str| {
            [".SH", ".TP", ".PP", ".RE"].iter().any(|request| line.starts_with(request))
        };
        let last = kept.last().cloned().unwrap_or_default();
        if (starts_paragraph(line) || line == ".sp") && is_break(&last) {
            kept.pop();
        } else if is_break(line) && (is_break(&last) || starts_paragraph(&last)) {
            continue;
        }
        // A line of a list in the help is a paragraph of its own.
        let item = line.strip_prefix("\\- ").and_then(|item| item.split_once(": "));
        if let Some((name, _)) = item {
            kept.extend(
                [if is_break(&last) { "" } else { ".sp" }, &format!(".B {name}"), ".br"]
                    .into_iter()
                    .filter(|line| !line.is_empty())
                    .map(str::to_owned),
            );
        }
        let line = item.map_or(line, |item| item.1);
        if line.starts_with('.') || last == ".TP" {
            kept.push(line.to_owned());
            continue;
        }
        kept.push(String::new());
        for word in line.split_whitespace() {
            match kept.last_mut().unwrap() {
                open if open.is_empty() => *open = word.to_owned(),
                open if open.len() + word.len() < 78 => *open += &format!(" {word}"),
                _ => kept.push(format!("{}{word}", if word.starts_with('.') { "\\&" } else { "" })),
            }
        }
    }
    lines(kept)
}

#[test]
fn man_pages_are_not_stale() {
    for command in commands() {
        let path = root().join(format!("man/{}.1", page_name(&command)));
        if std::env::var_os("UPDATE_MAN").is_some() {
            fs::write(&path, page(&command)).unwrap();
        }
        assert!(
            fs::read_to_string(&path).is_ok_and(|text| text == page(&command)),
            "{path:?} is stale: run UPDATE_MAN=1 cargo test manual"
        );
    }
    assert_eq!(
        files("man", "1").len(),
        commands().len(),
        "man/ has a page for a command that is gone"
    );
}

/// An empty directory, but for a link to the scripts.
fn scratch() -> tempfile::TempDir {
    let scratch = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("scripts"), scratch.path().join("scripts")).unwrap();
    scratch
}

/// Runs the lines, and returns all that they print. Each must exit 0, or N if it ends with `# exit N`.
fn run_in(directory: &Path, commands: &str) -> String {
    let run = |command: &str| {
        let status =
            command.rsplit_once("# exit ").map_or(0, |(_, rest)| rest[..1].parse().unwrap());
        let run = sh(&format!("cd '{}' && {command}", directory.display())).exits(status);
        run.stdout + &run.stderr
    };
    commands.replace("|\n", "|").lines().filter(|line| !line.trim().is_empty()).map(run).collect()
}

#[test]
fn help_ends_with_examples_that_run() {
    for command in commands() {
        let (name, examples) = (page_name(&command).replace('-', " "), epilogue(&command).1);
        assert!(
            sh(&format!("{name} --help")).exits(0).stdout.trim_end().ends_with(examples.trim_end()),
            "{name}"
        );
        run_in(scratch().path(), &examples);
    }
    for tool in rngpipe::cli::commands() {
        sh(&format!("{tool} --version")).exits(0).prints(env!("CARGO_PKG_VERSION"));
    }
}

/// Each `sh` block must run, and print every line of a `text` block that follows it. The manual wraps
/// long lines and shows `...` for those that it leaves out. Blocks marked `console` are not run: they
/// build the project, or need other programs or hosts.
#[test]
fn every_command_in_the_guide_runs_and_prints_what_is_shown() {
    let words = |text: &str| format!(" {} ", text.split_whitespace().collect::<Vec<_>>().join(" "));
    for path in files("man/guide", "md").into_iter().chain([root().join("README.md")]) {
        let (text, scratch) = (fs::read_to_string(&path).unwrap(), scratch());
        let mut printed = String::new();
        for block in text.split("```").skip(1).step_by(2) {
            match block.split_once('\n').unwrap() {
                ("sh", commands) => printed = run_in(scratch.path(), commands),
                ("text", shown) => {
                    for line in shown.lines().filter(|line| !["", "..."].contains(&line.trim())) {
                        assert!(
                            words(&printed).contains(&words(line)),
                            "{path:?}: no {line:?} in\n{printed}"
                        );
                    }
                }
                _ => printed.clear(),
            }
        }
    }
    let overview = fs::read_to_string(root().join("man/rngpipe.7")).unwrap().replace("\\-", "-");
    let (_, examples) = overview.split_once(".SH EXAMPLES\n.nf\n").unwrap();
    run_in(scratch().path(), examples.split_once(".fi\n").unwrap().0);
}

#[test]
fn the_readmes_makefile_fails_on_a_bad_generator_and_on_a_crash() {
    let (_, rest) = include_str!("../../README.md").split_once("```make\n").unwrap();
    let scratch = scratch();
    fs::write(scratch.path().join("Makefile"), rest.split_once("```").unwrap().0).unwrap();
    for (program, status) in
        [("gen pcg32 -f u32", 0), ("gen randu -f u32", 2), ("gen pcg32 -f u32; exit 3", 2)]
    {
        fs::write(scratch.path().join("my_rng"), format!("#!/bin/sh\n{program}\n")).unwrap();
        run_in(scratch.path(), &format!("chmod +x my_rng && make # exit {status}"));
    }
}

#[test]
#[ignore = "needs mandoc"]
fn man_pages_pass_lint() {
    assert_eq!(sh("mandoc -Tlint man/*.[17]").exits(0).stdout, "");
}
