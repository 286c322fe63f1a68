//! How much memory is free.

use std::fs;
use std::path::Path;

/// What is assumed to be free where the system does not say.
const SMALL_LAPTOP: u64 = 4 << 30;

/// The least that the machine, a container, a cluster's job and `ulimit -v` leave to this process.
pub fn available_bytes() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    if system.total_memory() == 0 {
        return address_space_left().map_or(SMALL_LAPTOP, |left| left.min(SMALL_LAPTOP)) as f64;
    }
    let machine = match cfg!(target_os = "macos") {
        // There `available_memory` subtracts the compressor's pages from a sum that never held
        // them, and so falls to zero on a busy machine. `used_memory` counts them once.
        true => system.total_memory().saturating_sub(system.used_memory()),
        false => system.available_memory(),
    };
    let container =
        system.cgroup_limits().map(|group| group.total_memory.saturating_sub(group.rss));
    [container, left_to_job(), address_space_left()].into_iter().flatten().fold(machine, u64::min)
        as f64
}

/// Schedulers such as Slurm limit a nested control group, and `sysinfo` reads only the root one.
fn left_to_job() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let left = |line: &str| {
        let (root, limit, used, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", "anon ", group),
            ("memory", group) => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss ", group)
            }
            _ => return None,
        };
        let left_in = |group: &Path| {
            let folder = Path::new(root).join(group);
            let most = number_after("", folder.join(limit))?;
            Some(most.saturating_sub(number_after(used, folder.join("memory.stat"))?))
        };
        Path::new(group).ancestors().filter_map(left_in).min()
    };
    groups.lines().filter_map(left).min()
}

/// What `ulimit -v` leaves, if it is set.
pub fn address_space_left() -> Option<u64> {
    let most = number_after("Max address space", "/proc/self/limits")?;
    Some(most.saturating_sub(number_after("VmSize:", "/proc/self/status")? << 10))
}

/// `None` where there is no such file or line, and for "max" and "unlimited".
fn number_after(label: &str, file: impl AsRef<Path>) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
