//! FreeRTOS: queues, and the semaphores and mutexes that are made of them.

use super::super::host::Host;
use super::super::model::{Call, Model, NOTHING, calling_model, model};
use super::calls::{
    any_status, check_handle, create, delete, for_each_handle, may_wake, misuse, pass_unless, status, wait_for,
};
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Term};
use crate::machine::{Cases, Class, Machine, Passed, Path, Request};
use crate::memory::{RegionId, Scalar};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "xQueueGenericCreate" => calling_model("aaa>p", |host, path, call| new_queue(host, path, call)),
        "xQueueGenericCreateStatic" => calling_model("aappa>p", |host, path, call| {
            let [length, item] = [0, 1].map(|index| host.length(path.at, call[index].value));
            let bytes = host.domain.below.op(path.at, Op::Mul, length, item);
            host.unless_empty(path, bytes, &mut |machine, path| {
                machine.access(path, Request::write(call[2], bytes), &mut |_, _, _| Some(Vec::new())).map(drop)
            })?;
            new_queue(host, path, call)
        }),
        "xQueueCreateMutex" | "xQueueCreateMutexStatic" => calling_model("a|ap>p", |host, path, call| {
            const RECURSIVE: u64 = 4;
            let class = host.number_of(path, call[0]);
            let is_recursive = host.only_value(path.at, class) == Some(RECURSIVE);
            create(host, path, call, if is_recursive { Class::RecursiveMutex } else { Class::Mutex })
        }),
        "xQueueCreateCountingSemaphore" | "xQueueCreateCountingSemaphoreStatic" => {
            calling_model("aa|aap>p", |host, path, call| create(host, path, call, Class::Semaphore))
        }
        "vQueueDelete" => model("p", |machine, path, call| delete(machine, path, call[0], is_queue)),
        "xQueueGenericSend" => {
            model("ppaa", |machine, path, call| send(machine, path, call, Some(call[1]), Some(call[2])))
        }
        "xQueueGenericSendFromISR" => model("pppa", |machine, path, call| {
            may_wake(machine, path, call[2])?;
            send(machine, path, call, Some(call[1]), None)
        }),
        "xQueueGiveFromISR" => model("pp", |machine, path, call| {
            may_wake(machine, path, call[1])?;
            send(machine, path, call, None, None)
        }),
        "xQueueGiveMutexRecursive" => model("p", |machine, path, call| send(machine, path, call, None, None)),
        // The last of them is version 9's, whose fourth argument asks it only to peek.
        "xQueueReceive" | "xQueuePeek" | "xQueueGenericReceive" => {
            model("ppa|ppaa", |machine, path, call| receive(machine, path, call, Some(call[1]), Some(call[2])))
        }
        "xQueueReceiveFromISR" | "xQueuePeekFromISR" => model("pp|ppp", |machine, path, call| {
            call.arguments.get(2).map_or(Some(()), |&flag| may_wake(machine, path, flag))?;
            receive(machine, path, call, Some(call[1]), None)
        }),
        "xQueueSemaphoreTake" | "xQueueTakeMutexRecursive" => {
            model("pa", |machine, path, call| receive(machine, path, call, None, Some(call[1])))
        }
        "xQueueIsQueueEmptyFromISR" | "xQueueIsQueueFullFromISR" => model("p", |machine, path, call| {
            check_handle(machine, path, call[0], is_queue).map(|()| any_status(machine, call))
        }),
        "uxQueueMessagesWaiting"
        | "uxQueueMessagesWaitingFromISR"
        | "uxQueueSpacesAvailable"
        | "vQueueAddToRegistry"
        | "vQueueUnregisterQueue" => {
            model("p*", |machine, path, call| check_handle(machine, path, call[0], is_queue).map(|()| NOTHING))
        }
        "xQueueGenericReset" => model("pa", |machine, path, call| {
            check_handle(machine, path, call[0], |class| matches!(class, Class::Queue(_) | Class::Semaphore))?;
            Some(status(machine, call, true))
        }),
        _ => None,
    }
}

fn is_queue(class: Class) -> bool {
    matches!(class, Class::Queue(_) | Class::Semaphore | Class::Mutex | Class::RecursiveMutex)
}

fn new_queue<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let item = host.length(path.at, call[1].value);
    match host.only_value(path.at, item).filter(|&bytes| bytes <= host.domain.largest_object()) {
        Some(0) => create(host, path, call, Class::Semaphore),
        Some(bytes) => create(host, path, call, Class::Queue(bytes)),
        None => {
            host.incomplete(path.at, "a queue whose items have no constant size");
            Some(NOTHING)
        }
    }
}

/// The buffer of a call that has none is null.
fn buffer_or_null<D: Domain>(machine: &mut Machine<'_, D>, buffer: Option<Passed>) -> Passed {
    buffer.unwrap_or_else(|| Passed::direct(machine.null(), Type::Pointer))
}

fn start_of<D: Domain>(machine: &mut Machine<'_, D>, region: RegionId) -> Passed {
    Passed::direct(machine.domain.pointer(region, 0), Type::Pointer)
}

/// Returns whether the call may use a mutex, which has no meaning in a handler.
fn check_mutex_call<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, call: &Call, class: Class) -> bool {
    if call.name.ends_with("FromISR") {
        misuse(machine, path, format!("`{}` does not take a mutex", call.name));
    } else if call.name.ends_with("Recursive") != (class == Class::RecursiveMutex) {
        misuse(machine, path, format!("`{}` does not take a {}", call.name, class.name()));
    }
    machine.running_handler().is_none()
}

fn send<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    call: &Call,
    item: Option<Passed>,
    ticks: Option<Passed>,
) -> Option<Scalar> {
    let (wait, item) = (wait_for(machine, path, call, ticks), buffer_or_null(machine, item));
    for_each_handle(machine, path, call[0], is_queue, |machine, path, region, object| {
        match object.class {
            Class::Queue(bytes) => machine.with_buffer(path, object.channel, |machine, path, buffer| {
                let to = start_of(machine, buffer);
                machine.copy_bytes(path, to, item, bytes)?;
                machine.domain.carry(path.at, &path.memory, buffer, object.channel);
                Some(())
            })?,
            Class::Mutex | Class::RecursiveMutex if check_mutex_call(machine, path, call, object.class) => {
                let lock = machine.lock_at(path, region, call[0].value);
                let is_held = machine.holds(path, lock);
                machine.release(path, lock, true);
                return Some(if is_held { status(machine, call, true) } else { any_status(machine, call) });
            }
            _ => {}
        }
        Some(pass_unless(machine, path, call, wait.times_out))
    })
}

fn receive<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    call: &Call,
    item: Option<Passed>,
    ticks: Option<Passed>,
) -> Option<Scalar> {
    let (wait, item) = (wait_for(machine, path, call, ticks), buffer_or_null(machine, item));
    let peeks = match call.arguments.get(3).map(|&peeks| machine.number_of(path, peeks)) {
        Some(peeks) => machine.only_value(path.at, peeks) != Some(0),
        None => call.name.contains("Peek"),
    };
    for_each_handle(machine, path, call[0], is_queue, |machine, path, region, object| {
        let is_mutex = matches!(object.class, Class::Mutex | Class::RecursiveMutex);
        let is_taken = is_mutex && check_mutex_call(machine, path, call, object.class) && !peeks;
        let (lock, is_recursive) =
            (is_taken.then(|| machine.lock_at(path, region, call[0].value)), call.name.ends_with("Recursive"));
        lock.filter(|_| wait.may_be_endless).into_iter().for_each(|lock| machine.check_order(path, lock, is_recursive));
        let is_own = is_recursive && lock.is_some_and(|lock| machine.holds(path, lock));
        machine.either(path, if is_own { Term::FALSE } else { wait.times_out }, |machine, path, fails| {
            match (object.class, lock) {
                _ if fails => {}
                (Class::Queue(bytes), _) => machine.with_buffer(path, object.channel, |machine, path, buffer| {
                    machine.domain.deliver(path.at, &mut path.memory, object.channel, buffer)?;
                    let from = start_of(machine, buffer);
                    machine.copy_bytes(path, item, from, bytes)
                })?,
                (_, Some(lock)) => machine.acquire(path, lock),
                _ => {}
            }
            Some(status(machine, call, !fails))
        })
    })
}
