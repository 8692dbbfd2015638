//! JSON and JSON Lines as a stream of events, through serde_json.
//!
//! serde_json cannot pause inside a document, so it runs on a thread of its own. That thread and
//! the caller take turns: the sink and the text go back and forth, and only one of them works.

use super::decoder::Decoder;
use crate::decode::container::bytes::Bytes;
use crate::decode::selection::paths::{Event, PathPicker};
use crate::decode::values::number::Number;
use crate::decode::values::sink::Sink;
use crate::error::{Result, ToolError, invalid};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use std::cell::RefCell;
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{fmt, mem, thread};

/// serde_json holds a string whole.
const MAX_STRING: usize = 16 << 20;

/// Why a walk ended early.
pub struct WalkError {
    parser: serde_json::Error,
    /// The listener's error, kept apart because serde_json would reduce it to text.
    listener: Option<ToolError>,
}

impl WalkError {
    pub fn is_eof(&self) -> bool {
        self.parser.is_eof()
    }
}

/// Reports the events of each document in `input`.
pub fn walk(
    input: impl Read,
    listener: &mut dyn FnMut(Event) -> Result<()>,
) -> std::result::Result<(), WalkError> {
    let mut kept = None;
    parse(input, &mut |event| listener(event).inspect_err(|error| kept = Some(error.clone())))
        .map_err(|parser| WalkError { parser, listener: kept })
}

fn parse(
    input: impl Read,
    listener: &mut dyn FnMut(Event) -> Result<()>,
) -> serde_json::Result<()> {
    let mut documents = serde_json::Deserializer::from_reader(input);
    // Where `end` finds more than white space, the next document starts.
    while let Err(error) = documents.end() {
        if error.is_io() {
            return Err(error);
        }
        Walker { listener, is_key: false }.deserialize(&mut documents)?;
    }
    Ok(())
}

/// The JSON starts on `first_line` of the input.
pub fn explained(error: &WalkError, first_line: u64) -> ToolError {
    let WalkError { parser: error, listener } = error;
    let (line, column, whole) = (error.line(), error.column(), error.to_string());
    let cause = whole.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&whole);
    let place = format!("line {}, character {column}", first_line + line as u64 - 1);
    match error.classify() {
        Category::Io => invalid!("{cause}"),
        Category::Data => listener.clone().unwrap_or_else(|| invalid!("{cause}")).at(place),
        Category::Eof => invalid!("{place}: the JSON is cut off, perhaps within a number"),
        Category::Syntax if cause.starts_with("recursion") => {
            invalid!("{place}: JSON is limited to 127 levels of nesting")
        }
        Category::Syntax => invalid!("{place}: this is not valid JSON: {cause}"),
    }
}

struct Walker<'a> {
    listener: &'a mut dyn FnMut(Event) -> Result<()>,
    is_key: bool,
}

impl Walker<'_> {
    fn report<E: de::Error>(&mut self, event: Event) -> std::result::Result<(), E> {
        (self.listener)(event).map_err(E::custom)
    }

    fn inner(&mut self, is_key: bool) -> Walker<'_> {
        Walker { listener: self.listener, is_key }
    }
}

impl<'de> DeserializeSeed<'de> for Walker<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> std::result::Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walker<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E: de::Error>(mut self) -> std::result::Result<(), E> {
        self.report(Event::Text("null"))
    }

    fn visit_bool<E: de::Error>(mut self, value: bool) -> std::result::Result<(), E> {
        self.report(Event::Text(if value { "true" } else { "false" }))
    }

    fn visit_i64<E: de::Error>(mut self, value: i64) -> std::result::Result<(), E> {
        self.report(Event::Number(Number::Integer(value.into())))
    }

    fn visit_u64<E: de::Error>(mut self, value: u64) -> std::result::Result<(), E> {
        self.report(Event::Number(Number::Integer(value.into())))
    }

    fn visit_f64<E: de::Error>(mut self, value: f64) -> std::result::Result<(), E> {
        self.report(Event::Number(Number::Real(value)))
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> std::result::Result<(), E> {
        self.report(if self.is_key { Event::Key(text) } else { Event::Text(text) })
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> std::result::Result<(), A::Error> {
        self.report(Event::Array)?;
        while array.next_element_seed(self.inner(false))?.is_some() {}
        self.report(Event::End)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> std::result::Result<(), A::Error> {
        self.report(Event::Object)?;
        while object.next_key_seed(self.inner(true))?.is_some() {
            object.next_value_seed(self.inner(false))?;
        }
        self.report(Event::End)
    }
}

/// What goes back and forth.
#[derive(Default)]
struct Turn {
    sink: Sink,
    /// A copy of the window, empty at the end of the input, and how much of it has been parsed.
    text: Vec<u8>,
    used: usize,
    outcome: Option<Result<()>>,
}

/// The parser's side.
struct Parser {
    turn: Turn,
    since_event: usize,
    back: Sender<Turn>,
    next: Receiver<Turn>,
}

impl Parser {
    /// Fails once the caller has gone, which unwinds the parse and ends the thread.
    fn pause(&mut self) -> Result<()> {
        self.back.send(mem::take(&mut self.turn)).map_err(|_| ToolError::OutputClosed)?;
        self.turn = self.next.recv().map_err(|_| ToolError::OutputClosed)?;
        Ok(())
    }

    fn run(mut picker: PathPicker, line: u64, back: Sender<Turn>, next: Receiver<Turn>) {
        let Ok(turn) = next.recv() else { return };
        let parser = RefCell::new(Self { turn, since_event: 0, back, next });
        let outcome = walk(Feed(&parser), &mut |event| {
            let mut parser = parser.borrow_mut();
            parser.since_event = 0;
            picker.take(event, &mut parser.turn.sink)?;
            if parser.turn.sink.is_hungry() { Ok(()) } else { parser.pause() }
        });
        let Self { mut turn, back, .. } = parser.into_inner();
        let outcome = outcome.map_err(|error| explained(&error, line));
        turn.outcome =
            Some(outcome.and_then(|()| picker.finish()).and_then(|()| turn.sink.end_row()));
        let _ = back.send(turn);
    }
}

struct Feed<'a>(&'a RefCell<Parser>);

impl Read for Feed<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut parser = self.0.borrow_mut();
        if parser.turn.used == parser.turn.text.len() && parser.turn.used > 0 {
            parser.pause().map_err(io::Error::other)?;
        }
        let (Some(&byte), Some(slot)) =
            (parser.turn.text.get(parser.turn.used), buffer.first_mut())
        else {
            return Ok(0);
        };
        (*slot, parser.turn.used) = (byte, parser.turn.used + 1);
        parser.since_event += 1;
        if parser.since_event > MAX_STRING {
            return Err(io::Error::other("a string in JSON is limited to 16 MiB"));
        }
        Ok(1)
    }
}

pub struct Json {
    next: Sender<Turn>,
    back: Receiver<Turn>,
    /// The text of the last turn, and how much of it was parsed.
    text: Vec<u8>,
    used: usize,
    ended: bool,
}

impl Json {
    pub fn new(picker: PathPicker, line: u64) -> Result<Self> {
        let ((next, turns), (returns, back)) = (channel(), channel());
        thread::Builder::new().spawn(move || Parser::run(picker, line, returns, turns))?;
        Ok(Self { next, back, text: Vec::new(), used: 0, ended: false })
    }
}

impl Decoder for Json {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        while sink.is_hungry() && !self.ended {
            if self.used == self.text.len() {
                bytes.fill(1)?.clone_into(&mut self.text);
                self.used = 0;
                if self.text.is_empty() && bytes.stopped.is_some() {
                    break;
                }
            }
            let (text, used) = (mem::take(&mut self.text), self.used);
            let sent = self.next.send(Turn { sink: mem::take(sink), text, used, outcome: None });
            let turn = sent.ok().and_then(|()| self.back.recv().ok());
            let turn = turn.ok_or_else(|| invalid!("the thread that parses JSON stopped"))?;
            bytes.consume(turn.used - used);
            (*sink, self.text, self.used) = (turn.sink, turn.text, turn.used);
            self.ended = turn.outcome.transpose()?.is_some();
        }
        Ok(())
    }
}
