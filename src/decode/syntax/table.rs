//! A table: its records go to the picker, and runs of ordinary rows take the fast path.

use super::bulk::Bulk;
use super::decoder::Decoder;
use super::lines::{Field, LineParser};
use super::records::{Records, Splitter};
use crate::decode::container::bytes::Bytes;
use crate::decode::selection::picker::Picker;
use crate::decode::selection::record::Record;
use crate::decode::values::sink::Sink;
use crate::decode::values::spelling::Spelling;
use crate::error::Result;
use crate::message::Message;

pub struct TableDecoder {
    records: Records,
    record: Record,
    picker: Picker,
    bulk: Option<Bulk>,
}

impl TableDecoder {
    pub fn new(splitter: Splitter, line: u64, picker: Picker, spelling: &Spelling) -> Self {
        let parser = match (splitter, &picker.places.listed[..], picker.width, spelling) {
            _ if picker.places.onward.is_some() => None,
            (Splitter::Delimited(delimiter), &[place], Some(width), &Spelling::Number(style))
                if place < width =>
            {
                Some(LineParser::new(Some(Field { delimiter, place, width }), style))
            }
            _ => None,
        };
        let records = Records::new(splitter, line);
        Self { records, record: Record::default(), picker, bulk: parser.map(Bulk::new) }
    }
}

impl Decoder for TableDecoder {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        while sink.is_hungry() {
            if let Some(bulk) = &mut self.bulk
                && !sink.rows.strict
                && !self.picker.has_gap()
            {
                let rows = bulk.take(bytes, sink)?;
                (self.records.line, self.picker.rows) =
                    (self.records.line + rows, self.picker.rows + rows);
            }
            if !sink.is_hungry() || !self.records.next(bytes, &mut self.record)? {
                break;
            }
            self.picker.take(&self.record, sink)?;
        }
        Ok(())
    }

    fn note(&self) -> Option<Message> {
        self.picker.note().map(Message::from)
    }
}
