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
    let text = command.get_after_help().unwrap().to_string();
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

/// Runs the lines in one empty directory. Each must exit 0, or N if it ends with `# exit N`.
fn run_in_order<'a>(commands: impl Iterator<Item = &'a str>) {
    let scratch = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("scripts"), scratch.path().join("scripts")).unwrap();
    for command in commands.map(str::trim).filter(|line| !line.is_empty()) {
        let status =
            command.rsplit_once("# exit ").map_or(0, |(_, rest)| rest[..1].parse().unwrap());
        sh(&format!("cd '{}' && {command}", scratch.path().display())).exits(status);
    }
}

#[test]
fn help_ends_with_examples_that_run() {
    for command in commands() {
        let (name, examples) = (page_name(&command).replace('-', " "), epilogue(&command).1);
        assert!(
            sh(&format!("{name} --help")).exits(0).stdout.trim_end().ends_with(examples.trim_end()),
            "{name}"
        );
        run_in_order(examples.lines());
    }
    for tool in rngpipe::cli::commands() {
        sh(&format!("{tool} --version")).exits(0).prints(env!("CARGO_PKG_VERSION"));
    }
}

/// Blocks marked `console` are left out: they build the project, or need other programs or hosts.
#[test]
fn every_command_in_the_guide_runs() {
    for path in files("man/guide", "md").into_iter().chain([root().join("README.md")]) {
        let text = fs::read_to_string(path).unwrap();
        run_in_order(
            text.split("```sh\n")
                .skip(1)
                .flat_map(|block| block.split("```").next().unwrap().lines()),
        );
    }
    let overview = fs::read_to_string(root().join("man/rngpipe.7")).unwrap().replace("\\-", "-");
    run_in_order(
        overview
            .split_once(".SH EXAMPLES\n.nf\n")
            .unwrap()
            .1
            .split_once(".fi\n")
            .unwrap()
            .0
            .lines(),
    );
}

#[test]
fn the_exercises_print_what_the_guide_shows() {
    let page = include_str!("../../man/guide/exercises.md");
    for exercise in page.split("```sh\n").skip(1) {
        let (command, rest) = exercise.split_once("```").unwrap();
        let shown = rest.split_once("```text\n").unwrap().1.split_once("```").unwrap().0;
        let printed = in_scratch(command).stdout;
        let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
        for line in shown.lines() {
            assert!(
                printed.lines().any(|printed| words(printed) == words(line)),
                "no {line:?} in\n{printed}"
            );
        }
    }
}

#[test]
#[ignore = "needs mandoc"]
fn man_pages_pass_lint() {
    assert_eq!(sh("mandoc -Tlint man/*.[17]").exits(0).stdout, "");
}
