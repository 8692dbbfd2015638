//! Takes the values at chosen paths from the events of a JSON document.
//!
//! A path is keys joined by dots. Arrays are passed through, unless the path gives an index.

use super::column::Places;
use crate::decode::message::{quoted, typed};
use crate::decode::values::number::Number;
use crate::decode::values::sink::Sink;
use crate::decode::values::spelling::bare;
use crate::error::{Result, advise, bail};
use crate::message::Flag;

#[derive(Debug, Clone, Copy)]
pub enum Event<'a> {
    Array,
    Object,
    Key(&'a str),
    End,
    Number(Number),
    /// A string, or `true`, `false` or `null`.
    Text(&'a str),
}

struct Level {
    is_object: bool,
    /// Its members are numbered: an array, or an object such as pandas' `{"0": …, "1": …}`.
    is_list: bool,
    /// The length of the path to this array or object.
    path_len: usize,
    members: usize,
}

/// Where in a document the latest event is.
#[derive(Default)]
pub struct Position {
    pub path: String,
    levels: Vec<Level>,
    /// The paths to lists, each with an index that is spelled out.
    indexed: Vec<(String, usize)>,
}

impl Position {
    /// Keeps in the path the indices that `paths` have in them.
    pub fn keeping_indices_of(paths: &[String]) -> Self {
        let mut indexed = Vec::new();
        for keys in paths.iter().map(|path| path.split('.').collect::<Vec<_>>()) {
            let index = |at: usize| Some((keys[..at].join("."), keys[at].parse().ok()?));
            indexed.extend((0..keys.len()).filter_map(index));
        }
        Self { indexed, ..Self::default() }
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// The place of the latest value in its list, if it is in one.
    pub fn index(&self) -> Option<usize> {
        self.levels
            .last()
            .filter(|level| level.is_list)
            .and_then(|level| level.members.checked_sub(1))
    }

    /// Whether the object just opened is a whole document or one of a list.
    fn opened_a_record(&self) -> bool {
        match &self.levels[..] {
            [.., outer, _] => outer.is_list && self.indexed.is_empty(),
            _ => true,
        }
    }

    pub fn follow(&mut self, event: Event) {
        if let Event::End = event {
            let level = self.levels.pop();
            return self.path.truncate(level.map_or(0, |level| level.path_len));
        }
        let key = if let Event::Key(key) = event { Some(key) } else { None };
        if let Some(level) = self.levels.last_mut().filter(|level| level.is_object == key.is_some())
        {
            self.path.truncate(level.path_len);
            let index = level.members;
            level.is_list &= key.is_none_or(|key| key.parse() == Ok(index));
            level.members += 1;
            let is_kept = self.indexed.iter().any(|(path, at)| *at == index && *path == self.path);
            let number = (level.is_list && is_kept).then(|| index.to_string());
            if let Some(step) = number.as_deref().or(key.filter(|_| !level.is_list)) {
                self.path.extend((!self.path.is_empty()).then_some('.'));
                self.path.push_str(step);
            }
        }
        if let Event::Array | Event::Object = event {
            let (is_object, path_len) = (matches!(event, Event::Object), self.path.len());
            self.levels.push(Level { is_object, is_list: true, path_len, members: 0 });
        }
    }
}

pub struct PathPicker {
    paths: Vec<String>,
    /// Only these places of each list.
    places: Option<Places>,
    /// No path was named, so a second array of numbers would make the choice doubtful.
    is_only_array: bool,
    position: Position,
    /// The events met so far, and for each path the last one that was on it.
    clock: u64,
    met: Vec<u64>,
    /// When each open array or object began, and whether it is a record that must hold the paths.
    opened: Vec<(u64, bool)>,
    /// The place in its list of the last event, if that was a value.
    last_value: Option<usize>,
}

impl PathPicker {
    pub fn new(paths: Vec<String>, places: Option<Places>, is_only_array: bool) -> Self {
        let (position, met) = (Position::keeping_indices_of(&paths), vec![0; paths.len()]);
        let (opened, last_value) = (Vec::new(), None);
        Self { paths, places, is_only_array, position, clock: 0, met, opened, last_value }
    }

    pub fn take(&mut self, event: Event, sink: &mut Sink) -> Result<()> {
        self.position.follow(event);
        self.clock += 1;
        let here = &self.position.path;
        let chosen = self.paths.iter().position(|path| path == here);
        if let Some(path) = chosen.filter(|_| !matches!(event, Event::End)) {
            self.met[path] = self.clock;
        }
        let index = self.position.index();
        let is_value = matches!(event, Event::Number(_) | Event::Text(_));
        let last_value = std::mem::replace(&mut self.last_value, index.filter(|_| is_value));
        // With an index in the path, the other members of that list are not asked for anything.
        let is_member = self.position.indexed.is_empty() && index.is_some();
        match event {
            Event::Key(_) => {}
            Event::Array => self.opened.push((self.clock, false)),
            Event::Object => self.opened.push((self.clock, self.position.opened_a_record())),
            Event::End => {
                let (since, is_record) = self.opened.pop().unwrap_or_default();
                if chosen.is_some() {
                    self.check_width(last_value)?;
                }
                if is_record {
                    self.check_record(since)?;
                }
                if is_record || chosen.is_some() && self.paths.len() == 1 {
                    sink.end_row()?;
                }
            }
            _ if chosen.is_none() => {
                if is_member && let Some(path) = self.paths.iter().find(|path| leads_to(here, path))
                {
                    bail!(
                        "a lone value stands where a record with {} should",
                        quoted(path.as_bytes())
                    );
                }
                if self.is_only_array && index.is_some() && matches!(event, Event::Number(_)) {
                    advise!(
                        "there is a second array of numbers: choose {} or {}",
                        typed(Flag::Column, &self.paths[0]),
                        typed(Flag::Column, here)
                    );
                }
                if let Some(path) = self.paths.iter().find(|path| leads_to(path, here)) {
                    advise!(
                        "{} holds an object, not values: name one of its fields, as in {}",
                        quoted(path.as_bytes()),
                        typed(Flag::Column, here)
                    );
                }
            }
            _ if self
                .places
                .as_ref()
                .is_some_and(|places| !places.contains(index.unwrap_or(0))) => {}
            Event::Number(number) => sink.number(number, b"")?,
            Event::Text(text) if bare(text.as_bytes()).is_empty() => bail!("a value is empty"),
            Event::Text(text) => sink.cell(text.as_bytes())?,
        }
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        match self.paths.iter().zip(&self.met).find(|path| *path.1 == 0) {
            Some((path, _)) => bail!("the JSON has no {}", quoted(path.as_bytes())),
            None => Ok(()),
        }
    }

    /// A list of values must reach the places that were asked for.
    fn check_width(&self, last_value: Option<usize>) -> Result<()> {
        let needed = self.places.as_ref().and_then(|places| places.listed.iter().max());
        match (needed, last_value) {
            (Some(&needed), Some(last)) if last < needed => {
                bail!("a row has no column {}", needed + 1)
            }
            _ => Ok(()),
        }
    }

    fn check_record(&self, since: u64) -> Result<()> {
        let lacks =
            |(path, met): &(&String, &u64)| leads_to(&self.position.path, path) && **met < since;
        match self.paths.iter().zip(&self.met).find(lacks) {
            Some((path, _)) => {
                bail!("the record that ends here has no {}", quoted(path.as_bytes()))
            }
            None => Ok(()),
        }
    }
}

/// Whether `path` lies below `start`.
fn leads_to(start: &str, path: &str) -> bool {
    path.strip_prefix(start)
        .is_some_and(|rest| rest.starts_with('.') || start.is_empty() && !rest.is_empty())
}
