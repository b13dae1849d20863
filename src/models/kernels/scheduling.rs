//! FreeRTOS: tasks, the scheduler, critical sections, notifications and the heap.

use super::super::host::Host;
use super::super::model::{Call, Model, NOTHING, calling_model, model};
use super::calls::{
    allocating, any_status, block, call_hook, check_handle, create_tasks, enter_critical, exit_critical, give_back,
    may_wake, pass_unless, status, wait_for,
};
use crate::domains::Domain;
use crate::interference::SUSPENDED;
use crate::ir::{Allocator, Kernel, Type};
use crate::laf::{Op, Term};
use crate::machine::{BYTEWISE, Cases, Class, Machine, Manner, NewTask, Part, Passed, Path, Request};
use crate::memory::{Contents, RegionInfo, Scalar, Storage};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "xTaskCreate" => calling_model("ppapap", |host, path, call| {
            allocating(host, path, call, -1, |machine, path| {
                let handle = new_task(machine, path, call)?;
                give_back(machine, path, call[5], handle)?;
                Some(status(machine, call, true))
            })
        }),
        "xTaskCreateStatic" => model("ppapapp>p", |machine, path, call| {
            let (words, word) = (machine.length(path.at, call[2].value), machine.program.target.word_size());
            let bytes = machine.domain.below.op_constant(path.at, Op::Mul, words, word.into());
            machine.access(path, Request::write(call[5], bytes), &mut |_, _, _| Some(Vec::new()))?;
            new_task(machine, path, call)
        }),
        "vTaskStartScheduler" => calling_model("", |host, path, _| start_scheduler(host, path)),
        "vTaskDelete" => model("p", |machine, path, call| {
            let is_own = machine.is_null(path, call[0].value);
            machine.assume(path, is_own, false)?;
            check_handle(machine, path, call[0], is_task).map(|()| NOTHING)
        }),
        "vTaskDelay" => model("a", |machine, path, call| {
            wait_for(machine, path, call, Some(call[0]));
            Some(NOTHING)
        }),
        "vTaskDelayUntil" | "xTaskDelayUntil" => model("pa", |machine, path, call| {
            let width = machine.domain.below.width(call[1].value.bits);
            let last = machine.load(path, call[0].value, call[0].source, width, BYTEWISE)?;
            let last = machine.initialized(path, last, None)?;
            let next = machine.domain.arithmetic(path.at, Op::Add, last, call[1].value);
            machine.store(path, call[0].value, call[0].source, next, BYTEWISE)?;
            block(machine, path, call.name);
            Some(any_status(machine, call))
        }),
        "vTaskSuspend" | "vTaskPrioritySet" => model("p*", |machine, path, call| {
            check_task_or_own(machine, path, call[0])?;
            if call.name == "vTaskSuspend" && machine.is_null(path, call[0].value) == Term::TRUE {
                block(machine, path, call.name);
            } else {
                machine.loosen_priorities();
            }
            Some(NOTHING)
        }),
        "vTaskResume" | "xTaskResumeFromISR" | "xTaskAbortDelay" => model("p", |machine, path, call| {
            if call.name == "xTaskAbortDelay" && !std::mem::replace(&mut machine.tasks.aborts_waits, true) {
                machine.interrupts.revisions += 1;
            }
            check_handle(machine, path, call[0], is_task)?;
            Some(any_status(machine, call))
        }),
        "uxTaskPriorityGet" | "uxTaskPriorityGetFromISR" | "uxTaskGetStackHighWaterMark" | "eTaskGetState" => {
            model("p", |machine, path, call| check_task_or_own(machine, path, call[0]).map(|()| NOTHING))
        }
        "xTaskGetTickCount"
        | "xTaskGetTickCountFromISR"
        | "uxTaskGetNumberOfTasks"
        | "xPortGetFreeHeapSize"
        | "xPortGetMinimumEverFreeHeapSize"
        | "vPortValidateInterruptPriority"
        | "vTaskSwitchContext" => model("", |_, _, _| Some(NOTHING)),
        "xTaskGetSchedulerState" => model("", |machine, _, call| Some(machine.any_signed(call.width, 0, 2))),
        "xTaskGetCurrentTaskHandle" => model(">p", |machine, path, _| {
            let is_early = if machine.running_task().is_some() { Term::FALSE } else { machine.perhaps() };
            let region = machine.any_task_handle();
            let handle = machine.domain.pointer(region, 0);
            Some(machine.null_if(path, is_early, handle))
        }),
        "xPortSysTickHandler" | "xTaskIncrementTick" => calling_model("", |host, path, _| {
            let is_running = host.perhaps();
            host.when(path, is_running, |host, path| call_hook(host, path, Kernel::TICK_HOOK, &[])).map(|()| NOTHING)
        }),
        // On some ports it switches tasks even in a critical section.
        "vPortYield" => model("", |machine, path, _| {
            if machine.running_handler().is_none() {
                let before = machine.open_all(path);
                machine.set_switches(path, &before);
            }
            Some(NOTHING)
        }),
        "vPortEnterCritical" | "vTaskEnterCritical" => model("", |machine, path, _| {
            enter_critical(machine, path);
            Some(NOTHING)
        }),
        "vPortExitCritical" | "vTaskExitCritical" => {
            model("", |machine, path, _| exit_critical(machine, path).map(|()| NOTHING))
        }
        "vTaskSuspendAll" | "xTaskResumeAll" => model("", |machine, path, call| {
            machine.count(path, SUSPENDED, if call.name == "vTaskSuspendAll" { 1 } else { -1 });
            Some(any_status(machine, call))
        }),
        "pvPortMalloc" => calling_model("z>p", |host, path, call| allocate(host, path, call)),
        "vPortFree" => super::super::heap::find("free"),
        _ => find_notification(name),
    }
}

/// From version 10.4 on, each takes the index of the notification too.
fn find_notification<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "xTaskGenericNotify" => model("paap|paaap", |machine, path, call| notify(machine, path, call, 1)),
        "xTaskGenericNotifyFromISR" => model("paapp|paaapp", |machine, path, call| {
            may_wake(machine, path, last(call, 1))?;
            notify(machine, path, call, 2)
        }),
        "vTaskNotifyGiveFromISR" | "vTaskGenericNotifyGiveFromISR" => model("pp|pap", |machine, path, call| {
            check_handle(machine, path, call[0], is_task)?;
            may_wake(machine, path, last(call, 1)).map(|()| NOTHING)
        }),
        "ulTaskNotifyTake" | "ulTaskGenericNotifyTake" => model("aa|aaa", |machine, path, call| {
            wait_for(machine, path, call, Some(last(call, 1)));
            Some(NOTHING)
        }),
        "xTaskNotifyWait" | "xTaskGenericNotifyWait" => model("aapa|aaapa", |machine, path, call| {
            let (wait, value) = (wait_for(machine, path, call, Some(last(call, 1))), machine.domain.unknown(32));
            give_back(machine, path, last(call, 2), value)?;
            // A task that is resumed stops waiting.
            let is_loose = machine.tasks.has_loose_priorities;
            Some(if is_loose { any_status(machine, call) } else { pass_unless(machine, path, call, wait.times_out) })
        }),
        "xTaskNotifyStateClear"
        | "xTaskGenericNotifyStateClear"
        | "ulTaskNotifyValueClear"
        | "ulTaskGenericNotifyValueClear" => {
            model("p*", |machine, path, call| check_task_or_own(machine, path, call[0]).map(|()| NOTHING))
        }
        _ => None,
    }
}

/// Counted from 1.
fn last(call: &Call, place: usize) -> Passed {
    call[call.arguments.len() - place]
}

fn is_task(class: Class) -> bool {
    matches!(class, Class::Task(_))
}

/// Null stands for the running task.
fn check_task_or_own<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, handle: Passed) -> Option<()> {
    machine.unless_null(path, handle, |machine, path| check_handle(machine, path, handle, is_task))
}

/// `place` is that of the pointer to the earlier value, from the end.
fn notify<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call, place: usize) -> Option<Scalar> {
    check_handle(machine, path, call[0], is_task)?;
    // An address that is sent comes out as a plain number.
    machine.number_of(path, last(call, place + 2));
    let earlier = machine.domain.unknown(32);
    give_back(machine, path, last(call, place), earlier)?;
    Some(any_status(machine, call))
}

fn new_task<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (priority, after) = (machine.number_of(path, call[4]), machine.scheduler());
    // The top bit marks a privileged task.
    let priority = machine.only_value(path.at, priority).filter(|&it| it < 0x80).map(|it| it as i64);
    let (words, word) = (machine.number_of(path, call[2]), machine.program.target.word_size());
    let stack = Some(machine.bounds_of(path.at, words)?.0.saturating_mul(word));
    let describe = |function| NewTask { function, manner: Manner::Endless, priority, after, stack };
    create_tasks(machine, path, [call[0], call[3]], describe)
}

/// It returns only if there is no room for the kernel's own tasks.
fn start_scheduler<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path) -> Option<Scalar> {
    let kernel = &host.program.platform.kernel;
    let results = [0, 1, 2].map(|part| host.allocate_on_stack(path, Part::Local(part), 8, 8));
    let given = results.map(|region| Passed::direct(host.domain.pointer(region, 0), Type::Pointer));
    Kernel::MEMORY_HOOKS.iter().try_for_each(|hook| call_hook(host, path, hook, &given))?;
    results.into_iter().for_each(|region| host.domain.end(&mut path.memory, region));
    let is_static = kernel.has_source && kernel.hooks.contains_key(Kernel::MEMORY_HOOKS[0]);
    let fails = if is_static { Term::FALSE } else { host.perhaps() };
    host.either(path, fails, |host, path, fails| {
        if fails {
            call_hook(host, path, Kernel::MALLOC_FAILED_HOOK, &[])?;
            return Some(host.null());
        }
        for (hook, manner) in [(Kernel::IDLE_HOOK, Manner::Repeated), (Kernel::SERVICE_HOOK, Manner::Service)] {
            if let Some(&function) = kernel.hooks.get(hook) {
                let (priority, after, null) =
                    ((manner == Manner::Repeated).then_some(0), host.scheduler(), host.null());
                host.create_task(path, NewTask { function, manner, priority, after, stack: None }, null)?;
            }
        }
        host.start_scheduler(path);
        None
    })
}

/// As with `malloc`, the block is made even where that fails.
fn allocate<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (size, largest) = (host.number_of(path, call[0]), host.domain.largest_object());
    let align = if host.program.target.is_arm() { 8 } else { host.program.target.word_size() };
    let info = RegionInfo::new(Storage::Heap, align, largest);
    let region =
        host.allocate(path, Part::Block { align, allocator: Allocator::Malloc }, info, size, Contents::Uninitialized);
    allocating(host, path, call, 0, |machine, path| {
        let largest = machine.size(largest);
        machine.assume_at_most(path, size, largest)?;
        Some(machine.domain.pointer(region, 0))
    })
}
