//! The RON scene file.

mod amend;
mod outline;
mod read;
mod shape;
mod write;

/// The newest format that this build reads, and the one it writes.
const VERSION: u32 = 1;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}
