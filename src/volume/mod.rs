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
mod solid;
mod space;
mod tree;
mod watershed;

use std::sync::{Arc, Mutex, OnceLock};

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
use crate::limits;
use crate::parallel::in_parallel;
use crate::scene::{Edit, Scene};

pub(crate) use self::crossing::Owned;
pub(crate) use self::network::Ball;
pub(crate) use self::paths::Passable;
pub(crate) use self::solid::Solids;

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
