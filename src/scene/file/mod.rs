//! The RON scene file.

mod amend;
pub(super) mod numbers;
mod obstacle;
mod outline;
mod read;
mod shape;
mod splice;
mod write;

#[cfg(feature = "viewer")]
pub(crate) use amend::Original;

/// The newest format that this build reads.
const VERSION: u32 = 3;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}
