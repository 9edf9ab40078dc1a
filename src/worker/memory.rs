//! How much memory the solves of a process may use unless told otherwise.

use std::fs;

const WHEN_UNKNOWN: usize = 2 << 30;
const CONTAINER_LIMITS: [&str; 2] =
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];

/// Half of the machine or the container. Requests, plans and the database need the rest.
pub fn default_memory_budget() -> usize {
    let container = CONTAINER_LIMITS.map(|path| fs::read_to_string(path).ok()?.trim().parse().ok());
    let least = container.into_iter().chain([machine_memory()]).flatten().min();
    least.map_or(WHEN_UNKNOWN, |bytes| bytes / 2)
}

fn machine_memory() -> Option<usize> {
    let facts = fs::read_to_string("/proc/meminfo").ok()?;
    let total = facts.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    total.trim().strip_suffix(" kB")?.parse::<usize>().ok()?.checked_mul(1024)
}
