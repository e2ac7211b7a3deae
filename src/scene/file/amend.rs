//! Saving a scene into the text that it was read from, so that what was not edited stays as it was written.
//!
//! The scene as read and the scene as edited are each written out in the usual way. Wherever those two texts differ,
//! the same field or item is changed in the original, down to the smallest part that differs.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::outline::{Outline, Part};
use super::shape::Precision;
use super::write::run_entry;
use crate::scene::{Obstacle, Scene};

impl Scene {
    /// Like [`Scene::to_ron`], but with the comments, layout, boxes and cylinders of `original`, the text of this
    /// scene before some edits. The corners of edited obstacles are rounded, far below what planning can tell.
    pub(crate) fn amended_ron(&self, original: &str) -> String {
        self.amend(original).filter(|text| self.is_read_from(text)).unwrap_or_else(|| self.to_ron())
    }

    fn amend(&self, original: &str) -> Option<String> {
        let before = Self::from_ron(original).ok()?;
        let (old, new, precision) =
            (before.listed_and_random(), self.listed_and_random(), Precision::of(self.bounds));
        let entries = |obstacles: &[Obstacle]| -> Vec<_> {
            obstacles.iter().map(|one| precision.entry(one, false)).collect()
        };
        let (old_entries, new_entries) = (entries(old.0), entries(new.0));
        let texts = [before.laid_out(old.1, &old_entries), self.laid_out(new.1, &new_entries)];
        amend_fields(original, [&texts[0], &texts[1]], |name, written| match name {
            "obstacles" => amend_list(written, [&old_entries, &new_entries], |item, [from, to]| {
                let as_footprint =
                    Outline::of(item).is_some_and(|outline| outline.field("footprint").is_some());
                let [from, to] = [&old.0[from], &new.0[to]].map(|one| precision.entry(one, as_footprint));
                amend_value(item, [&from, &to])
            }),
            "runs" => {
                let [old, new]: [Vec<_>; 2] =
                    [&before, self].map(|scene| scene.runs.iter().map(run_entry).collect());
                amend_list(written, [&old, &new], |item, [from, to]| {
                    amend_value(item, [&old[from], &new[to]])
                })
            }
            _ => None,
        })
    }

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
        written.into()
    } else {
        amend_fields(written, [old, new], |_, _| None).unwrap_or_else(|| new.into())
    }
}

/// As [`amend_value`], if all three are structs. `special` may amend a field in a way of its own.
fn amend_fields(
    written: &str,
    [old, new]: [&str; 2],
    special: impl Fn(&str, &str) -> Option<String>,
) -> Option<String> {
    let [outline, before, after] =
        [written, old, new].map(|text| Outline::of(text).filter(|found| !found.is_list));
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
    amend: impl Fn(&str, [usize; 2]) -> String,
) -> Option<String> {
    let outline = Outline::of(written).filter(|found| found.is_list && found.parts.len() == old.len())?;
    if old.is_empty() {
        return None;
    }
    let (mut changes, mut next) = (Changes::to(written, &outline), [0, 0]);
    for same in unchanged(old, new).into_iter().chain([[old.len(), new.len()]]) {
        // Between two unchanged items, each old one was edited into the new one that is most like it, or else removed.
        let (mut from, mut to) = (next[0]..same[0], next[1]..same[1]);
        while let Some(index) = from.next() {
            let likeness = |other: usize| likeness(&old[other], &new[to.start]);
            let is_gone = to.is_empty() || (from.len() >= to.len() && likeness(index + 1) > likeness(index));
            changes.fates[index] = match (!is_gone).then(|| to.next()).flatten() {
                Some(edited) => {
                    Fate::Replaced(amend(&written[outline.parts[index].value.clone()], [index, edited]))
                }
                None => Fate::Removed,
            };
        }
        changes.added[same[0]].extend_from_slice(&new[to]);
        next = same.map(|index| index + 1);
    }
    Some(changes.apply())
}

/// Pairs of indices of equal items, ascending in both lists.
fn unchanged(old: &[String], new: &[String]) -> Vec<[usize; 2]> {
    let mut places = FxHashMap::<_, Vec<_>>::default();
    old.iter().enumerate().for_each(|(index, item)| places.entry(item).or_default().push(index));
    let mut next = 0;
    let pair = |(to, item)| {
        let candidates = places.get(item)?;
        let from = *candidates.get(candidates.partition_point(|&index| index < next))?;
        next = from + 1;
        Some([from, to])
    };
    new.iter().enumerate().filter_map(pair).collect()
}

/// How much two texts share at their two ends.
fn likeness(one: &str, other: &str) -> usize {
    let is_same = |(one, other): &(u8, u8)| one == other;
    one.bytes().zip(other.bytes()).take_while(is_same).count()
        + one.bytes().rev().zip(other.bytes().rev()).take_while(is_same).count()
}

#[derive(Clone, PartialEq)]
enum Fate {
    Kept,
    Replaced(String),
    Removed,
}

/// What is to become of a struct's fields or a list's items.
struct Changes<'a> {
    text: &'a str,
    outline: &'a Outline<'a>,
    fates: Vec<Fate>,
    /// What goes before each part, and after the last.
    added: Vec<Vec<String>>,
}

impl<'a> Changes<'a> {
    fn to(text: &'a str, outline: &'a Outline<'a>) -> Self {
        let count = outline.parts.len();
        Self { text, outline, fates: vec![Fate::Kept; count], added: vec![Vec::new(); count + 1] }
    }

    /// The space before a part, if it begins a line.
    fn indent(&self, part: &Part) -> Option<&'a str> {
        let before = self.text[..part.start].trim_end_matches([' ', '\t']);
        before.ends_with('\n').then(|| &self.text[before.len()..part.start])
    }

    /// The end of a part's line, if no more than a comment follows it there.
    fn line_end(&self, part: &Part) -> Option<usize> {
        let end = part.comma.unwrap_or(part.value.end);
        let rest = self.text[end..].split_once('\n')?.0;
        (rest.trim().is_empty() || rest.trim().starts_with("//")).then_some(end + rest.len())
    }

    /// A part that has its lines to itself takes them along, with the comment beside it.
    fn extent(&self, part: &Part) -> Range<usize> {
        if let Some((indent, end)) = self.indent(part).zip(self.line_end(part)) {
            return part.start - indent.len() - 1..end;
        }
        let end = part.comma.unwrap_or(part.value.end);
        part.start..self.text.len() - self.text[end..].trim_start_matches(' ').len()
    }

    fn apply(self) -> String {
        let (parts, mut splices) = (&self.outline.parts, Vec::<(Range<usize>, String)>::new());
        if !self.added[0].is_empty() {
            let (at, indent) = (self.outline.open, parts.first().and_then(|first| self.indent(first)));
            let entry =
                |entry| indent.map_or_else(|| format!("{entry}, "), |indent| format!("\n{indent}{entry},"));
            splices.push((at..at, self.added[0].iter().map(entry).collect()));
        }
        for (index, part) in parts.iter().enumerate() {
            let (added, is_removed) = (&self.added[index + 1], self.fates[index] == Fate::Removed);
            match &self.fates[index] {
                Fate::Kept => {}
                Fate::Replaced(value) => splices.push((part.value.clone(), value.clone())),
                Fate::Removed => splices.push((self.extent(part), String::new())),
            }
            if added.is_empty() {
                continue;
            }
            let (end, own_line) = (part.value.end, self.indent(part).zip(self.line_end(part)));
            match own_line {
                Some((indent, at)) => {
                    splices.extend((part.comma.is_none() && !is_removed).then(|| (end..end, ",".into())));
                    splices.push((at..at, added.iter().map(|entry| format!("\n{indent}{entry},")).collect()));
                }
                None if is_removed => {
                    let at = self.extent(part).end;
                    splices.push((at..at, added.join(", ") + if part.comma.is_some() { ", " } else { "" }));
                }
                None => splices.push((end..end, added.iter().map(|entry| format!(", {entry}")).collect())),
            }
        }
        let (mut text, mut copied) = (String::with_capacity(self.text.len()), 0);
        for (range, replacement) in splices {
            text += &self.text[copied..range.start.max(copied)];
            // Removing the last part of a line would leave its comma before the bracket.
            if replacement.is_empty()
                && self.text[range.end..].starts_with([')', ']'])
                && text.ends_with(", ")
            {
                text.truncate(text.len() - 2);
            }
            text += &replacement;
            copied = range.end.max(copied);
        }
        text + &self.text[copied..]
    }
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

    fn amended(edit: impl FnOnce(&mut Scene)) -> String {
        let mut scene = Scene::from_ron(WRITTEN).unwrap();
        edit(&mut scene);
        scene.amended_ron(WRITTEN)
    }

    fn shift(scene: &mut Scene, index: usize) {
        scene.obstacles[index] = scene.obstacles[index].reshaped(|at| at + Point::new(0.1, 0.2));
    }

    #[test]
    fn an_edit_changes_only_its_own_numbers() {
        assert_eq!(amended(|_| {}), WRITTEN);
        let moved = amended(|scene| scene.start = Some(Position::new(2.5, 3.0, 0.0)));
        assert_eq!(moved, WRITTEN.replace("(2, 3)", "(2.5, 3.0)"));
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
        assert_eq!(amended(|scene| drop(scene.obstacles.remove(1))), WRITTEN.replace(pillar, ""));
        assert_eq!(amended(|scene| drop(scene.runs.pop())), WRITTEN.replace(", (seed: 4)", ""));
        let added = amended(|scene| scene.obstacles.push(Obstacle::cylinder(Point::new(4.0, 4.0), 0.5, 24)));
        let line = "turn: 25)),\n        (cylinder: (centre: (4, 4), radius: 0.5)),\n";
        assert_eq!(added, WRITTEN.replace("turn: 25))\n", line));
        let both = amended(|scene| {
            shift(scene, 1);
            scene.obstacles.remove(0);
        });
        assert!(
            both.contains("(5.6, 8.4), radius: 0.7)), // round") && !both.contains("lower half"),
            "{both}"
        );
    }

    #[test]
    fn any_edits_to_any_example_are_amended_and_read_back() {
        let mut random = Random::new(3);
        for text in EXAMPLES.iter().map(|example| example.1).chain([WRITTEN]).cycle().take(120) {
            let (mut scene, mut text) = (Scene::from_ron(text).unwrap(), text.to_owned());
            for _ in 0..2 {
                for _ in 0..3 {
                    let index = random.below(scene.obstacles.len());
                    match random.below(8) {
                        0 if scene.obstacles.len() > 1 => drop(scene.obstacles.remove(index)),
                        1 => scene.obstacles.push(scene.obstacles[index].reshaped(|at| at.turned(0.1))),
                        2 => {
                            scene.obstacles[index] =
                                scene.obstacles[index].reshaped(|at| Point::new(at.x * 1.1, at.y))
                        }
                        3 => scene.obstacles[index].height = scene.obstacles[index].height.xor(Some(2.0)),
                        4 => scene.runs.push(Settings { seed: index as u64, ..Settings::default() }),
                        5 => drop(scene.runs.pop()),
                        6 => scene.route = scene.route.xor(Some(RouteSettings::new(0.25))),
                        _ => shift(&mut scene, index),
                    }
                }
                text = scene.amend(&text).unwrap();
                assert!(scene.is_read_from(&text), "{text}");
            }
        }
    }
}
