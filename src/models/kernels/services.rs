//! FreeRTOS: timers, event groups, and stream and message buffers. Bits and bytes that pass through may be any.

use super::super::buffers::{put_unknown, read_buffer, write_buffer};
use super::super::host::Host;
use super::super::model::{Call, Model, NOTHING, calling_model, model};
use super::calls::{
    allocating, any_status, check_handle, create, create_tasks, delete, for_each_handle, may_wake, wait_for,
};
use crate::domains::Domain;
use crate::ir::Type;
use crate::machine::{Class, Machine, Manner, NewTask, Passed, Path};
use crate::memory::Scalar;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "xTimerCreate" | "xTimerCreateStatic" => {
            calling_model("paapp|paappp>p", |host, path, call| new_timer(host, path, call))
        }
        "xTimerGenericCommand" | "xTimerGenericCommandFromTask" | "xTimerGenericCommandFromISR" => {
            model("paapa", |machine, path, call| command_timer(machine, path, call))
        }
        "pvTimerGetTimerID" => model("p>p", |machine, path, call| {
            for_each_handle(machine, path, call[0], is_timer, |machine, path, _, timer| {
                machine.receive_pointer(path, timer.channel)
            })
        }),
        "vTimerSetTimerID" => model("pp", |machine, path, call| {
            for_each_handle(machine, path, call[0], is_timer, |machine, path, _, timer| {
                machine.send_pointer(path, timer.channel, call[1].value).map(|()| machine.null())
            })
        }),
        "xTimerIsTimerActive" | "xTimerGetPeriod" | "xTimerGetExpiryTime" | "vTimerSetReloadMode" => {
            model("p*", |machine, path, call| check_handle(machine, path, call[0], is_timer).map(|()| NOTHING))
        }

        "xEventGroupCreate" | "xEventGroupCreateStatic" => {
            calling_model("|p>p", |host, path, call| create(host, path, call, Class::EventGroup))
        }
        "vEventGroupDelete" => model("p", |machine, path, call| delete(machine, path, call[0], is_group)),
        "xEventGroupWaitBits" | "xEventGroupSync" => model("paaa|paaaa", |machine, path, call| {
            wait_for(machine, path, call, call.arguments.last().copied());
            check_handle(machine, path, call[0], is_group).map(|()| NOTHING)
        }),
        "xEventGroupSetBits" | "xEventGroupClearBits" | "xEventGroupGetBitsFromISR" | "xEventGroupClearBitsFromISR" => {
            model("p|pa", |machine, path, call| check_handle(machine, path, call[0], is_group).map(|()| NOTHING))
        }
        "xEventGroupSetBitsFromISR" => model("pap", |machine, path, call| {
            check_handle(machine, path, call[0], is_group)?;
            may_wake(machine, path, call[2]).map(|()| any_status(machine, call))
        }),

        "xStreamBufferGenericCreate" | "xStreamBufferGenericCreateStatic" => {
            calling_model("zza*>p", |host, path, call| new_stream(host, path, call))
        }
        "vStreamBufferDelete" => model("p", |machine, path, call| delete(machine, path, call[0], is_stream)),
        "xStreamBufferSend" | "xStreamBufferSendFromISR" | "xStreamBufferReceive" | "xStreamBufferReceiveFromISR" => {
            model("ppza>z", |machine, path, call| transfer(machine, path, call))
        }
        "xStreamBufferBytesAvailable"
        | "xStreamBufferSpacesAvailable"
        | "xStreamBufferIsEmpty"
        | "xStreamBufferIsFull"
        | "xStreamBufferReset"
        | "xStreamBufferSetTriggerLevel"
        | "xStreamBufferNextMessageLengthBytes" => {
            model("p|pz", |machine, path, call| check_handle(machine, path, call[0], is_stream).map(|()| NOTHING))
        }
        _ => None,
    }
}

fn is_timer(class: Class) -> bool {
    class == Class::Timer
}

fn is_group(class: Class) -> bool {
    class == Class::EventGroup
}

fn is_stream(class: Class) -> bool {
    class == Class::Stream
}

/// Its callback counts as able to run from now on, whether or not the timer is started.
fn new_timer<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    allocating(host, path, call, 0, |machine, path| {
        let (timer, after) = (machine.new_kernel_object(Class::Timer), machine.scheduler());
        let handle = Passed::direct(machine.domain.pointer(timer, 0), Type::Pointer);
        machine.send_pointer(path, machine.tasks.objects[&timer].channel, call[3].value)?;
        let describe = |function| NewTask { function, manner: Manner::Service, priority: None, after, stack: None };
        create_tasks(machine, path, [call[4], handle], describe).map(|_| handle.value)
    })
}

fn command_timer<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    const DELETE: u64 = 5;
    const FIRST_FROM_HANDLER: u64 = 6;
    let command = machine.number_of(path, call[1]);
    let (least, most) = machine.bounds_of(path.at, command)?;
    if least < FIRST_FROM_HANDLER {
        if machine.running_handler().is_some() {
            super::calls::misuse(machine, path, "an interrupt handler gives a timer a command for tasks".to_owned());
        }
        wait_for(machine, path, call, Some(call[4]));
    }
    match (least..=most).contains(&DELETE) {
        true => _ = delete(machine, path, call[0], is_timer)?,
        false => check_handle(machine, path, call[0], is_timer)?,
    }
    may_wake(machine, path, call[3]).map(|()| any_status(machine, call))
}

fn new_stream<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let first_callback = if call.name.ends_with("Static") { 5 } else { 3 };
    for callback in call.arguments.iter().skip(first_callback) {
        if host.is_null(path, callback.value).as_bool() != Some(true) {
            host.incomplete(path.at, "the callback of a stream buffer");
        }
    }
    create(host, path, call, Class::Stream)
}

/// Moves any number of bytes up to the length.
fn transfer<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    match call[3].ty {
        Type::Pointer => may_wake(machine, path, call[3])?,
        _ => _ = wait_for(machine, path, call, Some(call[3])),
    }
    check_handle(machine, path, call[0], is_stream)?;
    let length = machine.number_of(path, call[2]);
    let count = machine.any_up_to(path, length)?;
    if call.name.contains("Send") {
        // An address among the bytes comes out as a plain number.
        let reached = machine.domain.targets(path.at, call[1].value.base).into_iter().filter(|it| !it.is_absolute());
        let held: Vec<_> = reached.flat_map(|region| machine.domain.held_from(&path.memory, region, 0)).collect();
        let reached = machine.domain.reachable(path.at, &path.memory, &held);
        machine.domain.expose(reached);
        read_buffer(machine, path, call[1], length)?;
    } else {
        write_buffer(machine, path, call[1], length, &mut |machine, path, span| {
            put_unknown(machine, path, span, count, 0)
        })?;
    }
    Some(machine.domain.number(count))
}
