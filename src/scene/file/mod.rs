//! The RON scene file.

mod amend;
mod numbers;
mod obstacle;
mod outline;
mod read;
mod shape;
mod write;

/// The newest format that this build reads.
const VERSION: u32 = 2;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}
