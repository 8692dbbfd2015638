//! The command line: one file a tool. The only user of clap and of the standard streams.

mod cat;
mod check;
mod choice;
mod corr;
mod entropy;
mod errors;
mod files;
mod flags;
mod generate;
mod input;
mod interrupt;
mod ksu;
mod listing;
mod platform;
mod plot;
mod producer;
mod progress;
mod runs;
mod single;
mod streams;
mod theory;
mod theory_text;
mod tochi;
mod values;

use crate::error::{Result, ToolError};
use crate::escape::printable;
use clap::{Arg, Command, Parser, value_parser};
use clap_complete::Shell;
use std::process::ExitCode;

/// How a tool that ran to its end exits. Errors exit 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    Rejected = 1,
    Unusable = 2,
}

/// A binary: its flags, and what it does with them.
trait Tool: Parser {
    fn run(self) -> Result<Status>;
}

/// Each binary calls its own function, so it links only its own tool.
macro_rules! tools {
    ($($entry:ident: $name:literal => $tool:ty,)*) => {
        $(pub fn $entry() -> ExitCode {
            ExitCode::from(launch::<$tool>($name) as u8)
        })*

        /// Every tool's flags, for the man pages.
        pub fn commands() -> Vec<Command> {
            vec![$(command::<$tool>()),*]
        }
    };
}

tools! {
    generate: "gen" => generate::Gen,
    tochi: "tochi" => tochi::Tochi,
    ksu: "ksu" => ksu::Ksu,
    runs: "runs" => runs::RunsTool,
    corr: "corr" => corr::Corr,
    rngcheck: "rngcheck" => check::Rngcheck,
    rngentropy: "rngentropy" => entropy::Rngentropy,
    rngcat: "rngcat" => cat::Cat,
    rngplot: "rngplot" => plot::Plot,
    rngtheory: "rngtheory" => theory::Theory,
}

fn command<T: Tool>() -> Command {
    T::command().version(env!("CARGO_PKG_VERSION")).max_term_width(100).arg(
        Arg::new("completions")
            .long("completions")
            .value_name("SHELL")
            .value_parser(value_parser!(Shell))
            .hide_short_help(true)
            .help("Print a completion script for SHELL"),
    )
}

fn launch<T: Tool>(name: &str) -> Status {
    match parse_and_run::<T>(name) {
        Ok(status) => status,
        Err(ToolError::OutputClosed) => Status::Done,
        Err(ToolError::Invalid(message)) => {
            let message = message.to_string();
            streams::note(name, &message);
            let given = |flag: &str| {
                std::env::args_os().take_while(|arg| arg != "--run").any(|arg| arg == flag)
            };
            if given("--json") {
                let object =
                    serde_json::json!({"tool": name, "verdict": "error", "error": message});
                // Under --pass, stdout belongs to the data. The status stands if this write fails.
                let _ = streams::print_report(&format!("{object}\n"), given("--pass"));
            }
            Status::Unusable
        }
    }
}

fn parse_and_run<T: Tool>(name: &str) -> Result<Status> {
    // Completions are asked for without the arguments that a run requires.
    let words: Vec<_> = std::env::args_os().collect();
    if let [_, flag, shell] = &words[..]
        && flag == "--completions"
        && let Some(shell) = shell.to_str().and_then(|shell| shell.parse::<Shell>().ok())
    {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command::<T>(), name, &mut script);
        streams::print(&String::from_utf8_lossy(&script))?;
        return Ok(Status::Done);
    }
    match command::<T>().try_get_matches_from(words).and_then(|found| T::from_arg_matches(&found)) {
        Ok(tool) => tool.run(),
        Err(help) if !help.use_stderr() => {
            streams::print(&help.render().ansi().to_string())?;
            Ok(Status::Done)
        }
        Err(error) => {
            let text = error.render().to_string();
            let text = text.trim_end().trim_start_matches("error: ");
            Err(ToolError::Invalid(
                text.lines().map(printable).collect::<Vec<_>>().join("\n").into(),
            ))
        }
    }
}
