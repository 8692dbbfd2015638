//! The one place where inputs and outputs are opened, so that no output destroys an input.

use super::platform::{self, Stream};
use super::streams::{self, BlockingWriter};
use crate::error::{Result, ToolError, bail, invalid};
use same_file::Handle;
use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// The path, unless it stands for stdin.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

fn quoted(path: &Path) -> String {
    format!("{:?}", path.display().to_string())
}

/// Which regular file a stream is. Pipes and devices lose nothing by being shared.
fn identity(stream: &impl Stream) -> Option<Handle> {
    let file = platform::duplicate(stream).ok()?;
    file.metadata().ok()?.is_file().then(|| Handle::from_file(file).ok())?
}

/// The same for a path, or for stdin.
fn identity_at(path: Option<&Path>) -> Option<Handle> {
    match named(path) {
        Some(path) => path.is_file().then(|| Handle::from_path(path).ok())?,
        None => identity(&io::stdin()),
    }
}

pub fn is_regular(path: Option<&Path>) -> bool {
    identity_at(path).is_some()
}

/// Refuses an input that is missing, or that stdout writes to. A FIFO is not opened.
pub fn check_input(path: Option<&Path>) -> Result<()> {
    if let Some(path) = named(path).filter(|_| cfg!(unix)) {
        fs::metadata(path).map_err(|error| invalid!("cannot open {}: {error}", quoted(path)))?;
    }
    if identity_at(path).is_some_and(|input| Some(input) == identity(&io::stdout())) {
        let name = named(path).map_or("stdin".to_owned(), quoted);
        bail!("{name} is both the input and where stdout goes: send the output to another file");
    }
    Ok(())
}

/// Opens a file, or stdin for none or `-`.
pub fn open_input(tool: &str, path: Option<&Path>) -> Result<File> {
    check_input(path)?;
    let file = match named(path) {
        Some(path) => {
            File::open(path).map_err(|error| invalid!("cannot open {}: {error}", quoted(path)))?
        }
        None => platform::duplicate(&io::stdin())?,
    };
    if file.is_terminal() {
        streams::note(
            tool,
            &format!(
                "waiting for numbers from the terminal; end them with {}, or name a file, or pipe them in (see --help)",
                platform::END_OF_INPUT
            ),
        );
    }
    platform::widen_pipe(&file);
    Ok(file)
}

/// A place that has been checked, and is written once the work is done.
pub struct Destination {
    given: PathBuf,
    way: Way,
}

enum Way {
    /// Through our own stdout or stderr, after what has gone there.
    Standard(File),
    /// A device, a FIFO or another descriptor.
    Append,
    /// A regular file at the end of any links, which is replaced by a finished one.
    Replace(PathBuf),
}

impl Destination {
    /// Refuses a file that is one of `inputs`, where none stands for stdin.
    pub fn new(flag: &str, path: &Path, inputs: &[Option<&Path>]) -> Result<Self> {
        let itself = identity_at(Some(&Path::new(".").join(path)));
        let is = |other: Option<Handle>| itself.is_some() && itself == other;
        if inputs.iter().any(|&input| is(identity_at(input))) {
            bail!("{flag} needs a file of its own: {} is the input", quoted(path));
        }
        let (target, is_descriptor) = resolved(path);
        let way = if is(identity(&io::stdout())) {
            if !is_descriptor {
                bail!("{flag} needs a file of its own: stdout goes to {}", quoted(path));
            }
            Way::Standard(platform::duplicate(&io::stdout())?)
        } else if is(identity(&io::stderr())) {
            Way::Standard(platform::duplicate(&io::stderr())?)
        } else if is_descriptor || path.exists() && !path.is_file() && !path.is_dir() {
            Way::Append
        } else {
            Way::Replace(target)
        };
        let destination = Self { given: path.to_owned(), way };
        // Better to fail now than after a long run.
        if let Way::Replace(target) = &destination.way {
            draft_for(target).map_err(|error| destination.refusal(&error))?;
        }
        Ok(destination)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let written = match &self.way {
            Way::Standard(stream) => BlockingWriter(stream).write_all(bytes),
            Way::Append => OpenOptions::new()
                .append(true)
                .open(&self.given)
                .and_then(|file| BlockingWriter(file).write_all(bytes)),
            Way::Replace(target) => draft_for(target).and_then(|mut draft| {
                draft.write_all(bytes)?;
                draft.as_file().sync_all()?;
                draft.persist(target).map(drop).map_err(|error| error.error)
            }),
        };
        match written {
            // A reader that has left wants no more, as on stdout.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(self.refusal(&error)),
            _ => Ok(()),
        }
    }

    fn refusal(&self, error: &io::Error) -> ToolError {
        // The draft's own name means nothing to the user.
        let cause = error.to_string();
        invalid!(
            "cannot write {}: {}",
            quoted(&self.given),
            cause.split(" at path ").next().unwrap_or_default()
        )
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The end of a chain of links, and whether it passes through an open descriptor's name.
fn resolved(path: &Path) -> (PathBuf, bool) {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if folder_of(&path)
            .canonicalize()
            .is_ok_and(|folder| platform::is_descriptor_folder(&folder))
        {
            return (path, true);
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    (path, false)
}

/// An empty file under a fresh name beside `target`, with its permissions.
fn draft_for(target: &Path) -> io::Result<NamedTempFile> {
    let earlier = target.symlink_metadata().ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file())
        || target.as_os_str().to_string_lossy().ends_with('/')
    {
        return Err(io::Error::other("not a place for a file"));
    }
    if earlier.is_some() {
        // Renaming would get round a file's being read-only.
        OpenOptions::new().append(true).open(target)?;
    }
    let mut builder = tempfile::Builder::new();
    if let Some(permissions) = platform::open_to_all() {
        builder.permissions(permissions);
    }
    let draft = builder.tempfile_in(folder_of(target))?;
    earlier.map_or(Ok(()), |earlier| draft.as_file().set_permissions(earlier.permissions()))?;
    Ok(draft)
}
