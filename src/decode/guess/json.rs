//! Recognises JSON, and finds the path to its values.

use super::advice;
use super::head::{Head, Line};
use super::layout::is_data;
use super::opened::Opened;
use super::terms::Terms;
use crate::decode::message::{listed, quoted, typed};
use crate::decode::selection::column::{Column, Places};
use crate::decode::selection::paths::{Event, PathPicker, Position};
use crate::decode::syntax::json::{Json, walk};
use crate::decode::syntax::tokens::Lexer;
use crate::decode::values::number::Number;
use crate::error::{Result, advise, bail};
use crate::message::{Flag, message};
use std::collections::HashMap;

const MAX_TITLES: usize = 40;
/// Nobody types a longer path, and copying one for each value would take quadratic time.
const LONGEST_PATH: usize = 1024;

/// The values that the head has at one path.
#[derive(Default)]
struct Leaves {
    path: String,
    texts: Vec<Vec<u8>>,
    /// They are members of a list, and that list is a member of another.
    in_list: bool,
    in_rows: bool,
}

pub struct Survey {
    leaves: Vec<Leaves>,
    documents: usize,
    /// Where the JSON starts.
    line: u64,
    offset: usize,
}

/// `.data[0].u` as `data.0.u`.
fn dotted(text: &str) -> String {
    text.replace("[]", "")
        .replace('[', ".")
        .replace(']', "")
        .trim_start_matches(['$', '.'])
        .to_owned()
}

impl Survey {
    /// None if the text is not JSON, or is bare numbers in brackets, as many languages print them.
    pub fn of(head: Head, terms: &Terms) -> Result<Option<Self>> {
        let opening = |line: &Line| -> Vec<u8> {
            head.text[line.offset..]
                .iter()
                .copied()
                .filter(|byte| !byte.is_ascii_whitespace())
                .take(3)
                .collect()
        };
        let has_key =
            |line: &Line| matches!(opening(line)[..], [b'{', b'"', ..] | [b'[', b'{', b'"']);
        // A comment, or the headers of a reply, may come first.
        let is_above = |line: &&Line| {
            !is_data(line.text, &Lexer::default())
                && !matches!(opening(line)[..], [b'[' | b'{', ..])
        };
        let titles = head.lines.iter().take(MAX_TITLES).take_while(is_above).count();
        let Some(first) = head.lines.get(titles) else { return Ok(None) };
        let is_sure = has_key(first) && terms.style().is_some();
        if !is_sure && (titles > 0 || !matches!(opening(first)[..], [b'[' | b'{', ..])) {
            return Ok(None);
        }
        // The head may end inside a number.
        let cut =
            head.text.iter().rev().take_while(|byte| b"0123456789.eE+-".contains(byte)).count();
        let text = &head.text[first.offset..head.text.len() - if head.complete { 0 } else { cut }];
        let column = terms.options.some_columns();
        let path =
            column.filter(|column| column.places().is_none()).map(|column| dotted(column.text()));
        let mut position = Position::keeping_indices_of(path.as_slice());
        let mut survey =
            Self { leaves: Vec::new(), documents: 0, line: first.number, offset: first.offset };
        let (mut places, mut lists, mut is_bare) = (HashMap::new(), Vec::new(), true);
        let walked = walk(text, first.number, |event| {
            survey.documents += usize::from(position.depth() == 0);
            position.follow(event);
            is_bare &= matches!(event, Event::Array | Event::End | Event::Number(_));
            let text = match event {
                Event::Number(Number::Real(x)) => format!("{x:?}"),
                Event::Number(number) => number.to_string(),
                Event::Text(text) => text.to_owned(),
                Event::Array | Event::Object => {
                    lists.push(matches!(event, Event::Array));
                    return Ok(());
                }
                Event::End => {
                    lists.pop();
                    return Ok(());
                }
                Event::Key(_) => return Ok(()),
            };
            if position.depth() == 0 {
                bail!("a value stands outside any array or object");
            }
            if position.path.len() > LONGEST_PATH {
                return Ok(());
            }
            let place = *places.entry(position.path.clone()).or_insert(survey.leaves.len());
            if place == survey.leaves.len() {
                survey.leaves.push(Leaves { path: position.path.clone(), ..Leaves::default() });
            }
            let leaves = &mut survey.leaves[place];
            leaves.texts.push(text.into_bytes());
            leaves.in_list |= position.index().is_some();
            leaves.in_rows |= lists.ends_with(&[true, true]) || survey.documents > 1;
            Ok(())
        });
        match walked {
            Err(failure) if is_sure && !failure.is_cut_off => Err(failure.error),
            Err(failure) if !failure.is_cut_off => Ok(None),
            _ if is_bare && !is_sure && column.is_none() => Ok(None),
            Err(failure) if head.complete && terms.options.limit.is_none() => Err(failure.error),
            _ => Ok(Some(survey)),
        }
    }

    /// None if more of the document must be seen.
    pub fn open(&self, head: Head, terms: &Terms) -> Result<Option<Opened>> {
        let (chosen, places): (Vec<&Leaves>, _) = match terms.options.some_columns() {
            None => (Vec::from_iter(self.only_values(head, terms)?), None),
            Some(column) => self.asked_for(column, head, terms)?,
        };
        let paths: Vec<String> = match terms.options.some_columns() {
            // The path may lie beyond the head.
            Some(column) if chosen.is_empty() && head.text.len() >= 1 << 20 => {
                vec![dotted(column.text())]
            }
            _ if chosen.is_empty() => return Ok(None),
            _ => chosen.iter().map(|leaves| leaves.path.clone()).collect(),
        };
        let cells: Vec<&[u8]> =
            chosen.iter().flat_map(|leaves| &leaves.texts).map(|text| &text[..]).collect();
        let mut terms = terms.clone();
        advice::refuse_other_kinds(&cells, &terms)?;
        terms.allow_lists(&cells, false);
        let spelled = terms.settle(&cells)?;
        let named = paths
            .iter()
            .filter(|path| !path.is_empty())
            .map(|path| format!("path {}", quoted(path.as_bytes())));
        let kind = if self.documents > 1 { "JSON Lines" } else { "JSON" };
        let qualifiers: Vec<String> = [kind.to_owned()]
            .into_iter()
            .chain(named)
            .chain(places.iter().map(Places::described))
            .collect();
        let is_only_array = terms.options.some_columns().is_none() && chosen[0].in_list;
        let decoder = Json::new(
            PathPicker::new(paths, places, is_only_array && terms.style().is_some()),
            self.line,
        );
        Ok(Some(
            terms
                .open(decoder)
                .read_as(qualifiers)
                .read_as(spelled)
                .starting_at(head.lines, self.offset),
        ))
    }

    /// The paths that hold values and more than one, the likeliest last.
    fn candidates(&self, terms: &Terms) -> Vec<&Leaves> {
        let is_lone_record = self.leaves.len() == 1;
        let has_values = |leaves: &&Leaves| {
            (leaves.in_list || leaves.texts.len() > 1 || is_lone_record)
                && 2 * leaves.texts.iter().filter(|text| terms.is_value(text)).count()
                    >= leaves.texts.len()
        };
        let mut found: Vec<&Leaves> = self.leaves.iter().filter(has_values).collect();
        let is_rising = |leaves: &Leaves| {
            let real = |text: &Vec<u8>| fast_float2::parse::<f64, _>(text).ok();
            leaves.texts.iter().map(real).is_sorted()
        };
        found.sort_by_cached_key(|leaves| (leaves.texts.len(), !is_rising(leaves)));
        found
    }

    fn only_values(&self, head: Head, terms: &Terms) -> Result<Option<&Leaves>> {
        let found = self.candidates(terms);
        let longest = self.leaves.iter().max_by_key(|leaves| leaves.texts.len());
        match found[..] {
            [] if !head.complete && longest.is_none_or(|leaves| leaves.texts.len() < 2) => Ok(None),
            [] => match longest.filter(|leaves| leaves.in_list || leaves.texts.len() > 1) {
                Some(leaves) => Ok(Some(leaves)),
                None => bail!("no values in the input: the JSON holds no array of them"),
            },
            [only] => Ok(Some(only)),
            // One array, beside fields that each record has once.
            [ref others @ .., array]
                if array.in_list
                    && others
                        .iter()
                        .all(|other| !other.in_list && other.texts.len() < array.texts.len()) =>
            {
                Ok(Some(array))
            }
            [.., likely] => advise!(
                "the JSON has values at {}: choose one, such as {}",
                listed(found.iter().rev().map(|leaves| &leaves.path[..])),
                typed(Flag::Column, &likely.path)
            ),
        }
    }

    fn asked_for(
        &self,
        column: &Column,
        head: Head,
        terms: &Terms,
    ) -> Result<(Vec<&Leaves>, Option<Places>)> {
        let text = column.text();
        if let Some(leaves) = self.named(text, terms)? {
            return Ok((vec![leaves], None));
        }
        let names = text.split(',').map(|name| self.named(name.trim(), terms));
        if let Some(several) = names.collect::<Result<Option<Vec<_>>>>()? {
            return Ok((several, None));
        }
        let found = self.candidates(terms);
        match (column.places(), &found[..]) {
            (Some(places), [rows]) if rows.in_list && rows.in_rows => {
                return Ok((found, Some(places)));
            }
            (Some(places), _) if places.listed.iter().all(|&place| place < self.leaves.len()) => {
                let fields: Vec<_> =
                    places.within(self.leaves.len()).map(|place| &self.leaves[place]).collect();
                if !fields.is_empty() {
                    return Ok((fields, None));
                }
            }
            _ => {}
        }
        if !head.complete && column.places().is_none() {
            return Ok((Vec::new(), None));
        }
        let likely = found.last().filter(|leaves| !leaves.path.is_empty());
        advise!(
            "the JSON has no {}: {}",
            quoted(text.as_bytes()),
            likely.map_or(message!("leave out {}", Flag::Column), |likely| {
                let paths = listed(self.leaves.iter().map(|leaves| &leaves.path[..]));
                message!("it has {}; try {}", paths, typed(Flag::Column, &likely.path))
            })
        )
    }

    /// The one path that is the name, ends with it, or holds the values below it.
    fn named(&self, name: &str, terms: &Terms) -> Result<Option<&Leaves>> {
        let (path, all) = (dotted(name), Vec::from_iter(&self.leaves));
        let (end, start) = (format!(".{path}"), format!("{path}."));
        type Test<'a> = &'a dyn Fn(&str) -> bool;
        let tests: [(&[&Leaves], Test); 5] = [
            (&all, &|found| found == name),
            (&all, &|found| found == path),
            (&all, &|found| found.eq_ignore_ascii_case(&path)),
            (&all, &|found| found.ends_with(&end)),
            (&self.candidates(terms), &|found| found.starts_with(&start)),
        ];
        for (among, test) in tests {
            match among.iter().filter(|leaves| test(&leaves.path)).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(Some(only)),
                ref several => advise!(
                    "{} could be any of {}: give the whole path, such as {}",
                    quoted(name.as_bytes()),
                    listed(several.iter().map(|leaves| &leaves.path[..])),
                    typed(Flag::Column, &several[several.len() - 1].path)
                ),
            }
        }
        Ok(None)
    }
}
