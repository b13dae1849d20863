//! The run of one task, within a pass of the search in `handlers`.

use super::start::start_at;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::engine::Engine;
use crate::ir::{FunctionId, Site, Type};
use crate::machine::{Lock, Machine, Manner, NewTask, Object, Passed, Path, Step, Task, list_statement};
use crate::memory::{RegionId, Scalar, Storage};

/// Adds the `[[task]]` entries.
pub fn add_stated_tasks<D: Domain>(machine: &mut Machine<'_, D>) {
    for stated in &machine.program.platform.kernel.stated {
        let (function, priority, after) = (stated.function, stated.priority, stated.after);
        machine.add_task(NewTask { function, manner: Manner::Repeated, priority, after, stack: stated.stack }, None);
    }
}

pub fn run_task<D: Domain>(engine: &mut Engine<'_, D>, entry: FunctionId, index: usize) {
    let task = engine.machine.tasks.all[&index];
    engine.machine.interrupts.running = Some(index);
    let mut path = start_at(&mut engine.machine, entry);
    end_main_stack(&mut engine.machine, index);
    engine.machine.domain.prepare_handler(path.at, &mut path.memory, index);
    engine.machine.start_task_thread(&mut path, index);
    engine.machine.contexts.enter(Step::Handler(index));
    match task.new.manner {
        Manner::Endless | Manner::Joinable => {
            // Its creator need not have taken in what less urgent tasks wrote before.
            engine.machine.wait(&mut path);
            run_once(engine, &mut path, task);
        }
        Manner::Repeated | Manner::Service => engine.repeat(&mut path, &mut |engine, path| {
            let service = (task.new.manner == Manner::Service).then_some(Lock::Service);
            engine.machine.wait(path);
            service.into_iter().for_each(|lock| engine.machine.acquire(path, lock));
            call(engine, path, task)?;
            service.into_iter().for_each(|lock| engine.machine.release(path, lock, false));
            engine.machine.open_all(path);
            Some(())
        }),
    }
    engine.machine.contexts.leave();
}

/// On a Cortex-M the scheduler gives the stack of `main` to the handlers, so its locals are gone.
fn end_main_stack<D: Domain>(machine: &mut Machine<'_, D>, task: usize) {
    if machine.program.target.is_thumb() && !machine.is_main_concurrent() {
        for region in machine.domain.touched(task).collect::<Vec<_>>() {
            if machine.domain.info(region).storage == Storage::Stack && machine.domain.owner(region).is_none() {
                machine.domain.mark_mortal(region);
            }
        }
    }
}

fn call<D: Domain>(engine: &mut Engine<'_, D>, path: &mut Path, task: Task) -> Option<Vec<Scalar>> {
    let signature = &engine.machine.program[task.new.function].signature;
    let mut arguments = engine.machine.unknown_arguments(&signature.parameters);
    if let Some(first) = arguments.first_mut().filter(|first| first.ty == Type::Pointer && task.origin.is_some()) {
        *first = Passed::direct(engine.machine.receive_pointer(path, task.argument)?, Type::Pointer);
    }
    engine.call_function(path, task.new.function, &arguments, &signature.results)
}

fn run_once<D: Domain>(engine: &mut Engine<'_, D>, path: &mut Path, task: Task) -> Option<()> {
    let (results, machine) = (call(engine, path, task)?, &mut engine.machine);
    let function = &machine.program[task.new.function];
    if task.new.manner == Manner::Joinable {
        let is_pointer = function.signature.results == [Type::Pointer];
        let result = if is_pointer { results[0] } else { machine.any_word() };
        return machine.send_pointer(path, task.result, result);
    }
    let entry = std::mem::replace(&mut machine.site, Site::start_of(task.new.function));
    machine.callers.push(entry);
    machine.warn(path.at, Kind::RtosMisuse, |_: &mut Machine<D>, _, _| {
        format!("the task `{}` may return, and must call `vTaskDelete(NULL)` instead", function.name)
    });
    machine.callers.pop();
    Some(())
}

/// One name for many objects is sound only within the thread that allocates them.
pub fn check_objects_of_task<D: Domain>(machine: &mut Machine<'_, D>, task: usize) {
    let is_repeated = |&region: &RegionId| match machine.domain.info(region).is_summary {
        true => !machine.domain.is_own_summary(task, region),
        false => machine.interrupts.repeated.contains(&region),
    };
    for region in machine.domain.touched(task).filter(is_repeated).collect::<Vec<_>>() {
        machine.site = match machine.object(region) {
            Some(Object::Allocation(site, _)) => site,
            _ => Site::start_of(machine.tasks.all[&task].new.function),
        };
        let (object, name) = (machine.object_name(region), machine.thread_name(Some(task)));
        machine.incomplete(
            crate::laf::Condition::TRUE,
            &format!("sharing {object}, of which there are many, with {name}"),
        );
    }
}

pub fn assume_of_tasks<D: Domain>(machine: &mut Machine<'_, D>) {
    let kernel = &machine.program.platform.kernel;
    kernel.stated.iter().for_each(|stated| list_statement(machine, &stated.statement));
    let started = machine.tasks.all.iter().filter(|it| machine.interrupts.started.contains(it.0));
    let mut names: Vec<_> = started.map(|it| machine.program[it.1.new.function].name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    if !names.is_empty() {
        let core = "; they share one core, and do not switch while interrupts are masked";
        let core = if kernel.has_posix_threads { "" } else { core };
        machine.ledger.assume("tasks", "tasks", &format!("the tasks are {}{core}", names.join(", ")));
    }
}
