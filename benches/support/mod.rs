//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ptopp::{Position, Scene};

/// The height of a spatial world.
pub const CEILING: f64 = 400.0;

/// A scene as the peers read it: the dimensions, the size, the start, the goal and the number of obstacles; then for
/// each its height, the number of its corners, and those.
pub fn as_numbers(scene: &Scene) -> String {
    let dimensions = if scene.is_spatial() { 3 } else { 2 };
    let mut numbers = vec![dimensions as f64];
    for Position { x, y, z } in
        [scene.bounds.max.at(CEILING)].into_iter().chain(scene.start).chain(scene.goal)
    {
        numbers.extend(&[x, y, z][..dimensions]);
    }
    numbers.push(scene.obstacles.len() as f64);
    for obstacle in &scene.obstacles {
        numbers.extend([obstacle.height.unwrap_or(1e9), obstacle.footprint.len() as f64]);
        numbers.extend(obstacle.footprint.iter().flat_map(|corner| [corner.x, corner.y]));
    }
    numbers.iter().map(|number| format!("{number} ")).collect()
}

/// What a peer prints for this input.
pub fn output_of(peer: &mut Command, input: &str) -> String {
    let mut child = peer.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the peer runs");
    child.stdin.take().expect("a pipe").write_all(input.as_bytes()).expect("the peer reads");
    String::from_utf8(child.wait_with_output().expect("the peer ends").stdout).expect("text")
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Compiles a benchmark's `peer.cpp` into `folder`, with OMPL.
pub fn build_peer(benchmark: &str, folder: &Path) -> PathBuf {
    let flags =
        Command::new("pkg-config").args(["--cflags", "ompl", "eigen3"]).output().expect("pkg-config runs");
    build_peer_with(benchmark, folder, &format!("{} -lompl", String::from_utf8_lossy(&flags.stdout)))
}

/// The same with other `flags`.
pub fn build_peer_with(benchmark: &str, folder: &Path, flags: &str) -> PathBuf {
    let (source, peer) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/{benchmark}/peer.cpp")),
        folder.join("peer"),
    );
    let mut compiler = Command::new("g++");
    // The last standard counts, and OMPL's flags name an older one.
    compiler.arg(source).args(flags.split_whitespace()).args(["-O3", "-march=native", "-std=c++17"]);
    let built = compiler.arg("-o").arg(&peer).status().expect("g++ runs");
    assert!(built.success(), "the peer did not build; `scripts/bench {benchmark}` installs what it needs");
    peer
}

/// 0 where the system does not tell it as Linux does.
pub fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    kilobytes.unwrap_or(0.0) / 1e3
}
