//! Writes seeded data frames as pandas, R and spreadsheets do, with writers that share no code with the
//! readers. Every run must give exactly the values or exit 2, and any flag that it advises must work.

use crate::support::*;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

const CASES: u64 = 240;

struct Frame {
    /// The label of each row, if the frame has an index.
    index: Option<Vec<String>>,
    /// Each column's name and cells. The values are in the one named "u".
    columns: Vec<(&'static str, Vec<String>)>,
    /// The flags that say what kind of values they are.
    flags: &'static str,
    has_summary: bool,
}

fn frame(rng: &mut ChaCha8Rng) -> Frame {
    let rows = *[20, 60, 250].choose(rng).unwrap();
    let (flags, size) = *[("", 0), ("--bits 8 -f int", 1u64 << 8), ("--bits 32 -f int", 1 << 32)]
        .choose(rng)
        .unwrap();
    let values = |rng: &mut ChaCha8Rng| -> Vec<String> {
        let value = |_| match size {
            0 => format!("{:.6}", rng.random_range(0.0..0.999)),
            _ => rng.random_range(0..size).to_string(),
        };
        (0..rows).map(value).collect()
    };
    let each = |write: &dyn Fn(usize) -> String| (0..rows).map(write).collect::<Vec<_>>();
    let stamps = each(&|row| format!("2024-01-01 10:{:02}:{:02}", row / 60, row % 60));
    let mut columns = vec![
        ("v", values(rng)),
        ("t", stamps.clone()),
        ("id", each(&|row| (row + 1).to_string())),
        ("city", each(&|row| ["New York", "San Jose"][row % 3 % 2].to_owned())),
    ];
    columns.retain(|_| rng.random_bool(0.25));
    columns.push(("u", values(rng)));
    columns.shuffle(rng);
    let mut shuffled = each(&|row| row.to_string());
    shuffled.shuffle(rng);
    let gaps = each(&|row| (2 * row + row * row % 7 / 4).to_string());
    let indices =
        [None, Some(each(&|row| row.to_string())), Some(gaps), Some(shuffled), Some(stamps)];
    let mut index = indices.choose(rng).unwrap().clone();
    let has_summary = index.is_some() && rng.random_bool(0.15);
    if has_summary {
        index.as_mut().unwrap().push(["Total", "mean"].choose(rng).unwrap().to_string());
        columns.iter_mut().for_each(|(_, cells)| cells.push(cells[0].clone()));
    }
    Frame { index, columns, flags, has_summary }
}

impl Frame {
    fn len(&self) -> usize {
        self.columns[0].1.len()
    }

    fn label(&self, row: usize) -> String {
        self.index.as_ref().map_or(row.to_string(), |index| index[row].clone())
    }

    /// The header and the rows, with an unnamed index first.
    fn grid(&self) -> Vec<Vec<&str>> {
        let index = self.index.iter().map(|index| ("", index));
        let all: Vec<_> =
            index.chain(self.columns.iter().map(|(name, cells)| (*name, cells))).collect();
        let rows =
            (0..self.len()).map(|row| all.iter().map(|(_, cells)| &cells[row][..]).collect());
        [all.iter().map(|(name, _)| *name).collect()].into_iter().chain(rows).collect()
    }

    fn delimited(&self, mark: &str) -> String {
        lines(self.grid().iter().map(|row| row.join(mark)))
    }

    /// As pandas prints it: the index on the left, and the other columns lined up on the right.
    fn printed(&self) -> String {
        let grid = self.grid();
        let pad = |(at, cell): (usize, &&str)| {
            let width = grid.iter().map(|row| row[at].len()).max().unwrap();
            match at == 0 && self.index.is_some() {
                true => format!("{cell:<width$}"),
                false => format!("{cell:>width$}"),
            }
        };
        lines(grid.iter().map(|row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ")))
    }

    /// As R's `write.table` does: text in quotes, and no name above the row names.
    fn quoted(&self) -> String {
        let quote = |(at, cell): (usize, &&str)| match cell.parse::<f64>() {
            Ok(_) if at > 0 || self.index.is_none() => Some(cell.to_string()),
            _ => (!cell.is_empty()).then(|| format!("\"{cell}\"")),
        };
        let row = |row: &Vec<&str>| {
            row.iter().enumerate().filter_map(quote).collect::<Vec<_>>().join(" ")
        };
        lines(self.grid().iter().map(row))
    }

    fn json(&self, by_column: bool) -> String {
        let object = |members: Vec<(String, String)>| {
            let members: Vec<_> =
                members.iter().map(|(key, value)| format!("{key:?}:{value}")).collect();
            format!("{{{}}}", members.join(","))
        };
        let scalar = |cell: &String| {
            cell.parse::<f64>().map_or(Value::from(&cell[..]).to_string(), |_| cell.clone())
        };
        let column = |cells: &[String]| {
            object(
                cells
                    .iter()
                    .enumerate()
                    .map(|(row, cell)| (self.label(row), scalar(cell)))
                    .collect(),
            )
        };
        let record = |row: usize| {
            object(
                self.columns
                    .iter()
                    .map(|(name, cells)| (name.to_string(), scalar(&cells[row])))
                    .collect(),
            )
        };
        object(match by_column {
            true => {
                self.columns.iter().map(|(name, cells)| (name.to_string(), column(cells))).collect()
            }
            false => (0..self.len()).map(|row| (self.label(row), record(row))).collect(),
        })
    }

    /// The values of the columns with these names, row by row.
    fn values(&self, names: &[&str]) -> Vec<f64> {
        let chosen = || self.columns.iter().filter(|(name, _)| names.contains(name));
        let row = |row: usize| chosen().map(move |(_, cells)| cells[row].parse::<f64>().unwrap());
        (0..self.len()).flat_map(row).collect()
    }
}

/// The first choice of columns that a message gives as an example.
fn advised(message: &str) -> Option<&str> {
    message
        .split_once("such as --column ")?
        .1
        .split_whitespace()
        .next()
        .map(|word| word.trim_end_matches(','))
}

#[test]
fn a_frame_gives_exactly_its_values_or_asks() {
    let (mut read_by_name, mut followed) = (0, 0);
    for seed in 0..CASES {
        let frame = frame(&mut ChaCha8Rng::seed_from_u64(seed));
        let text = match seed % 6 {
            0 => frame.delimited(","),
            1 => frame.delimited("\t"),
            2 => frame.printed(),
            3 => frame.quoted(),
            orient => frame.json(orient == 4),
        };
        let start: String = text.chars().take(300).collect();
        // The result is the values, or else the error message.
        let read = |column: &str| {
            let run = feed(&format!("rngcat {} {column}", frame.flags), &text);
            assert!([0, 2].contains(&run.status), "seed {seed}\n{start}");
            assert!(run.status == 2 || !frame.has_summary, "seed {seed} {column}\n{start}");
            let values: Vec<f64> = run.stdout.lines().map(|line| line.parse().unwrap()).collect();
            if run.status == 0 { Ok(values) } else { Err(run.stderr) }
        };
        if let Ok(values) = read("--column u") {
            assert!(values == frame.values(&["u"]), "seed {seed}\n{start}");
            read_by_name += 1;
        }
        let unasked = read("").or_else(|message| {
            let column = advised(&message).filter(|_| !frame.has_summary).ok_or(())?;
            followed += 1;
            let values = read(&format!("--column {column}"));
            Ok::<_, ()>(
                values.unwrap_or_else(|error| panic!("seed {seed}\n{start}\n{message}{error}")),
            )
        });
        let is_data = |values: Vec<f64>| {
            [&["u"][..], &["v"], &["u", "v"]].iter().any(|names| values == frame.values(names))
        };
        assert!(unasked.map_or(true, is_data), "seed {seed}\n{start}");
    }
    // Refusing everything would satisfy the checks above. About an eighth of the frames have a summary.
    assert!(read_by_name > CASES * 3 / 4 && followed > CASES / 3, "{read_by_name} {followed}");
}
