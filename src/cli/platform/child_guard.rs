//! This module makes sure, on Unix, that a child process is ended together with all that it starts.
//!
//! A small shell script, the watcher, leads a new process group, and the child joins that group.
//! When the [`ChildGuard`] is dropped, it sends SIGTERM and then SIGKILL to the group, and on Linux
//! also to any groups that the child's descendants have made. If we are killed before we can do
//! that, the watcher sees its pipe from us close, and kills the group itself.

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// The time that processes have to clean up between SIGTERM and SIGKILL. It is a design choice: a
/// process that ignores SIGTERM delays our exit by this long.
const GRACE_PERIOD: Duration = Duration::from_secs(1);
/// The time between checks that they have exited, short enough to add no visible delay.
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// The watcher reads lines until our end of its pipe closes, and then kills its own group. The last
/// line is the child's process ID, or is empty if the child has exited. The group of that ID is
/// killed too, because the child may have made a group of its own, as `timeout` does.
const WATCHER_SCRIPT: &str = r#"trap '' TERM HUP
child=
while read -r line; do child=$line; done
[ -z "$child" ] || kill -s KILL -- "-$child"
kill -s KILL 0"#;

/// A child process that is ended when this is dropped. It runs in a separate process group, so the
/// terminal's Ctrl-C does not reach it.
pub struct ChildGuard {
    child: Child,
    /// The shell that runs [`WATCHER_SCRIPT`]. If it could not be started, this is `None` and the
    /// child stays in our own group.
    watcher: Option<Child>,
}

impl ChildGuard {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut watcher = Command::new("/bin/sh");
        watcher.args(["-c", WATCHER_SCRIPT]).process_group(0);
        let watcher =
            watcher.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        if let Some(watcher) = &watcher {
            command.process_group(watcher.id() as i32);
        }
        let mut guard = Self { child: command.spawn()?, watcher };
        guard.tell_watcher(&format!("{}\n", guard.child.id()));
        Ok(guard)
    }

    pub fn stdout(&self) -> Option<&ChildStdout> {
        self.child.stdout.as_ref()
    }

    /// Returns the child's exit status, or `None` while it runs.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        // Once the child is reaped, its ID may be given to an unrelated process, so the watcher
        // must forget it.
        Ok(self.child.try_wait()?.inspect(|_| self.tell_watcher("\n")))
    }

    /// Whether the group has been suspended for reading or configuring the terminal. The signal
    /// goes to the whole group, so the watcher shows it whichever member was the cause.
    pub fn wants_terminal(&self) -> bool {
        let stopped = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let signal = self.watcher.as_ref().and_then(|watcher| {
            waitid(WaitId::Pid(Pid::from_child(watcher)), stopped).ok()??.stopping_signal()
        });
        [Signal::TTIN, Signal::TTOU].iter().any(|stop| signal == Some(stop.as_raw()))
    }

    fn tell_watcher(&mut self, line: &str) {
        if let Some(pipe) = self.watcher.as_mut().and_then(|watcher| watcher.stdin.as_mut()) {
            let _ = pipe.write_all(line.as_bytes());
        }
    }

    fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }
}

impl Drop for ChildGuard {
    fn drop(&mut self) {
        let watcher = self.watcher.as_ref().map(|watcher| watcher.id() as i32);
        let child = self.is_running().then(|| self.child.id() as i32);
        let (groups, mut members) = groups_and_members(watcher.into_iter().chain(child).collect());
        members.retain(|&member| Some(member) != watcher);
        let send = |signal: Signal| {
            for group in groups.iter().filter_map(|&group| Pid::from_raw(group)) {
                let _ = kill_process_group(group, signal);
            }
        };
        send(Signal::TERM);
        // A suspended process does not handle SIGTERM until it is continued.
        send(Signal::CONT);
        let since = Instant::now();
        while since.elapsed() < GRACE_PERIOD
            && (self.is_running()
                || members.iter().any(|&member| LiveProcess::with_id(member).is_some()))
        {
            sleep(POLL_INTERVAL);
        }
        send(Signal::KILL);
        let _ = self.child.kill();
        // We may lack permission to signal the child, as under sudo. Closing its pipe still ends it
        // at its next write.
        self.child.stdout = None;
        for process in self.watcher.iter_mut().chain([&mut self.child]) {
            let _ = process.wait();
        }
    }
}

/// A process that has not exited, as listed in `/proc`. Only Linux has that list, so none are found
/// on other systems.
struct LiveProcess {
    id: i32,
    parent: i32,
    group: i32,
}

impl LiveProcess {
    /// Returns `None` if there is no such process, or if it is a zombie.
    fn with_id(id: i32) -> Option<Self> {
        let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
        // The state, the parent and the group follow the command's name. That is in parentheses,
        // and may itself contain spaces and parentheses.
        let after_name = str::from_utf8(&stat[memchr::memrchr(b')', &stat)? + 1..]).ok()?;
        let mut fields = after_name.split_whitespace();
        fields.next().filter(|&state| state != "Z")?;
        Some(Self { id, parent: fields.next()?.parse().ok()?, group: fields.next()?.parse().ok()? })
    }
}

/// Returns the IDs of the process groups to end, and the IDs of the processes in them.
///
/// Starting from `leaders`, it adds every process whose parent or group has already been found,
/// together with its group. Our own group is never included.
fn groups_and_members(leaders: BTreeSet<i32>) -> (BTreeSet<i32>, BTreeSet<i32>) {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let own_group = LiveProcess::with_id(std::process::id() as i32).map(|process| process.group);
    let all: Vec<LiveProcess> = entries
        .filter_map(|entry| LiveProcess::with_id(entry.file_name().to_str()?.parse().ok()?))
        // Signalling group 0 would reach our own group, and signalling group 1 would reach every
        // process.
        .filter(|process| process.group > 1 && own_group.is_some_and(|own| own != process.group))
        .collect();
    let (mut groups, mut members) = (leaders.clone(), leaders);
    while let Some(found) = all.iter().find(|process| {
        !members.contains(&process.id)
            && (members.contains(&process.parent) || groups.contains(&process.group))
    }) {
        members.insert(found.id);
        groups.insert(found.group);
    }
    (groups, members)
}
