//! The sheets of an .xlsx or .ods workbook as tab-separated text, a line for each row.

use crate::error::{Result, ToolError, bail, invalid};
use crate::escape::printable;
use calamine::{Data, Ods, Reader as _, SheetType, Xlsx};
use memchr::memmem;
use std::fmt::{Display, Write};
use std::io::{Cursor, Read};
use zip::ZipArchive;

pub const MAX_PACKED: usize = 64 << 20;
const MAX_UNPACKED: u64 = 256 << 20;
/// An .ods sheet is held as a full rectangle, however few bytes describe it.
const MAX_ODS_CELLS: u64 = 1 << 23;

pub struct Workbook {
    pub format: &'static str,
    pub sheets: Vec<Sheet>,
}

pub struct Sheet {
    pub name: String,
    pub text: String,
    pub has_numbers: bool,
    /// The row and column that `text` has reached.
    place: (u32, u32),
}

impl Sheet {
    fn new(name: &str) -> Self {
        Self { name: name.to_owned(), text: String::new(), has_numbers: false, place: (0, 0) }
    }

    /// Cells come in reading order. `room` is how much more text the workbook may make.
    fn put(&mut self, (row, column): (u32, u32), cell: &Data, room: &mut u64) -> Result<()> {
        if *cell == Data::Empty {
            return Ok(());
        }
        if (row, column) < self.place || (row, column) == self.place && !self.text.is_empty() {
            return Err(damaged("its cells are out of order"));
        }
        let lines = row - self.place.0;
        let tabs = if lines > 0 { column } else { column - self.place.1 };
        *room = room.checked_sub(u64::from(lines) + u64::from(tabs)).ok_or_else(too_large)?;
        self.text.extend((0..lines).map(|_| '\n').chain((0..tabs).map(|_| '\t')));
        let before = self.text.len();
        let _ = match cell {
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                let text = text.replace(['\t', '\n', '\r'], " ");
                match text.contains('"') {
                    true => write!(self.text, "\"{}\"", text.replace('"', "\"\"")),
                    false => write!(self.text, "{text}"),
                }
            }
            // A date is stored as a number, and must not be taken for one.
            Data::DateTime(date) => write!(self.text, "date:{date}"),
            // Past 2^53 the digits are not the integer's own, and the exponent shows it.
            Data::Float(x) if x.abs() > 2f64.powi(53) => write!(self.text, "{x:e}"),
            other => write!(self.text, "{other}"),
        };
        *room = room.checked_sub((self.text.len() - before) as u64).ok_or_else(too_large)?;
        self.has_numbers |= matches!(cell, Data::Int(_) | Data::Float(_));
        self.place = (row, column);
        Ok(())
    }
}

fn damaged(cause: impl Display) -> ToolError {
    invalid!(
        "the workbook or zip archive is cut off or damaged ({}): save it again, or as CSV",
        printable(&cause.to_string())
    )
}

pub fn too_large() -> ToolError {
    invalid!(
        "a workbook is limited to {} MiB, {} MiB unpacked, and as .ods {MAX_ODS_CELLS} cells: save the sheet as CSV",
        MAX_PACKED >> 20,
        MAX_UNPACKED >> 20
    )
}

pub fn read(file: &[u8]) -> Result<Workbook> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let is_ods = archive.index_for_name("content.xml").is_some();
    if !is_ods && archive.index_for_name("xl/workbook.xml").is_none() {
        bail!(
            "the input is a compressed zip archive (or .npz, or .xlsb): pipe it through `unzip -p FILE`, or save it as CSV"
        );
    }
    check_size(&mut archive, is_ods)?;
    let (mut sheets, mut room) = (Vec::new(), MAX_UNPACKED);
    if is_ods {
        for (name, cells) in Ods::new(Cursor::new(file)).map_err(damaged)?.worksheets() {
            let (mut sheet, (top, left)) = (Sheet::new(&name), cells.start().unwrap_or_default());
            for (row, column, cell) in cells.used_cells() {
                sheet.put((top + row as u32, left + column as u32), cell, &mut room)?;
            }
            sheets.push(sheet);
        }
    } else {
        let mut book = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
        let listed = book.sheets_metadata().to_vec();
        for entry in listed.iter().filter(|entry| entry.typ == SheetType::WorkSheet) {
            let mut sheet = Sheet::new(&entry.name);
            let mut cells = book.worksheet_cells_reader(&entry.name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                sheet.put(cell.get_position(), &cell.get_value().clone().into(), &mut room)?;
            }
            sheets.push(sheet);
        }
    }
    Ok(Workbook { format: if is_ods { "ods" } else { "xlsx" }, sheets })
}

/// The sizes that an archive declares are checked first, and then not trusted.
fn check_size(archive: &mut ZipArchive<Cursor<&[u8]>>, is_ods: bool) -> Result<()> {
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED.into()) {
        return Err(too_large());
    }
    let (mut room, mut part) = (MAX_UNPACKED, Vec::new());
    for index in 0..archive.len() {
        part.clear();
        let entry = archive.by_index(index).map_err(damaged)?;
        entry.take(room + 1).read_to_end(&mut part).map_err(damaged)?;
        room = room.checked_sub(part.len() as u64).ok_or_else(too_large)?;
        if is_ods && ods_cells(&part) > MAX_ODS_CELLS {
            return Err(too_large());
        }
    }
    Ok(())
}

/// The area that the filled cells of all the sheets span, with their repeats written out.
fn ods_cells(xml: &[u8]) -> u64 {
    let repeats = |tag: &[u8]| -> u64 {
        let count = memmem::find(tag, b"s-repeated=").and_then(|at| tag.get(at + 12..));
        let digits = count.unwrap_or(b"1").iter().take_while(|byte| byte.is_ascii_digit());
        digits.fold(0, |sum, digit| (10 * sum + u64::from(digit - b'0')).min(1 << 20))
    };
    let (mut rows, mut columns, mut height, mut width, mut total) = (0, 0, 0u64, 0, 0u64);
    for tag in xml.split(|&byte| byte == b'<').filter_map(|tag| tag.strip_prefix(b"table:")) {
        let name = tag.split(|byte| b" \t\r\n/>".contains(byte)).next().unwrap_or_default();
        match name {
            b"table" => {
                total = total.saturating_add(height.saturating_mul(width));
                (rows, height, width) = (0, 0, 0);
            }
            b"table-row" => (rows, columns) = (rows + repeats(tag), 0),
            b"table-cell" | b"covered-table-cell" => {
                columns += repeats(tag);
                if [&b"value"[..], b"formula"].iter().any(|word| memmem::find(tag, word).is_some())
                {
                    (height, width) = (rows, width.max(columns));
                }
            }
            _ => {}
        }
    }
    total.saturating_add(height.saturating_mul(width))
}
