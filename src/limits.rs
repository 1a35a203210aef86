//! The sizes past which flawlab refuses a job, before it allocates for it.

use crate::error::{Error, Result};
use crate::text;
use std::any::Any;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// Triangles in one model.
pub const TRIANGLES: usize = 100_000_000;
/// The bytes of a 3MF file's model parts, once they are unpacked.
pub const UNPACKED: u64 = 12_000_000_000;
/// The stack of every thread that may run script functions, which can nest 256 deep.
pub const STACK: usize = 64 << 20;
/// The bytes in the arrays, maps and strings of a script's variables. That is 60 million numbers,
/// which a runaway loop pushes in under a minute.
pub const SCRIPT_VALUES: f64 = 1e9;
/// Unknowns in one solve.
const UNKNOWNS: usize = 500_000_000;
/// Cells in one grid.
const CELLS: usize = 50_000_000;

fn own_process(system: &mut System) -> Option<&Process> {
    let id = sysinfo::get_current_pid().ok()?;
    let only_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, only_memory);
    system.process(id)
}

/// The bytes that this process has now; 0 where the system does not say.
pub fn resident_memory() -> f64 {
    let Ok(mut system) = System::new() else { return 0.0 };
    own_process(&mut system).map_or(0.0, |process| process.memory() as f64)
}

/// The bytes that Slurm has granted this job on its node. Some clusters have no control group for that, and kill a
/// job once they notice that it has more.
fn granted_memory() -> Option<u64> {
    // Memory is in MiB, and 0 stands for all that the node has.
    let number = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok().filter(|&number| number > 0);
    let cpus = number("SLURM_CPUS_ON_NODE").or(number("SLURM_CPUS_PER_TASK")).unwrap_or(1);
    let by_cpus = number("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cpus));
    let least = number("SLURM_MEM_PER_NODE").into_iter().chain(by_cpus).min()?;
    Some(least.saturating_mul(1 << 20))
}

/// The bytes that this process can still take: the least that the machine, control groups, Slurm and `ulimit -v` allow.
fn available_memory() -> f64 {
    let Ok(mut system) = System::new() else { return f64::INFINITY };
    system.refresh_memory();
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    // A group's own figure for its free memory leaves out cached files, which give way.
    let left_in = |group: sysinfo::CGroupLimits| group.total_memory.saturating_sub(group.rss);
    let container = system.cgroup_limits().map(left_in);
    let process = own_process(&mut system);
    let own_group = process.and_then(Process::cgroup_limits).map(left_in);
    let job = granted_memory().map(|granted| granted.saturating_sub(process.map_or(0, Process::memory)));
    let least = [machine, container, own_group, job, address_space_left()].into_iter().flatten().min();
    least.map_or(f64::INFINITY, |bytes| bytes as f64)
}

fn address_space_left() -> Option<u64> {
    let first_number = |file: &str, key: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
    };
    let limit = first_number("/proc/self/limits", "Max address space")?;
    Some(limit.saturating_sub(1024 * first_number("/proc/self/status", "VmSize:")?))
}

/// Memory that is kept only to save time. It is given up as soon as something else needs the room.
pub type Spare = Box<dyn Any + Send>;

static SPARE: Mutex<Option<Spare>> = Mutex::new(None);

/// Keeps `spare`, and returns what was kept before.
pub fn swap_spare(spare: Option<Spare>) -> Option<Spare> {
    std::mem::replace(&mut SPARE.lock().unwrap_or_else(PoisonError::into_inner), spare)
}

/// Whether `bytes` more can be allocated.
pub fn fits(bytes: f64) -> bool {
    // Asking the system costs more than a small job does.
    let has_room = || bytes < 64e6 || bytes < 0.9 * available_memory();
    if has_room() {
        return true;
    }
    drop(swap_spare(None));
    has_room()
}

/// Refuses `what` if it needs more `bytes` than there are.
pub fn reserve(bytes: f64, what: impl FnOnce() -> String, help: &str) -> Result<()> {
    if fits(bytes) {
        return Ok(());
    }
    let needed = text::bytes(bytes);
    let free = text::bytes(available_memory());
    let help = match granted_memory().map(|granted| text::bytes(granted as f64)) {
        Some(granted) => format!("{help}, or ask Slurm for more than this job's {granted} with --mem"),
        None => help.into(),
    };
    Err(Error::too_large(format!("{} would need about {needed} of memory, and {free} are free", what()))
        .with_help(help))
}

/// The bytes that running solves have announced. They may not have taken them yet, so the system does not know.
static HELD: AtomicU64 = AtomicU64::new(0);

/// Memory that is spoken for until this is dropped.
pub struct Held(u64);

/// As [`reserve`], for work that may run beside more of its kind.
pub fn hold(bytes: f64, what: impl FnOnce() -> String, help: &str) -> Result<Held> {
    let held = Held(bytes.min(1e15) as u64);
    let others = HELD.fetch_add(held.0, Ordering::Relaxed);
    reserve(bytes + others as f64, what, help).map(|()| held)
}

impl Drop for Held {
    fn drop(&mut self) {
        HELD.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Refuses a model of `count` triangles if it is past the limit or too large to work on.
pub fn reserve_triangles(count: f64, help: &str) -> Result<()> {
    let what = || format!("a model of {} triangles", text::digits(count, 3));
    if count > TRIANGLES as f64 {
        let limit = text::count(TRIANGLES, "triangle");
        return Err(Error::too_large(format!("{} is past the limit of {limit}", what())).with_help(help));
    }
    reserve(250.0 * count, what, help)
}

/// Refuses a grid with no cells along an axis, or with too many.
pub fn reserve_cells(cells: [usize; 3]) -> Result<()> {
    if cells.contains(&0) {
        return Err(Error::input(format!("a grid needs at least one cell along each axis, not {cells:?}")));
    }
    let count: f64 = cells.iter().map(|&n| n as f64).product();
    let what = || format!("a grid of {} × {} × {} cells", cells[0], cells[1], cells[2]);
    if count > CELLS as f64 {
        let (limit, memory) = (text::count(CELLS, "cell"), text::bytes(100.0 * count));
        let message =
            format!("{} is past the limit of {limit}: they alone would need about {memory} of memory", what());
        return Err(Error::too_large(message).with_help("use fewer cells"));
    }
    reserve(100.0 * count, what, "use fewer cells")
}

/// Refuses a solve with about `count` unknowns if it is past the limit, or needs more `bytes` than there are.
pub fn reserve_unknowns(count: f64, bytes: f64) -> Result<()> {
    let (what, help) = (
        || format!("a solve with about {}", text::count(count as usize, "unknown")),
        "use fewer cells or a lower degree",
    );
    if count > UNKNOWNS as f64 {
        let (needed, limit) = (text::bytes(bytes), text::count(UNKNOWNS, "unknown"));
        let message = format!("{} would need about {needed} of memory, and is past the limit of {limit}", what());
        return Err(Error::too_large(message).with_help(help));
    }
    reserve(bytes, what, help)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    #[test]
    fn spare_memory_is_given_up_before_a_job_is_refused() {
        let spare = Arc::new(());
        drop(swap_spare(Some(Box::new(spare.clone()))));
        assert!(!fits(f64::INFINITY));
        // A solve in another test may have just taken it, and drops it then.
        for _ in 0..100 {
            if Arc::strong_count(&spare) == 1 {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        panic!("it is still kept");
    }
}
