//! The command line: arguments, output and exit codes.

mod compare;
mod experiment;
mod gates;
mod generate;
mod given;
mod import;
mod input;
mod outputs;
mod plan;
mod progress;
mod report;
mod robot;
mod route;
mod score;
mod survey;
#[cfg(feature = "viewer")]
mod view;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::figures::counted;
use crate::text::printable;

/// The exit status when there is no path.
const NO_PATH: u8 = 1;
/// The exit status for bad input or usage.
const BAD_INPUT: u8 = 2;
/// The exit status when one of our own checks fails.
const FAULT: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  ptopp                                             explore a random 3D field
  ptopp generate --count 40 --seed 7 -o field.ron   write a scene
  ptopp plan field.ron --planner cells              the exact widest path
  ptopp route office.yaml --start 2,3 --goal 20,8 --radius 0.2 -o path.csv
  ptopp screenshot field.ron -o field.png           the viewer's picture, with no display

Exit status: 0 done, 1 no path, 2 bad input or usage, 3 a fault in ptopp.";

/// Plans paths that go through wide gates. With no command, opens the viewer.
#[derive(Parser)]
#[command(name = "ptopp", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
#[command(max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[cfg(feature = "viewer")]
    #[command(flatten)]
    view: view::Arguments,
}

#[derive(Subcommand)]
enum Command {
    Route(route::Arguments),
    Survey(survey::Arguments),
    Plan(plan::Arguments),
    Score(score::Arguments),
    Gates(gates::Arguments),
    Generate(generate::Arguments),
    Import(import::Arguments),
    Compare(compare::Arguments),
    Experiment(experiment::Arguments),
    #[cfg(feature = "viewer")]
    Screenshot(view::Screenshot),
    /// The viewer's benchmark, for `scripts/bench viewer`
    #[cfg(feature = "viewer")]
    #[command(hide = true)]
    MeasureViewer,
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(ptopp completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the `ptopp` program on the process's arguments.
pub fn main() -> ExitCode {
    // Not in `run_command`, since this starts the program again, and that may be another's.
    #[cfg(feature = "viewer")]
    if Arguments::try_parse().is_ok_and(|given| {
        matches!(given.command, None | Some(Command::Screenshot(_) | Command::MeasureViewer))
    }) {
        crate::viewer::keep_driver_quiet();
    }
    run_command(std::env::args_os())
}

/// Runs the `ptopp` command, as a program that embeds it would. The first argument is the program's name.
///
/// ```
/// assert_eq!(ptopp::run_command(["ptopp", "--version"]), std::process::ExitCode::SUCCESS);
/// ```
pub fn run_command(arguments: impl IntoIterator<Item = impl Into<std::ffi::OsString>>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments.into_iter().map(Into::into)) {
        Ok(arguments) => arguments,
        Err(usage) => {
            // There is nowhere left to report a failure to.
            let _ = usage.print();
            return if usage.use_stderr() { ExitCode::from(BAD_INPUT) } else { ExitCode::SUCCESS };
        }
    };
    progress::shown(|| arguments.run()).unwrap_or_else(|error| {
        tell(&format!("error: {error}"));
        ExitCode::from(if matches!(error, Error::Internal(_)) { FAULT } else { BAD_INPUT })
    })
}

impl Arguments {
    fn run(self) -> Result<ExitCode> {
        match self.command {
            Some(Command::Route(route)) => route.run(),
            Some(Command::Survey(survey)) => survey.run(),
            Some(Command::Plan(plan)) => plan.run(),
            Some(Command::Score(score)) => score.run(),
            Some(Command::Gates(gates)) => gates.run(),
            Some(Command::Generate(generate)) => generate.run(),
            Some(Command::Import(import)) => import.run(),
            Some(Command::Compare(compare)) => compare.run(),
            Some(Command::Experiment(experiment)) => experiment.run(),
            Some(Command::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "ptopp", &mut script);
                print(&String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
            }
            #[cfg(feature = "viewer")]
            Some(Command::Screenshot(screenshot)) => screenshot.run(),
            #[cfg(feature = "viewer")]
            Some(Command::MeasureViewer) => crate::viewer::measure().map(|()| ExitCode::SUCCESS),
            #[cfg(feature = "viewer")]
            None => self.view.run(),
            #[cfg(not(feature = "viewer"))]
            None => {
                Err(crate::error::invalid!("this build has no viewer; see ptopp --help for its commands"))
            }
        }
    }
}

/// Writes a result to standard output. A reader that has left, such as `head`, is no error.
fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(printable(text).as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::io("standard output".as_ref(), cause))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, with import options named by their flags.
fn tell(line: &str) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(std::io::stderr(), "{}", printable(&input::with_flags(line)));
}

/// Between `least` and `most` numbers with commas between them. `form` shows the user what is meant.
fn numbers(text: &str, (least, most): (usize, usize), form: &str) -> Result<Vec<f64>, String> {
    let parsed: Option<Vec<f64>> = text.split(',').map(|word| word.trim().parse().ok()).collect();
    let is_fit = |numbers: &Vec<f64>| {
        (least..=most).contains(&numbers.len()) && numbers.iter().all(|number| number.is_finite())
    };
    parsed.filter(is_fit).ok_or_else(|| format!("give finite numbers as {form}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_arguments_are_consistent() {
        <super::Arguments as clap::CommandFactory>::command().debug_assert();
    }
}
