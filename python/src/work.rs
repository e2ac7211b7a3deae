//! Running the library without the GIL, and turning its errors into Python's.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ptopp::Error;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often to look for Ctrl+C: too soon for a person to notice.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// The stack that a program's main thread usually has.
pub const STACK_BYTES: usize = 8 << 20;

pub fn raised(error: Error) -> PyErr {
    match error {
        // With an error number, Python picks the subclass, such as FileNotFoundError.
        Error::Io { path, cause, .. } => match cause.raw_os_error() {
            Some(number) => {
                let reason = cause.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, reason, path.into_os_string()))
            }
            None => std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into(),
        },
        Error::Invalid(message) => PyValueError::new_err(message),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

/// The exception for a refused query, with the finding's code as its attribute `code`.
pub fn refused(py: Python, refusal: ptopp::Finding) -> PyErr {
    let (code, error) = (refusal.code.to_string(), raised(refusal.into()));
    error.value(py).setattr("code", code).err().unwrap_or(error)
}

/// Set when nobody waits for a result any more.
#[derive(Clone, Default)]
pub struct Abandoned(Arc<AtomicBool>);

impl Abandoned {
    pub fn check(&self) -> ptopp::Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Invalid("interrupted".into())) } else { Ok(()) }
    }

    /// Does the work on this thread, until it is abandoned.
    pub fn run<T>(&self, work: impl FnOnce() -> ptopp::Result<T>) -> ptopp::Result<T> {
        self.check()?;
        let flag = self.0.clone();
        ptopp::run_until(move || flag.load(Ordering::Relaxed), work)
            .unwrap_or_else(|| Err(Error::Invalid("interrupted".into())))
    }
}

/// For work that is mostly over sooner than a thread would start. If it turns out long, it begins again
/// [`interruptibly`].
pub fn on_this_thread<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> ptopp::Result<T> + Clone + Send + 'static,
) -> PyResult<T> {
    /// The clock takes longer to read than a step of a search.
    const STEPS_A_LOOK: u32 = 64;
    let (deadline, steps, is_late) =
        (Instant::now() + SIGNAL_INTERVAL, AtomicU32::new(0), AtomicBool::new(false));
    let is_long = move || {
        if steps.fetch_add(1, Ordering::Relaxed).is_multiple_of(STEPS_A_LOOK) && Instant::now() > deadline {
            is_late.store(true, Ordering::Relaxed);
        }
        is_late.load(Ordering::Relaxed)
    };
    let attempt = work.clone();
    match py.detach(move || ptopp::run_until(is_long, attempt)) {
        Some(result) => result.map_err(raised),
        None => interruptibly(py, move |_| work()),
    }
}

/// Does the work on a thread of its own. Ctrl+C returns at once, and ends the work.
pub fn interruptibly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Abandoned) -> ptopp::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (abandoned, (sender, mut receiver)) = (Abandoned::default(), mpsc::channel());
    let seen_by_worker = abandoned.clone();
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(seen_by_worker.run(|| work(&seen_by_worker)))))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(result) => return result.map_err(raised),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(raised(Error::Internal("the work broke off".into())));
            }
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| abandoned.0.store(true, Ordering::Relaxed))?;
            }
        }
    }
}
