//! The time that the viewer's own systems take in a frame, and the frame rate. Run it with `scripts/bench viewer`.

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    // The viewer is private to the program, so the program measures it: see src/viewer/measure.rs.
    let status = Command::new(env!("CARGO_BIN_EXE_ptopp")).arg("measure-viewer").status();
    if status.expect("ptopp was built").success() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
