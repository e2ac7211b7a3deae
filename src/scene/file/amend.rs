//! Saving a scene into the text that it was read from, so that what was not edited stays as it was written.
//!
//! The scene as read and the scene as edited are each written out in the usual way. Wherever those two texts differ,
//! the same field or item is changed in the original, down to the smallest part that differs.

use std::sync::Arc;

use super::outline::{Kind, Outline, comments};
use super::shape::Precision;
use super::splice::{Changes, Fate, kept_comments};
use super::write::run_entry;
use crate::scene::{Obstacle, Scene};

/// The text that a scene was read from, and which of its entries have been deleted since. Edits add only at the end of
/// a list, so that tells which entry belongs to which obstacle and run, however they have changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Original {
    /// `None` for a scene that was never a text.
    pub text: Option<Arc<str>>,
    pub obstacles: Deletions,
    pub runs: Deletions,
}

/// The indices that the deleted items had before any was deleted, ascending.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deletions(Vec<usize>);

impl Deletions {
    /// Records that the item now at `index` is deleted.
    pub fn add(&mut self, index: usize) {
        let earlier = self.0.iter().enumerate().take_while(|&(count, &gone)| gone <= index + count).count();
        self.0.insert(earlier, index + earlier);
    }
}

impl Original {
    pub fn new(text: Option<Arc<str>>) -> Self {
        Self { text, ..Self::default() }
    }

    /// Like [`Scene::to_ron`], but with the comments, layout, boxes and cylinders of the text. The corners of edited
    /// obstacles are rounded, far below what planning can tell.
    pub fn amended(&self, scene: &Scene) -> String {
        // Added to a file with no obstacles, boxes and cylinders are written as such.
        let text = self.text.clone().unwrap_or_else(|| Scene::new(scene.bounds).to_ron().into());
        let rewritten =
            || comments(&text).flat_map(|comment| [comment, "\n"]).collect::<String>() + &scene.to_ron();
        self.amend(&text, scene).filter(|text| scene.is_read_from(text)).unwrap_or_else(rewritten)
    }

    fn amend(&self, text: &str, scene: &Scene) -> Option<String> {
        let before = Scene::from_ron(text).ok()?;
        let (old, new, precision) =
            (before.listed_and_random(), scene.listed_and_random(), Precision::of(scene.bounds));
        let entries = |obstacles: &[Obstacle]| -> Vec<_> {
            obstacles.iter().map(|one| precision.entry(one, false)).collect()
        };
        let (old_entries, new_entries) = (entries(old.0), entries(new.0));
        let texts = [before.laid_out(old.1, &old_entries), scene.laid_out(new.1, &new_entries)];
        amend_fields(text, [&texts[0], &texts[1]], |name, written| match name {
            "obstacles" => {
                amend_list(written, [&old_entries, &new_entries], &self.obstacles, |item, [from, to]| {
                    let as_footprint =
                        Outline::of(item).is_some_and(|outline| outline.field("footprint").is_some());
                    let [from, to] = [&old.0[from], &new.0[to]].map(|one| precision.entry(one, as_footprint));
                    amend_value(item, [&from, &to])
                })
            }
            "runs" => {
                let [old, new]: [Vec<_>; 2] =
                    [&before, scene].map(|scene| scene.runs.iter().map(run_entry).collect());
                amend_list(written, [&old, &new], &self.runs, |item, [from, to]| {
                    amend_value(item, [&old[from], &new[to]])
                })
            }
            _ => None,
        })
    }
}

impl Scene {
    /// The check that no edit is ever lost to a layout that the amending did not foresee.
    fn is_read_from(&self, text: &str) -> bool {
        let near = self.bounds.touching();
        let is_alike = |(one, other): (&Obstacle, &Obstacle)| {
            if one.body.is_some() || other.body.is_some() {
                let precision = Precision::of(self.bounds);
                return one == other || precision.entry(one, false) == precision.entry(other, false);
            }
            (one.base, one.height, &one.name) == (other.base, other.height, &other.name)
                && one.rings().map(<[_]>::len).eq(other.rings().map(<[_]>::len))
                && one.rings().flatten().zip(other.rings().flatten()).all(|(a, b)| a.distance(*b) <= near)
        };
        Self::from_ron(text).is_ok_and(|read| {
            read.obstacles.len() == self.obstacles.len()
                && read.obstacles.iter().zip(&self.obstacles).all(is_alike)
                && *self == Self { obstacles: self.obstacles.clone(), random: self.random.clone(), ..read }
        })
    }
}

/// `written`, which means `old`, changed to mean `new`.
fn amend_value(written: &str, [old, new]: [&str; 2]) -> String {
    if old == new {
        return written.into();
    }
    amend_fields(written, [old, new], |_, _| None)
        .or_else(|| amend_items(written, [old, new]))
        .unwrap_or_else(|| kept_comments(written) + new)
}

/// As [`amend_value`], if all three are tuples or lists of one length.
fn amend_items(written: &str, [old, new]: [&str; 2]) -> Option<String> {
    let (outline, before, after) = (Outline::of(written)?, Outline::of(old)?, Outline::of(new)?);
    let is_alike = |other: &Outline| (other.kind, other.parts.len()) == (outline.kind, outline.parts.len());
    (outline.kind != Kind::Struct && is_alike(&before) && is_alike(&after)).then(|| {
        let mut changes = Changes::to(written, &outline);
        for (index, fate) in changes.fates.iter_mut().enumerate() {
            let [item, was, is] = [(written, &outline), (old, &before), (new, &after)]
                .map(|(text, outline)| &text[outline.parts[index].value.clone()]);
            *fate = Fate::Replaced(amend_value(item, [was, is]));
        }
        changes.apply()
    })
}

/// As [`amend_value`], if all three are structs. `special` may amend a field in a way of its own.
fn amend_fields(
    written: &str,
    [old, new]: [&str; 2],
    special: impl Fn(&str, &str) -> Option<String>,
) -> Option<String> {
    let [outline, before, after] =
        [written, old, new].map(|text| Outline::of(text).filter(|found| found.kind == Kind::Struct));
    let (outline, before, after) = (outline?, before?, after?);
    let mut changes = Changes::to(written, &outline);
    for (index, part) in outline.parts.iter().enumerate() {
        let was = before.field(part.name).map(|field| &old[field.value.clone()]);
        let (is, text) =
            (after.field(part.name).map(|field| &new[field.value.clone()]), &written[part.value.clone()]);
        if was != is {
            changes.fates[index] = match (special(part.name, text), is) {
                (Some(amended), _) => Fate::Replaced(amended),
                (None, Some(is)) => Fate::Replaced(amend_value(text, [was.unwrap_or_default(), is])),
                (None, None) => Fate::Removed,
            };
        }
    }
    // A new field goes after the one that it usually follows.
    let mut place = 0;
    for field in &after.parts {
        let was = before.field(field.name).map(|field| &old[field.value.clone()]);
        match outline.parts.iter().position(|part| part.name == field.name) {
            Some(index) => place = index + 1,
            None if was == Some(&new[field.value.clone()]) => {}
            None => changes.added[place].push(new[field.start..field.value.end].into()),
        }
    }
    Some(changes.apply())
}

/// A list whose items mean `old`, changed to mean `new`. `amend` turns one old item into a new one, by their indices.
fn amend_list(
    written: &str,
    [old, new]: [&[String]; 2],
    deleted: &Deletions,
    amend: impl Fn(&str, [usize; 2]) -> String,
) -> Option<String> {
    let fits =
        |found: &Outline| found.kind == Kind::List && found.parts.len() == old.len() && !old.is_empty();
    let outline = Outline::of(written).filter(fits)?;
    let (mut changes, mut heirs) = (Changes::to(written, &outline), 0..new.len());
    for (index, part) in outline.parts.iter().enumerate() {
        changes.fates[index] = match deleted.0.binary_search(&index).is_err().then(|| heirs.next()).flatten()
        {
            Some(heir) if old[index] == new[heir] => Fate::Kept,
            Some(heir) => Fate::Replaced(amend(&written[part.value.clone()], [index, heir])),
            None => Fate::Removed,
        };
    }
    changes.added[old.len()].extend_from_slice(&new[heirs]);
    Some(changes.apply())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random::Random;
    use crate::geometry::{Point, Position};
    use crate::scene::examples::EXAMPLES;
    use crate::scene::{RouteSettings, Settings};

    const WRITTEN: &str = r##"// A room (with "quotes").
#![enable(implicit_some)]
Scene(
    version: 1, description: r#"a "room", // not a comment"#,
    bounds: (min: (0, 0), /* far /* very */ corner */ max: (20, 12)),
    start: (2, 3), // by the desk
    goal: (18, 3),
    runs: [(planner: Cells, k: 3), (seed: 4)],
    obstacles: [
        // The wall.
        (name: "wall \" ]", r#box: (center: (10, 1.250), size: (0.6, 2.5))), // lower half
        (name: "pillar", cylinder: (centre: (5.5, 8.2), radius: 0.7)), // round
        (footprint: [(1, 10), (3, 10), (3, 11), (1, 11)]),
        (name: "crate", box: (centre: (14.5, 8.4), size: (1.8, 1.2), turn: 25))
    ]
)
"##;

    const COMMENTED: &str = include_str!("../../../tests/data/commented.ron");

    fn amended_from(text: &str, deleted: &[usize], edit: impl FnOnce(&mut Scene)) -> String {
        let (mut scene, mut original) = (Scene::from_ron(text).unwrap(), Original::new(Some(text.into())));
        edit(&mut scene);
        for &index in deleted {
            scene.obstacles.remove(index);
            original.obstacles.add(index);
        }
        original.amended(&scene)
    }

    fn amended(edit: impl FnOnce(&mut Scene)) -> String {
        amended_from(WRITTEN, &[], edit)
    }

    fn shift(scene: &mut Scene, index: usize) {
        let obstacle = &mut scene.obstacles[index];
        *obstacle = match obstacle.body() {
            Some(body) => Obstacle::from_body(body.clone().at(body.centre + Position::new(0.1, 0.2, 0.0))),
            None => obstacle.reshaped(|at| at + Point::new(0.1, 0.2)),
        };
    }

    #[test]
    fn an_edit_changes_only_its_own_numbers() {
        assert_eq!(amended(|_| {}), WRITTEN);
        let moved = amended(|scene| scene.start = Some(Position::new(2.5, 3.0, 0.0)));
        assert_eq!(moved, WRITTEN.replace("(2, 3)", "(2.5, 3)"));
        assert_eq!(amended(|scene| shift(scene, 0)), WRITTEN.replace("(10, 1.250)", "(10.1, 1.45)"));
        assert_eq!(amended(|scene| shift(scene, 1)), WRITTEN.replace("(5.5, 8.2)", "(5.6, 8.4)"));
        assert_eq!(amended(|scene| shift(scene, 3)), WRITTEN.replace("(14.5, 8.4)", "(14.6, 8.6)"));
        let corners =
            ["(1, 10), (3, 10), (3, 11), (1, 11)", "(1.1, 10.2), (3.1, 10.2), (3.1, 11.2), (1.1, 11.2)"];
        assert_eq!(amended(|scene| shift(scene, 2)), WRITTEN.replace(corners[0], corners[1]));
        assert_eq!(amended(|scene| scene.runs[1].seed = 5), WRITTEN.replace("seed: 4", "seed: 5"));
    }

    #[test]
    fn parts_come_and_go_with_their_lines() {
        let pillar = "        (name: \"pillar\", cylinder: (centre: (5.5, 8.2), radius: 0.7)), // round\n";
        assert_eq!(amended_from(WRITTEN, &[1], |_| {}), WRITTEN.replace(pillar, ""));
        assert_eq!(amended(|scene| drop(scene.runs.pop())), WRITTEN.replace(", (seed: 4)", ""));
        let added = amended(|scene| scene.obstacles.push(Obstacle::cylinder(Point::new(4.0, 4.0), 0.5, 24)));
        let line = "turn: 25)),\n        (cylinder: (centre: (4, 4), radius: 0.5)),\n";
        assert_eq!(added, WRITTEN.replace("turn: 25))\n", line));
        let both = amended_from(WRITTEN, &[0], |scene| shift(scene, 1));
        assert!(
            both.contains("(5.6, 8.4), radius: 0.7)), // round") && !both.contains("lower half"),
            "{both}"
        );
    }

    #[test]
    fn an_obstacle_keeps_its_comments_whatever_becomes_of_it_and_its_neighbours() {
        let pillar = COMMENTED.lines().find(|line| line.contains("concrete")).unwrap();
        let expected = COMMENTED.replace(&format!("{pillar}\n"), "").replace("(14.5, 8.4)", "(14.6, 8.6)");
        assert_eq!(amended_from(COMMENTED, &[2], |scene| shift(scene, 3)), expected);
        let bench = amended_from(COMMENTED, &[], |scene| shift(scene, 4));
        assert!(bench.contains("(3.1, 5.2), // NW leg") && bench.contains("(4.1, 6.2), // apex"), "{bench}");
        let dented = amended_from(COMMENTED, &[], |scene| scene.obstacles[3].footprint[0].x -= 0.5);
        assert!(
            !dented.contains("turn: 25") && dented.contains("by tape") && dented.contains("w, d"),
            "{dented}"
        );
    }

    #[test]
    fn any_edits_to_any_example_are_amended_and_read_back() {
        let mut random = Random::new(3);
        for text in EXAMPLES.iter().map(|example| example.1).chain([WRITTEN, COMMENTED]).cycle().take(60) {
            let (mut scene, mut original) = (Scene::from_ron(text).unwrap(), Original::default());
            for _ in 0..6 {
                let index = random.below(scene.obstacles.len());
                let obstacle = scene.obstacles[index].clone();
                match random.below(8) {
                    0 if scene.obstacles.len() > 1 => {
                        scene.obstacles.remove(index);
                        original.obstacles.add(index);
                    }
                    1..=3 if obstacle.body().is_some() => scene.obstacles.push(obstacle),
                    1 => scene.obstacles.push(obstacle.reshaped(|at| at.turned(0.1))),
                    2 => scene.obstacles[index] = obstacle.reshaped(|at| Point::new(at.x * 1.1, at.y)),
                    3 => scene.obstacles[index].height = obstacle.height.xor(Some(20.0)),
                    4 => scene.runs.push(Settings { seed: index as u64, ..Settings::default() }),
                    5 => drop(scene.runs.pop()),
                    6 => scene.route = scene.route.xor(Some(RouteSettings::new(0.25))),
                    _ => shift(&mut scene, index),
                }
                let amended = original.amend(text, &scene).unwrap();
                assert!(scene.is_read_from(&amended), "{amended}");
                let keeps = |comment: &str| amended.contains(comment.trim_start_matches('/'));
                assert!(!original.obstacles.0.is_empty() || comments(text).all(keeps), "{amended}");
            }
        }
    }
}
