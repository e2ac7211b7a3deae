//! What the tests share: small scenes, scratch folders, seeded numbers and comparisons.

use std::path::{Path, PathBuf};

use ptopp::{Bounds, Detection, Obstacle, Passages, Position, Route, RouteSettings, Router, Scene};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub fn rect(left: f64, bottom: f64, right: f64, top: f64) -> Obstacle {
    Obstacle::new([(left, bottom), (right, bottom), (right, top), (left, top)])
}

/// A planar world of 100 by 100.
pub fn room(obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (100.0, 100.0)));
    scene.obstacles.extend(obstacles);
    scene
}

#[track_caller]
pub fn passages(scene: &Scene) -> Passages {
    Passages::new(scene, Detection::default()).unwrap_or_else(|cause| panic!("{cause}\n{}", scene.to_ron()))
}

/// A route that has passed the library's own check that it agrees with itself.
#[track_caller]
pub fn valid_route(router: &Router, start: Position, goal: Position, settings: &RouteSettings) -> Route {
    let route = router.route(start, goal, settings).unwrap();
    route.assert_valid(router);
    route
}

/// A file of the repository.
pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}

/// Asserts that a test which passes over some cases still saw `least` of them.
#[track_caller]
pub fn assert_saw(seen: usize, least: usize, what: &str) {
    assert!(seen >= least, "the test saw {seen} {what}, and needs {least} to prove anything");
}

/// Asserts that the result is an error whose message has all the `words`.
#[track_caller]
pub fn assert_refused<T>(result: ptopp::Result<T>, words: &[&str]) {
    let Err(cause) = result else { panic!("accepted, where an error with {words:?} was expected") };
    let message = cause.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "expected {words:?} in: {message}");
}

#[track_caller]
pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// A scratch folder that goes away with the test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

/// The text as editors on other systems save it. It must have only characters of Latin-1.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.replace('\n', "\r\n").into(),
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
    ]
}

/// `PTOPP_TEST_SEEDS` multiplies their number, for a longer hunt.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("PTOPP_TEST_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// Seeded random numbers.
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }
}

/// What the program did.
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

impl Folder {
    /// Runs the program in this folder. The arguments are the words of `line`.
    pub fn run(&self, line: &str) -> Ran {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_ptopp"));
        let output = command.args(line.split_whitespace()).current_dir(self.0.path()).output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().expect("ended by a signal"), out, errors }
    }

    #[track_caller]
    pub fn succeeds(&self, line: &str) -> Ran {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {}{}", ran.out, ran.errors);
        ran
    }

    /// Asserts exit status 2 and a message with all the `words`.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let Ran { status, errors, .. } = self.run(line);
        assert!(
            status == 2 && words.iter().all(|word| errors.contains(word)),
            "{line}: exit {status}, {errors}"
        );
    }

    /// A CSV file's rows, by their columns' names.
    #[track_caller]
    pub fn read_csv(&self, name: &str) -> Vec<std::collections::BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }
}
