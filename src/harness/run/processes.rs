//! Listing this machine's processes with their parents and their memory.

pub(crate) struct Process {
    pub(crate) id: u32,
    pub(crate) parent: Option<u32>,
    pub(crate) resident_bytes: u64,
}

impl Process {
    /// The process's resident memory, in bytes. A page that `n` processes share counts as `1/n` of
    /// a page. This value is slow to read, and only Linux provides it. On other systems, shared
    /// pages count in full.
    pub(crate) fn proportional_bytes(&self) -> u64 {
        #[cfg(target_os = "linux")]
        match procfs::process::Process::new(self.id as i32).and_then(|it| it.smaps_rollup()) {
            Ok(rollup) => {
                let maps = rollup.memory_map_rollup.iter();
                return maps.filter_map(|it| it.extension.map.get("Pss")).sum();
            }
            Err(_) if has_ended(self.id) => return 0,
            // The proportional size cannot be read on an old kernel, or for another user's process.
            Err(_) => {}
        }
        self.resident_bytes
    }
}

#[cfg(target_os = "linux")]
fn has_ended(id: u32) -> bool {
    let stat = procfs::process::Process::new(id as i32).and_then(|it| it.stat());
    !stat.is_ok_and(|it| it.rss > 0)
}

/// All running processes. Linux uses `procfs`, because `sysinfo` would permanently raise this
/// process's limit on open files, and every child would inherit the new limit.
#[cfg(target_os = "linux")]
pub(crate) fn processes() -> Vec<Process> {
    let all = procfs::process::all_processes().into_iter().flatten();
    // A process that ends while the list is read is skipped.
    let alive = all.filter_map(|process| process.ok()?.stat().ok());
    alive
        .map(|stat| Process {
            id: stat.pid as u32,
            parent: u32::try_from(stat.ppid).ok(),
            resident_bytes: stat.rss.saturating_mul(procfs::page_size()),
        })
        .collect()
}

/// All running processes.
#[cfg(not(target_os = "linux"))]
pub(crate) fn processes() -> Vec<Process> {
    use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

    let mut system = System::new();
    let kind = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, kind);
    let all = system.processes().values();
    all.map(|process| Process {
        id: process.pid().as_u32(),
        parent: process.parent().map(Pid::as_u32),
        resident_bytes: process.memory(),
    })
    .collect()
}
