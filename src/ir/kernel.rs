//! The kernel that runs the program's tasks, as far as the build and the user's settings tell.

use std::collections::{BTreeMap, BTreeSet};

use super::FunctionId;
use super::stated::Statement;

#[derive(Debug, Default)]
pub struct Kernel {
    /// Those of FreeRTOS and of POSIX threads, for which models stand in. None has a body.
    pub functions: BTreeSet<FunctionId>,
    /// `vTaskStartScheduler`, if the program calls it.
    pub scheduler: Option<FunctionId>,
    /// The program's functions that the kernel calls, by name.
    pub hooks: BTreeMap<&'static str, FunctionId>,
    /// Whether its source is in the build, so that it surely calls the hooks.
    pub has_source: bool,
    /// What a critical section puts in the threshold, if the port's source shows that.
    pub threshold: Option<u32>,
    /// Whether a wait of `portMAX_DELAY` ticks has a time-out, as it does with no `INCLUDE_vTaskSuspend`.
    pub longest_wait_ends: bool,
    pub has_posix_threads: bool,
    pub stated: Vec<StatedTask>,
}

/// A `[[task]]` entry.
#[derive(Debug)]
pub struct StatedTask {
    pub function: FunctionId,
    /// The larger, the more urgent.
    pub priority: Option<i64>,
    /// It cannot start before this function has been called.
    pub after: Option<FunctionId>,
    /// In bytes.
    pub stack: Option<u64>,
    pub statement: Statement,
}

impl Kernel {
    pub const TICK_HOOK: &str = "vApplicationTickHook";
    pub const IDLE_HOOK: &str = "vApplicationIdleHook";
    pub const MALLOC_FAILED_HOOK: &str = "vApplicationMallocFailedHook";
    pub const SERVICE_HOOK: &str = "vApplicationDaemonTaskStartupHook";
    /// They give the memory of the kernel's own tasks.
    pub const MEMORY_HOOKS: [&str; 2] = ["vApplicationGetIdleTaskMemory", "vApplicationGetTimerTaskMemory"];

    pub fn is_present(&self) -> bool {
        !self.functions.is_empty() || !self.stated.is_empty()
    }
}
