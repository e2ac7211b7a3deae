//! A feature's properties, under the names that conversions from OpenStreetMap give them.

use std::collections::BTreeSet;

use serde_json::{Map, Value};

/// Where programs put the tags that have no column of their own.
const TAG_LISTS: [&str; 3] = ["other_tags", "all_tags", "tags"];
/// A shapefile cuts a column's name to this many letters.
const SHAPEFILE_NAME: usize = 10;

/// Names and values, those with a column of their own first.
pub(super) struct Properties(Vec<(String, Value)>);

impl Properties {
    pub fn new(member: Option<Value>) -> Self {
        let Some(Value::Object(columns)) = member else { return Self(Vec::new()) };
        let (lists, mut own): (Vec<_>, Vec<_>) = columns
            .into_iter()
            .partition(|(name, _)| TAG_LISTS.iter().any(|list| name.eq_ignore_ascii_case(list)));
        for (_, list) in lists {
            match list {
                Value::Object(tags) => own.extend(tags),
                Value::String(text) => match serde_json::from_str::<Map<_, _>>(&text) {
                    Ok(tags) => own.extend(tags),
                    Err(_) => own.extend(hstore(&text)),
                },
                _ => {}
            }
        }
        own.retain(|(_, value)| {
            !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty())
        });
        Self(own)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The first of the named properties that has a value. Letter case does not count, and `_` may stand for `:`.
    /// Failing all, a name may be cut short as in a shapefile.
    pub fn find(&self, names: &[&str]) -> Option<&Value> {
        let plain = |letter: u8| if letter == b':' { b'_' } else { letter.to_ascii_lowercase() };
        let with_length = |length| {
            names.iter().find_map(|name| {
                let is_named =
                    |key: &str| key.trim().bytes().map(plain).eq(name.bytes().take(length).map(plain));
                self.iter().find(|(key, _)| is_named(key))
            })
        };
        with_length(usize::MAX).or_else(|| with_length(SHAPEFILE_NAME)).map(|(_, value)| value)
    }

    /// Whether the property is one of these words, in any letter case.
    pub fn is(&self, name: &str, words: &[&str]) -> bool {
        self.find(&[name]).is_some_and(|value| {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            words.iter().any(|word| text.trim().eq_ignore_ascii_case(word))
        })
    }

    /// Whether all of the building is said to be below the ground. A negative `layer` only says what is above it.
    pub fn is_underground(&self) -> bool {
        let yes = ["true", "yes", "t", "1"];
        // A block of flats may be tagged with the parking under it.
        let is_only_parking =
            self.find(&["building"]).is_none_or(|_| self.is("building", &["parking", "no"]))
                && self.find(&["height", "building:height", "building:levels"]).is_none();
        let has_only_cellars = self.is("building:levels", &["0"])
            && self.find(&["height", "building:height", "roof:levels", "roof:height"]).is_none()
            && self.iter().any(|(name, _)| name.replace('_', ":") == "building:levels:underground")
            && !self.is("building:levels:underground", &["0"]);
        self.is("is_underground", &yes)
            || self.is("underground", &yes)
            || self.is("location", &["underground"])
            || self.is("building", &["underground"])
            || (self.is("parking", &["underground"]) && is_only_parking)
            || has_only_cellars
    }
}

/// The end of a message that offers these properties, in quotes, for `what` a building lacks. Empty with none.
pub(super) fn suggested(names: &BTreeSet<String>, what: &str) -> String {
    let names = names.iter().cloned().collect::<Vec<_>>().join(", ");
    if names.is_empty() { names } else { format!("; these properties look like {what}: {names}") }
}

/// Reads `"key"=>"value","key"=>"value"`, in which a backslash escapes the next letter.
fn hstore(text: &str) -> Vec<(String, Value)> {
    let (mut letters, mut tags, mut last) = (text.chars(), Vec::new(), String::new());
    loop {
        let between: String = letters.by_ref().take_while(|&letter| letter != '"').collect();
        let mut quoted = String::new();
        loop {
            match letters.next() {
                // A shapefile cuts long text, and half a number is no height.
                None => return tags,
                Some('"') => break,
                Some('\\') => quoted.extend(letters.next()),
                Some(letter) => quoted.push(letter),
            }
        }
        if between.trim() == "=>" {
            tags.push((std::mem::take(&mut last), quoted.into()));
        } else {
            last = quoted;
        }
    }
}
