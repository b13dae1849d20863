//! Finds the kernel: FreeRTOS, POSIX threads, or the tasks that the user has listed.
//!
//! Where the source of FreeRTOS is in the build, its configuration is read from its code, which is then taken away.

use std::collections::BTreeSet;

use super::environment::{Task, unmatched};
use crate::ir::stated::Statement;
use crate::ir::{
    ConstantKind, Function, FunctionId, InstructionKind, Kernel, Operand, Priority, Program, Slot, StatedTask, Symbol,
    Unfollowed,
};

const SOURCES: &str = "tasks.c queue.c timers.c event_groups.c stream_buffer.c croutine.c port.c portasm.c heap_1.c \
                       heap_2.c heap_3.c heap_4.c heap_5.c";
const STARTS: [&str; 3] = ["vTaskStartScheduler", "xTaskCreate", "xTaskCreateStatic"];
/// The kernel's own calls of these need not be followed.
const LIBRARY: &str = "memcpy memset memmove memcmp strlen strcpy strncpy malloc free sprintf snprintf printf";
const POSIX: &str = "pthread_create pthread_join pthread_detach pthread_exit pthread_mutex_init pthread_mutex_destroy \
                     pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_unlock \
                     pthread_cond_init pthread_cond_destroy pthread_cond_wait pthread_cond_timedwait \
                     pthread_cond_signal pthread_cond_broadcast sem_init sem_destroy sem_wait sem_trywait sem_post";

fn is_among(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// FreeRTOS names a function by the type of its result and by its module, as in `uxQueueMessagesWaiting`.
fn is_named_like_the_kernel(name: &str) -> bool {
    let (prefix, rest) = name.split_at(name.find(|letter: char| !letter.is_ascii_lowercase()).unwrap_or(0));
    let modules = ["Task", "Queue", "Timer", "EventGroup", "StreamBuffer", "Port", "CoRoutine"];
    is_among("v x e ux ul uc pv pc px", prefix)
        && modules.iter().filter_map(|module| rest.strip_prefix(module)).any(|it| it.starts_with(char::is_uppercase))
}

fn file_name<'p>(program: &'p Program, function: &Function) -> &'p str {
    program.files.get(function.position.file.index()).and_then(|file| file.name.rsplit('/').next()).unwrap_or_default()
}

fn all(program: &Program) -> impl Iterator<Item = (FunctionId, &Function)> {
    (0..).map(FunctionId).zip(&program.functions)
}

fn instructions(function: &Function) -> impl Iterator<Item = &InstructionKind> {
    function.body.iter().flat_map(|body| &body.blocks).flat_map(|block| &block.instructions).map(|it| &it.kind)
}

fn named_by<'p>(program: &'p Program, function: &'p Function) -> impl Iterator<Item = FunctionId> {
    instructions(function).flat_map(InstructionKind::operands).filter_map(|operand| match operand {
        Operand::Constant(constant) => match program[constant].kind {
            ConstantKind::Address { symbol: Symbol::Function(id), .. } => Some(id),
            _ => None,
        },
        Operand::Register(_) => None,
    })
}

/// It takes the kernel's code away, so it comes before the search for handlers.
pub fn attach(program: &mut Program, tasks: &[Task]) {
    attach_free_rtos(program);
    let is_free = |id: &FunctionId| program[*id].body.is_none() && !program.platform.stated.functions.contains_key(id);
    let posix: Vec<_> = all(program).filter(|it| is_among(POSIX, &it.1.name)).map(|it| it.0).filter(is_free).collect();
    if posix.iter().any(|&id| program[id].name == "pthread_create") {
        program.platform.kernel.has_posix_threads = true;
        program.platform.kernel.functions.extend(posix);
    }
    tasks.iter().for_each(|task| bind_task(program, task));
}

fn attach_free_rtos(program: &mut Program) {
    // A file of the application may have such a name too, but then it defines none of the kernel's functions.
    let is_source = |function: &&Function| {
        function.exported
            && (function.body.is_some() || function.assembly.is_some())
            && is_named_like_the_kernel(&function.name)
            && is_among(SOURCES, file_name(program, function))
    };
    let is_application = |function: &Function| function.name == "main" || function.name.starts_with("vApplication");
    let mut files: BTreeSet<_> = program.functions.iter().filter(is_source).map(|it| it.position.file).collect();
    files.retain(|&file| is_kernel_file(program, file));
    let is_own = |function: &Function| {
        (function.body.is_some() || function.assembly.is_some())
            && files.contains(&function.position.file)
            && !is_application(function)
    };
    let is_prebuilt = |it: &Function| it.body.is_none() && is_named_like_the_kernel(&it.name);
    let is_stated = |id: &FunctionId| program.platform.stated.functions.contains_key(id);
    let functions = all(program).filter(|it| is_own(it.1) || is_prebuilt(it.1)).map(|it| it.0);
    let functions: BTreeSet<_> = functions.filter(|id| !is_stated(id)).collect();
    let named = |by_kernel: bool| -> BTreeSet<FunctionId> {
        let callers = all(program).filter(|it| functions.contains(&it.0) == by_kernel);
        callers.flat_map(|it| named_by(program, it.1)).collect()
    };
    let (by_program, by_kernel) = (named(false), named(true));
    let used = |name: &str| by_program.intersection(&functions).copied().find(|&id| program[id].name == name);
    if STARTS.iter().all(|name| used(name).is_none()) {
        return;
    }
    let has_source = !program.defined("vTaskStartScheduler").is_empty();
    let names = [Kernel::TICK_HOOK, Kernel::IDLE_HOOK, Kernel::MALLOC_FAILED_HOOK, Kernel::SERVICE_HOOK];
    let hook = |name| {
        let id = program.defined(name).into_iter().find(|id| !functions.contains(id))?;
        (!has_source || by_kernel.contains(&id)).then_some((name, id))
    };
    let kernel = Kernel {
        scheduler: used("vTaskStartScheduler"),
        hooks: names.into_iter().chain(Kernel::MEMORY_HOOKS).filter_map(hook).collect(),
        has_source,
        threshold: threshold(program),
        longest_wait_ends: has_source && program.defined("vTaskSuspend").is_empty(),
        functions,
        ..Kernel::default()
    };
    let is_unfollowed = |&id: &FunctionId| {
        let function = &program[id];
        let is_for_faults = ["assert", "stackoverflow"].iter().any(|word| function.name.to_lowercase().contains(word));
        function.exported
            && function.body.is_some()
            && !(kernel.functions.contains(&id) || kernel.hooks.values().any(|&hook| hook == id))
            && !(is_for_faults || is_among(LIBRARY, &function.name) || file_name(program, function) == "list.c")
    };
    let unfollowed: Vec<_> = by_kernel.into_iter().filter(is_unfollowed).collect();
    program.platform.unfollowed.extend(unfollowed.into_iter().map(|id| (id, Unfollowed::CalledByKernel)));
    for &id in &kernel.functions {
        let function = &mut program[id];
        (function.body, function.assembly, function.contract) = (None, None, None);
        program.declarations.functions.remove(&id);
    }
    program.platform.kernel = kernel;
}

/// Whether a file defines one of the functions that only the kernel's own files do.
fn is_kernel_file(program: &Program, file: crate::ir::FileId) -> bool {
    let marks = "vTaskStartScheduler xQueueGenericSend xTimerCreateTimerTask xEventGroupWaitBits xStreamBufferSend \
                 xCoRoutineCreate xPortStartScheduler vStartFirstTask pvPortMalloc";
    program.functions.iter().any(|it| it.position.file == file && it.body.is_some() && is_among(marks, &it.name))
        || program.files.get(file.index()).is_some_and(|file| file.name.ends_with("portasm.c"))
}

/// `configMAX_SYSCALL_INTERRUPT_PRIORITY`, which the Arm ports give to the assembly that raises BASEPRI.
fn threshold(program: &Program) -> Option<u32> {
    let raisers = program.functions.iter().filter(|it| is_among("vPortRaiseBASEPRI vPortEnterCritical", &it.name));
    raisers.flat_map(instructions).find_map(|instruction| match instruction {
        InstructionKind::Assembly(assembly) if assembly.template.contains("basepri") => match assembly.inputs[..] {
            [Operand::Constant(constant)] => match program[constant].kind {
                ConstantKind::Bits(value @ 1..=0xff) => Some(value as u32),
                _ => None,
            },
            _ => None,
        },
        _ => None,
    })
}

/// The kernel's timer interrupt is the least urgent, and of the program's code it runs only the tick hook.
pub fn add_tick_handler(program: &mut Program) {
    let kernel = &program.platform.kernel;
    let Some(&hook) = kernel.hooks.get(Kernel::TICK_HOOK) else { return };
    let is_tick = |id: FunctionId| is_among("xPortSysTickHandler xTaskIncrementTick", &program[id].name);
    if program.functions.iter().flat_map(|function| named_by(program, function)).any(is_tick) {
        return;
    }
    let interrupts = &program.platform.interrupts;
    let priority = if program.target.is_thumb() { Priority::Fixed(0xff) } else { Priority::Unknown };
    let slot = Slot { blockers: interrupts.main_blockers(), priority, ..Slot::default() };
    let handler = interrupts.handler(hook, slot).map(|it| crate::ir::Handler { after: kernel.scheduler, ..it });
    program.platform.handlers.extend(handler);
}

fn bind_task(program: &mut Program, task: &Task) {
    let named = |name: &String| all(program).find(|it| it.1.name == *name).map(|it| it.0);
    let (functions, after) = (program.defined(&task.entry), task.after.as_ref().and_then(named));
    let names = || program.functions.iter().map(|function| &function.name);
    let mut notes = Vec::new();
    if functions.is_empty() {
        notes.push(unmatched(&task.place, "the program defines no function", &task.entry, names()));
    } else if let Some(name) = task.after.as_ref().filter(|_| after.is_none()) {
        notes.push(format!("{}: the program has no function `{name}`, so the task may start at once", task.place));
    }
    program.platform.stated.notes.extend(notes);
    let priority = task.priority.map(|priority| format!(" of priority {priority}")).unwrap_or_default();
    let start = after.map(|id| format!(" that starts after `{}` is called", program[id].name)).unwrap_or_default();
    let statement = Statement::of_entry("task", &task.entry, &format!("is a task{priority}{start}"), &task.place);
    let stated = |function| StatedTask {
        function,
        priority: task.priority,
        after,
        stack: task.stack,
        statement: statement.clone(),
    };
    program.platform.kernel.stated.extend(functions.into_iter().map(stated));
}
