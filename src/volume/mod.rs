//! Free space in full 3D: distances to the solid, a roadmap of free balls (the network), gates, cells and paths.
//!
//! Collision checks always use the true distances. The network only guides the search.

mod cells;
mod crossing;
mod detail;
mod ends;
mod network;
mod paths;
mod ring;
mod solid;
mod space;
mod tree;
mod watershed;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use self::detail::Detail;
use self::network::{Network, WidestTree};
use self::watershed::Watershed;
use crate::error::{Result, invalid};
use crate::figures::brief;
use crate::gate::Gate;
use crate::scene::Scene;
use crate::{interrupt, limits};

use rayon::prelude::*;

pub(crate) use self::crossing::Owned;
pub(crate) use self::network::Ball;
pub(crate) use self::paths::Passable;
pub(crate) use self::solid::Solids;

/// The most octree cubes that a finer level is expected to take, which is a few seconds' work.
const FINER_LEVEL_CUBES: usize = 12_000_000;

pub(crate) struct Volume {
    pub solids: Arc<Solids>,
    pub gates: Arc<[Gate]>,
    /// The cells on the two sides of each gate.
    sides: Vec<[u32; 2]>,
    detail: Detail,
    coarse: Level,
    watershed: Watershed,
    /// Built on demand, when a robot smaller than the resolution finds no path. It has no gates of its own.
    finer: OnceLock<Option<Level>>,
}

/// A network at one resolution.
struct Level {
    network: Network,
    widest: WidestTree,
}

impl Level {
    fn new(solids: &Solids, detail: &Detail, most_cubes: usize) -> Option<Self> {
        let network = Network::new(solids, detail, most_cubes)?;
        Some(Self { widest: WidestTree::new(&network), network })
    }
}

impl Volume {
    pub fn new(scene: &Scene) -> Result<Self> {
        let (solids, detail) = (Arc::new(Solids::new(scene)?), Detail::of(scene));
        let coarse = Level::new(&solids, &detail, limits::SURVEY_CUBES).ok_or_else(|| {
            invalid!(
                "at a resolution of {} the world is past the limit of {} cubes to look at or {} free balls to link; give a larger `resolution`, or for a map `smallest_opening`",
                brief(detail.resolution),
                limits::SURVEY_CUBES,
                limits::SURVEY_CUBES / network::CUBES_PER_BALL
            )
        })?;
        let (mut watershed, saddles) =
            Watershed::new(&solids, &coarse.network, coarse.network.resolution / 2.0);
        let gates =
            in_parallel(&saddles, 0.95..1.0, |saddle| ring::gate_at(&solids, &coarse.network, saddle));
        interrupt::report(1.0);
        let (mut order, mut numbers): (Vec<_>, _) = ((0..gates.len()).collect(), vec![0; gates.len()]);
        order.sort_by(|&one, &other| gates[one].total_cmp(&gates[other]));
        order.iter().zip(0..).for_each(|(&gate, number)| numbers[gate] = number);
        watershed.crossed.iter_mut().flatten().for_each(|gate| *gate = numbers[*gate as usize]);
        Ok(Self {
            gates: order.iter().map(|&gate| gates[gate].clone()).collect(),
            sides: order
                .iter()
                .map(|&gate| saddles[gate].link.ends.map(|end| watershed.cell_of[end as usize]))
                .collect(),
            solids,
            detail,
            coarse,
            watershed,
            finer: OnceLock::new(),
        })
    }

    /// Every opening wider than this is known.
    pub fn resolution(&self) -> f64 {
        self.coarse.network.resolution
    }

    /// The finest resolution that is searched before a robot of this radius is said to have no path.
    pub fn resolution_for(&self, radius: f64) -> f64 {
        self.finer_for(radius).unwrap_or(&self.coarse).network.resolution
    }

    fn finer_for(&self, radius: f64) -> Option<&Level> {
        if 2.0 * radius >= self.resolution() {
            return None;
        }
        // Not `get_or_init`: queries on the pool that waited there would hold the threads that this one needs.
        if self.finer.get().is_none() {
            // Cubes are refined along surfaces, so their number grows with the square of the factor.
            let is_affordable =
                |factor: &usize| self.coarse.network.cubes * factor * factor <= FINER_LEVEL_CUBES;
            let detail = match self.detail.is_on_grid {
                true => Some(Detail { may_coarsen: false, ..self.detail })
                    .filter(|all| all.resolution < self.resolution()),
                false => {
                    [4, 2].into_iter().find(is_affordable).map(|factor| self.detail.finer(factor as f64))
                }
            };
            self.finer
                .set(detail.and_then(|detail| Level::new(&self.solids, &detail, 2 * FINER_LEVEL_CUBES)))
                .ok();
            interrupt::report(1.0);
        }
        self.finer.get()?.as_ref()
    }
}

/// Maps the items on all cores. Between batches it reports progress and can be interrupted.
fn in_parallel<T: Sync, R: Send>(items: &[T], progress: Range<f64>, map: impl Fn(&T) -> R + Sync) -> Vec<R> {
    // The pool would deadlock in two cases. A forked process, as of Python's multiprocessing, inherits it without its
    // threads. And a pool thread that waited here would steal another query, which may be waiting for this result.
    static POOL_OWNER: OnceLock<u32> = OnceLock::new();
    if *POOL_OWNER.get_or_init(std::process::id) != std::process::id()
        || rayon::current_thread_index().is_some()
    {
        return items.iter().inspect(|_| interrupt::checkpoint()).map(map).collect();
    }
    let fewest = 4 * rayon::current_num_threads();
    let (mut mapped, mut batch) = (Vec::with_capacity(items.len()), fewest);
    while mapped.len() < items.len() {
        interrupt::report(
            progress.start + (progress.end - progress.start) * mapped.len() as f64 / items.len() as f64,
        );
        let (began, rest) = (std::time::Instant::now(), &items[mapped.len()..]);
        mapped.par_extend(rest[..batch.min(rest.len())].par_iter().map(&map));
        let is_quick = began.elapsed().as_millis() < 100;
        batch = if is_quick { (4 * batch).min(items.len() / 12) } else { batch / 2 }.max(fewest);
    }
    mapped
}
