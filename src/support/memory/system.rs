//! Asks Linux about this process's memory.

use std::path::Path;
use std::sync::LazyLock;

use procfs::process::{Limit, LimitValue, Process};
use procfs::{Current, Meminfo};

/// Where to find a control group's memory limit: a mount point and a file name. The first entry is
/// for version 2 of Linux's control groups, and the second is for version 1.
const GROUP_FILES: [(&str, &str); 2] = [
    ("/sys/fs/cgroup", "memory.max"),
    ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
];

/// The number of bytes that this process may still allocate before it reaches a limit. The limits
/// come from `ulimit -v`, `ulimit -d` and the process's control group. Returns `None` if there is
/// no limit.
pub(super) fn left_within_limits() -> Option<u64> {
    static GROUP_LIMIT: LazyLock<Option<u64>> = LazyLock::new(group_limit);
    let process = Process::myself().ok()?;
    let status = process.status().ok()?;
    let limits = process.limits().ok()?;
    let left =
        |limit: Option<u64>, used_kib: Option<u64>| Some(limit?.saturating_sub(used_kib? << 10));
    let rooms = [
        left(soft(limits.max_address_space), status.vmsize),
        left(soft(limits.max_data_size), status.vmdata),
        // The control group's own count of used memory is misleading, because it includes cached
        // files that the kernel can drop.
        left(*GROUP_LIMIT, status.rssanon),
    ];
    rooms.into_iter().flatten().min()
}

/// The bytes that this process has allocated.
pub(super) fn held() -> Option<u64> {
    Some(Process::myself().ok()?.status().ok()?.vmdata? << 10)
}

fn soft(limit: Limit) -> Option<u64> {
    match limit.soft_limit {
        LimitValue::Value(bytes) => Some(bytes),
        LimitValue::Unlimited => None,
    }
}

/// The bytes of memory and swap that are available on the whole machine.
pub(super) fn free_on_machine() -> Option<u64> {
    let memory = Meminfo::current().ok()?;
    Some(memory.mem_available? + memory.swap_free)
}

/// The lowest memory limit among the process's control group and that group's ancestors.
fn group_limit() -> Option<u64> {
    let groups = Process::myself().ok()?.cgroups().ok()?.0;
    let of_memory = groups.iter().filter(|group| {
        group.controllers.is_empty() || group.controllers.iter().any(|name| name == "memory")
    });
    let folders =
        of_memory.flat_map(|group| Path::new(group.pathname.trim_start_matches('/')).ancestors());
    let files = folders
        .flat_map(|folder| GROUP_FILES.map(|(root, file)| Path::new(root).join(folder).join(file)));
    files
        .filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok())
        .min()
}
