//! On Unix, a child process that is ended together with all that it starts.

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How long they have to tidy up before they are killed.
const GRACE: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(2);
/// Each line from us names the child, which may make a group of its own, as `timeout` does.
const WATCH: &str = r#"trap '' TERM HUP
child=
while read -r line; do child=$line; done
[ -z "$child" ] || kill -s KILL -- "-$child"
kill -s KILL 0"#;

/// Keeps the child in a process group away from the terminal's Ctrl-C, and ends it when dropped.
/// The group's leader waits on a pipe from us and then kills the group, so that not even our own
/// sudden death leaves the child behind.
pub struct ChildGuard {
    child: Child,
    watcher: Option<Child>,
}

impl ChildGuard {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut watcher = Command::new("/bin/sh");
        watcher.args(["-c", WATCH]).process_group(0);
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

    /// None while the child runs.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        // Its number is now free for a stranger.
        Ok(self.child.try_wait()?.inspect(|_| self.tell_watcher("\n")))
    }

    /// Whether the group has been stopped for reading or setting up the terminal.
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
        let (groups, mut members) = kin_of(watcher.into_iter().chain(child).collect());
        members.retain(|&member| Some(member) != watcher);
        let send = |signal: Signal| {
            for group in groups.iter().filter_map(|&group| Pid::from_raw(group)) {
                let _ = kill_process_group(group, signal);
            }
        };
        send(Signal::TERM);
        // A stopped process hears nothing until it is continued.
        send(Signal::CONT);
        let since = Instant::now();
        while since.elapsed() < GRACE
            && (self.is_running() || members.iter().any(|&member| Process::at(member).is_some()))
        {
            sleep(POLL);
        }
        send(Signal::KILL);
        let _ = self.child.kill();
        // One that we may not signal, as under sudo, still ends on a broken pipe.
        self.child.stdout = None;
        for process in self.watcher.iter_mut().chain([&mut self.child]) {
            let _ = process.wait();
        }
    }
}

/// A living process. Only Linux lists them; elsewhere there seem to be none.
struct Process {
    id: i32,
    parent: i32,
    group: i32,
}

impl Process {
    fn at(id: i32) -> Option<Self> {
        let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
        // The fields follow the command's name, which may hold anything.
        let after_name = str::from_utf8(&stat[memchr::memrchr(b')', &stat)? + 1..]).ok()?;
        let mut fields = after_name.split_whitespace();
        fields.next().filter(|&state| state != "Z")?;
        Some(Self { id, parent: fields.next()?.parse().ok()?, group: fields.next()?.parse().ok()? })
    }
}

/// The groups of these leaders and of their descendants, and all the members. Never our own group.
fn kin_of(leaders: BTreeSet<i32>) -> (BTreeSet<i32>, BTreeSet<i32>) {
    let listed = fs::read_dir("/proc").into_iter().flatten().flatten();
    let own_group = Process::at(std::process::id() as i32).map(|process| process.group);
    let all: Vec<Process> = listed
        .filter_map(|entry| Process::at(entry.file_name().to_str()?.parse().ok()?))
        // To kill(2), groups 0 and 1 mean our own and everyone.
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
