//! Free space in full 3D: distances to the solid, a roadmap of free balls (the network), gates, cells and paths.
//!
//! Collision checks always use the true distances, and so does the `proof` that there is no route. The network only
//! guides the search and places the gates. It is built as queries need it, or all at once by the `census`.

mod cells;
mod census;
mod crossing;
mod detail;
mod ends;
mod gates;
mod network;
mod patches;
mod paths;
mod proof;
mod reach;
mod ring;
mod sets;
mod solid;
mod space;
mod tree;
mod watershed;

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use self::census::Census;
use self::crossing::Sleeve;
use self::detail::Detail;
use self::gates::Gates;
use self::network::Network;
use self::patches::Crossed;
use self::reach::Proofs;
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::gate::Gate;
use crate::scene::{Edit, Scene};
use crate::{interrupt, limits};

pub(crate) use self::crossing::Owned;
pub(crate) use self::network::Ball;
pub(crate) use self::paths::Passable;
pub(crate) use self::solid::Solids;

/// Work goes to the other cores only once it has taken this long, which is more than it takes to wake them.
const WORTH_SHARING: Duration = Duration::from_micros(40);

pub(crate) struct Volume {
    pub solids: Arc<Solids>,
    network: Network,
    gates: Gates,
    /// What links cross. The first is empty.
    crossed: boxcar::Vec<Crossed>,
    /// The gate of each patch.
    patches: boxcar::Vec<u32>,
    sleeves: boxcar::Vec<Sleeve>,
    proofs: Mutex<Proofs>,
    census: OnceLock<Census>,
}

// Its parts are only ever added whole, so work that unwinds leaves none of them half made.
impl std::panic::UnwindSafe for Volume {}
impl std::panic::RefUnwindSafe for Volume {}

impl Volume {
    pub fn new(scene: &Scene) -> Result<Self> {
        Ok(Self::of(Network::new(Arc::new(Solids::new(scene)?), Detail::of(scene))))
    }

    /// The volume of `scene`, which `edit` made from this one's. It shares what was found away from the changes.
    pub fn updated(&self, scene: &Scene, edit: &Edit) -> Result<Self> {
        let ((solids, changes), detail) = (self.solids.updated(scene, edit)?, Detail::of(scene));
        Ok(Self::of(match detail == self.network.detail {
            true => self.network.updated(Arc::new(solids), &changes),
            false => Network::new(Arc::new(solids), detail),
        }))
    }

    fn of(network: Network) -> Self {
        let (gates, patches, sleeves, proofs, census) = Default::default();
        let (solids, crossed) = (network.solids.clone(), boxcar::vec![Crossed::default()]);
        Self { solids, network, gates, crossed, patches, sleeves, proofs, census }
    }

    /// Finds every gate now.
    pub fn survey(&self) -> Result<()> {
        ensure!(
            self.census().finest == 0,
            "at a resolution of {} the world is past the limit of {} tiles to look at; give a larger `resolution`, or for a map `smallest_opening`",
            brief(self.resolution()),
            limits::SURVEY_TILES
        );
        Ok(())
    }

    /// Every opening wider than this has a gate.
    pub fn resolution(&self) -> f64 {
        self.network.detail.resolution
    }

    /// All of them. The first call finds those that no route has met.
    pub fn gates(&self) -> &[Gate] {
        self.census();
        self.gates.as_slice()
    }

    /// One that has been found already.
    pub fn known_gate(&self, index: usize) -> Option<&Gate> {
        self.gates.get(index)
    }

    pub fn gate(&self, index: u32) -> &Gate {
        self.known_gate(index as usize).expect("only gates that have been found have an index")
    }
}

/// As [`OnceLock::get_or_init`], but a thread never waits for another's work, which may need the threads that wait.
/// Two may then do the same work, and the first result is kept.
#[inline]
fn cached<T>(cell: &OnceLock<T>, work: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = work();
        cell.get_or_init(|| value)
    })
}

/// Maps the items on all cores. Between batches it reports its `progress`, if it has any, and can be interrupted.
fn in_parallel<'a, T: Sync, R: Send>(
    items: &'a [T],
    progress: Option<Range<f64>>,
    map: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    // The pool would deadlock in two cases. A forked process, as of Python's multiprocessing, inherits it without its
    // threads. And a pool thread that waited here would steal another query, which may be waiting for this result.
    static POOL_OWNER: OnceLock<u32> = OnceLock::new();
    let has_pool = || {
        rayon::current_thread_index().is_none()
            && *POOL_OWNER.get_or_init(std::process::id) == std::process::id()
    };
    let (mut mapped, began) = (Vec::with_capacity(items.len()), Instant::now());
    let mut is_shared = None;
    for item in items {
        if is_shared.is_none() && items.len() > mapped.len() + 1 && began.elapsed() > WORTH_SHARING {
            is_shared = Some(has_pool());
        }
        if is_shared == Some(true) {
            break;
        }
        interrupt::checkpoint();
        mapped.push(map(item));
    }
    let mut batch = 64;
    while mapped.len() < items.len() {
        match &progress {
            Some(Range { start, end }) => {
                interrupt::report(start + (end - start) * mapped.len() as f64 / items.len() as f64)
            }
            None => interrupt::checkpoint(),
        }
        let (began, rest) = (Instant::now(), &items[mapped.len()..]);
        mapped.par_extend(rest[..batch.min(rest.len())].par_iter().map(&map));
        batch = if began.elapsed().as_millis() < 25 { 4 * batch } else { batch / 2 }
            .max(4 * rayon::current_num_threads());
    }
    mapped
}
