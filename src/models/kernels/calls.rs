//! What the calls of a kernel have in common: who may make them, their waits, their handles and their failures.

use super::super::host::Host;
use super::super::model::Call;
use crate::checks::{Kind, Kinds};
use crate::domains::Domain;
use crate::interference::{CRITICAL, SUSPENDED};
use crate::ir::{Control, FunctionId, Kernel};
use crate::laf::{Op, Term};
use crate::machine::{BYTEWISE, Cases, Class, KernelObject, Machine, NewTask, Object, Passed, Path};
use crate::memory::{RegionId, Scalar};

/// An entry of the call cache cannot hold what a kernel's call does. Returns whether one is being made, and is now void.
pub fn refuses_caching<D: Domain>(machine: &mut Machine<'_, D>) -> bool {
    let is_cached = !machine.meter.cached_calls.is_empty();
    machine.interrupts.gatings += usize::from(is_cached);
    is_cached
}

pub fn misuse<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, message: String) {
    machine.warn(path.at, Kind::RtosMisuse, |_: &mut Machine<D>, _, _| message);
}

/// A handler may call only the functions that are meant for one, and only if critical sections keep it out.
pub fn check_caller<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, name: &str) {
    const FOR_ANY: &str = "xTaskGetSchedulerState xTaskGetCurrentTaskHandle xPortSysTickHandler xTaskIncrementTick \
                           vTaskSwitchContext vPortYield vPortValidateInterruptPriority xTimerGenericCommand";
    machine.pass(Kinds::of(&[Kind::RtosMisuse]));
    let Some(handler) = machine.running_handler().filter(|_| !FOR_ANY.split(' ').any(|it| it == name)) else { return };
    let who = machine.thread_name(Some(handler));
    if !name.ends_with("FromISR") {
        return misuse(machine, path, format!("{who} calls `{name}`, which is only for tasks"));
    }
    machine.domain.note_kernel_call(handler);
    let priorities = machine.domain.priorities(handler).filter(|it| !it.are_stated);
    if let Some((own, limit)) = priorities.zip(machine.program.platform.kernel.threshold)
        && own.least < limit as i32
        && !machine.interrupts.never_enabled.contains(&handler)
    {
        let cause =
            format!("its priority may be {}, and `configMAX_SYSCALL_INTERRUPT_PRIORITY` is {limit}", own.least.max(-2));
        misuse(machine, path, format!("{who} may be too urgent to call the kernel: {cause}"));
    }
}

/// How long a call may wait.
#[derive(Clone, Copy)]
pub struct Wait {
    pub may_be_endless: bool,
    /// Whether it gives up, which it never does in an endless wait.
    pub times_out: Term,
}

/// Waits for up to so many ticks, or with `None` not at all.
pub fn wait_for<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call, ticks: Option<Passed>) -> Wait {
    let gives_up = machine.perhaps();
    let Some(ticks) = ticks.map(|ticks| machine.number_of(path, ticks)) else {
        return Wait { may_be_endless: false, times_out: gives_up };
    };
    let (at, below) = (path.at, &mut machine.domain.below);
    let (is_immediate, is_longest) = (below.is_zero(at, ticks), below.op_constant(at, Op::Eq, ticks, -1));
    let (may_be_endless, is_limited) = (below.decide(at, is_longest) != Some(false), below.not(at, is_longest));
    let times_out = below.op(at, Op::And, gives_up, is_limited);
    if below.decide(at, is_immediate) != Some(true) {
        block(machine, path, call.name);
    }
    let kernel = &machine.program.platform.kernel;
    if may_be_endless && !kernel.has_source {
        let message = "`INCLUDE_vTaskSuspend` is 1, so a wait of `portMAX_DELAY` ticks has no time-out";
        machine.ledger.assume("kernel", "portMAX_DELAY", message);
    }
    Wait {
        may_be_endless,
        times_out: if kernel.longest_wait_ends || machine.tasks.aborts_waits { gives_up } else { times_out },
    }
}

/// For a call that lets other tasks run, whatever kept them out.
pub fn block<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, name: &str) {
    if machine.running_handler().is_some() {
        return;
    }
    let mut may_hold = |counter| machine.domain.is_held(path.at, &path.memory, counter) != Some(false);
    let place = match (may_hold(CRITICAL), may_hold(SUSPENDED)) {
        (true, _) => Some("in a critical section"),
        (_, true) => Some("while the scheduler is suspended"),
        _ => machine.domain.stance(path.at, &path.memory).is_alone.then_some("while interrupts are masked"),
    };
    let Some(place) = place.filter(|_| machine.running_task().is_some() || machine.is_main_concurrent()) else {
        return machine.wait(path);
    };
    misuse(machine, path, format!("`{name}` may block {place}"));
    let before = machine.open_all(path);
    machine.wait(path);
    machine.set_switches(path, &before);
}

pub fn enter_critical<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    machine.count(path, CRITICAL, 1);
    let platform = &machine.program.platform;
    let has_only_mask = ["thumbv6m", "thumbv8m.base"].iter().any(|it| machine.program.target.triple.starts_with(it));
    match platform.kernel.threshold {
        Some(threshold) => machine.assign_control(path, Control::Threshold, threshold),
        None if has_only_mask => machine.assign_control(path, Control::Mask, platform.interrupts.mask_value(true)),
        None => {}
    }
}

/// The outermost one unmasks, whatever was masked before it.
pub fn exit_critical<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) -> Option<()> {
    machine.count(path, CRITICAL, -1);
    let is_outermost = machine.is_free(path, CRITICAL);
    machine.when(path, is_outermost, |machine, path| {
        let platform = &machine.program.platform;
        machine.assign_control(path, Control::Threshold, 0);
        if platform.kernel.threshold.is_none() {
            machine.assign_control(path, Control::Mask, platform.interrupts.mask_value(false));
        }
        Some(())
    })
}

/// Runs `case` for each object that a handle may stand for. `fits` tells those that the call can take.
pub fn for_each_handle<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    handle: Passed,
    fits: fn(Class) -> bool,
    mut case: impl FnMut(&mut Machine<'p, D>, &mut Path, RegionId, KernelObject) -> Option<Scalar>,
) -> Option<Scalar> {
    let results = machine.for_each_target(path, handle.value.base, &mut |machine, path, region| {
        let name = machine.name_or(handle.source, "the handle");
        if region == RegionId::NULL {
            return machine.fail(path, Kind::NullDereference, |_: &mut Machine<D>, _, certain| {
                format!("{name} {} null", if certain { "is" } else { "may be" })
            });
        }
        let Some(&object) = machine.tasks.objects.get(&region).filter(|object| fits(object.class)) else {
            // It may be a real handle that was made a number, with which the program would go on.
            if region.is_absolute() || !machine.tasks.objects.contains_key(&region) {
                machine
                    .incomplete(path.at, &format!("a call with {name}, which the kernel is not known to have made,"));
                return None;
            }
            return machine.fail(path, Kind::RtosMisuse, |machine: &mut Machine<D>, _, _| {
                format!("{name} stands for {}, which this function does not take", machine.object_name(region))
            });
        };
        machine.pass(Kinds::of(&[Kind::NullDereference, Kind::DanglingPointer]));
        let is_whole = machine.domain.below.is_zero(path.at, handle.value.bits);
        machine
            .check(path, Kind::RtosMisuse, is_whole, |_: &mut Machine<D>, _, _| format!("{name} has been changed"))?;
        if machine.tasks.deleted.get(&region).is_some_and(|sites| sites.iter().any(|&site| site != machine.site)) {
            machine.warn(path.at, Kind::DanglingPointer, |machine: &mut Machine<D>, _, _| {
                format!("{} may have been deleted", machine.object_name(region))
            });
        }
        Some(vec![case(machine, path, region, object)?])
    });
    Some(results?[0])
}

/// Checks a handle, for a call whose outcome does not depend on the object.
pub fn check_handle<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    handle: Passed,
    fits: fn(Class) -> bool,
) -> Option<()> {
    for_each_handle(machine, path, handle, fits, |machine, _, _, _| Some(machine.null())).map(drop)
}

/// When it is deleted is not followed, so from then on every other use of it is in doubt.
pub fn delete<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    handle: Passed,
    fits: fn(Class) -> bool,
) -> Option<Scalar> {
    for_each_handle(machine, path, handle, fits, |machine, _, region, _| {
        let is_news = machine.tasks.deleted.entry(region).or_default().insert(machine.site);
        machine.interrupts.revisions += usize::from(is_news);
        Some(machine.null())
    })
}

/// Runs one of the program's hooks, if it has that one. A prebuilt kernel may not be set up to call it.
pub fn call_hook<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, name: &str, given: &[Passed]) -> Option<()> {
    let kernel = &host.program.platform.kernel;
    let Some(&hook) = kernel.hooks.get(name) else { return Some(()) };
    let is_called = if kernel.has_source { Term::TRUE } else { host.perhaps() };
    host.when(path, is_called, |host, path| host.call_function(path, hook, given, &[]).map(drop))
}

/// Runs `make`, or gives `failure` if the kernel's heap has no room. The functions named `Static` do not use that heap.
pub fn allocating<'p, D: Domain>(
    host: &mut dyn Host<'p, D>,
    path: &mut Path,
    call: &Call,
    failure: i128,
    mut make: impl FnMut(&mut Machine<'p, D>, &mut Path) -> Option<Scalar>,
) -> Option<Scalar> {
    let fails = if call.name.ends_with("Static") { Term::FALSE } else { host.perhaps() };
    host.either(path, fails, |host, path, fails| match fails {
        true => {
            call_hook(host, path, Kernel::MALLOC_FAILED_HOOK, &[])?;
            Some(host.domain.constant(call.width, failure as u128))
        }
        false => make(host, path),
    })
}

/// Returns the handle of a new object, or null.
pub fn create<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call, class: Class) -> Option<Scalar> {
    allocating(host, path, call, 0, |machine, _| {
        let region = machine.new_kernel_object(class);
        Some(machine.domain.pointer(region, 0))
    })
}

/// Creates a task for each function that a pointer may name. Returns its handle.
pub fn create_tasks<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    [code, argument]: [Passed; 2],
    describe: impl Fn(FunctionId) -> NewTask,
) -> Option<Scalar> {
    let handles = machine.for_each_target(path, code.value.base, &mut |machine, path, region| {
        let task = match machine.object(region) {
            Some(Object::Function(function)) if machine.program[function].body.is_some() => {
                machine.create_task(path, describe(function), argument.value)?
            }
            _ => {
                machine.incomplete(path.at, "a task whose code is not known");
                None
            }
        };
        let handle = machine.new_kernel_object(Class::Task(task));
        Some(vec![machine.domain.pointer(handle, 0)])
    });
    Some(handles?[0])
}

pub fn status<D: Domain>(machine: &mut Machine<'_, D>, call: &Call, has_passed: bool) -> Scalar {
    machine.domain.constant(call.width, has_passed.into())
}

/// `pdPASS` or `pdFAIL`.
pub fn pass_unless<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, call: &Call, fails: Term) -> Scalar {
    let [no, yes] = [false, true].map(|it| status(machine, call, it));
    machine.domain.select(path.at, fails, no, yes)
}

pub fn any_status<D: Domain>(machine: &mut Machine<'_, D>, call: &Call) -> Scalar {
    machine.any_signed(call.width, 0, 1)
}

/// Stores a value unless the pointer is null.
pub fn give_back<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, to: Passed, value: Scalar) -> Option<()> {
    machine.unless_null(path, to, |machine, path| machine.store(path, to.value, to.source, value, BYTEWISE))
}

/// A function for handlers sets this flag only if it has woken a task.
pub fn may_wake<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, flag: Passed) -> Option<()> {
    let width = if machine.program.target.word_size() == 1 { 8 } else { machine.domain.pointer_width };
    let (wakes, yes) = (machine.perhaps(), machine.domain.constant(width, 1));
    machine.when(path, wakes, |machine, path| give_back(machine, path, flag, yes))
}
