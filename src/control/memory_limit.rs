//! How much memory the system lets a run take.

use std::path::Path;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// Four fifths of what the machine has, or of what this process is allowed if that is less. What the `host` of the
/// library holds comes off first.
pub(crate) fn default_memory_limit(host: u64) -> Option<u64> {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let machine = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    machine.into_iter().chain(allowance(Path::new("/"))).min().map(|bytes| bytes.saturating_sub(host) / 5 * 4)
}

/// The least of the limits that Linux puts on this process, read from the file system under `root`.
fn allowance(root: &Path) -> Option<u64> {
    let read = |path: &Path| std::fs::read_to_string(root.join(path)).unwrap_or_default();
    let mut limits: Vec<u64> = Vec::new();
    for line in read(Path::new("proc/self/cgroup")).lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, files): (_, &[_]) = match controllers {
            "" => ("sys/fs/cgroup", &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", &["memory.limit_in_bytes"])
            }
            _ => continue,
        };
        // A group is bound by those above it, and a container may see its own group as the topmost.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let folder = Path::new(mount).join(group);
            limits.extend(files.iter().filter_map(|file| read(&folder.join(file)).trim().parse::<u64>().ok()));
        }
    }
    let process_limits = read(Path::new("proc/self/limits"));
    limits.extend(ADDRESS_LIMITS.iter().filter_map(|(name, _)| first_number(&process_limits, name)));
    limits.into_iter().min()
}

/// Linux's names for `ulimit -v` and `-d`, and for what each is a limit on.
const ADDRESS_LIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// The process's address space, in bytes. Unlike memory in use, it includes what was allocated and never written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AddressSpace {
    pub allocated: u64,
    /// An allocation of more than this fails.
    pub free: u64,
}

impl AddressSpace {
    /// `None` if it has no limit.
    pub fn measure() -> Option<Self> {
        let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let used = |name| first_number(&status, name).map(|kilobytes| kilobytes << 10);
        let free =
            |&(limit, usage): &(&str, &'static str)| Some(first_number(&limits, limit)?.saturating_sub(used(usage)?));
        Some(Self { free: ADDRESS_LIMITS.iter().filter_map(free).min()?, allocated: used("VmData:")? })
    }
}

/// The number that follows `name` at the start of a line.
fn first_number(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allowance_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, content) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        allowance(root.path())
    }

    #[test]
    fn the_tightest_limit_on_the_process_counts() {
        assert_eq!(allowance_with(&[]), None);
        let nested = [
            ("proc/self/cgroup", "0::/jobs/one\n"),
            ("sys/fs/cgroup/jobs/one/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/memory.max", "700\n"),
            ("sys/fs/cgroup/jobs/two/memory.max", "100\n"),
            ("proc/self/limits", "Max data size  unlimited  unlimited  bytes\nMax address space  600  900  bytes\n"),
        ];
        assert_eq!(allowance_with(&nested[..2]), None);
        assert_eq!(allowance_with(&nested[..4]), Some(700));
        assert_eq!(allowance_with(&nested), Some(600));
        let container = [
            ("proc/self/cgroup", "5:cpu:/docker/1f\n4:memory:/docker/1f\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "300\n"),
        ];
        assert_eq!(allowance_with(&container), Some(300));
    }
}
