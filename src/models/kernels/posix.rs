//! POSIX threads, and the locks of a kernel that `laf.toml` describes.
//!
//! A mutex is known by its address. Its bytes are neither read nor written.

use super::super::model::{Call, Model, model};
use super::calls::{create_tasks, for_each_handle, give_back, refuses_caching};
use crate::domains::Domain;
use crate::ir::{FunctionId, Type};
use crate::laf::Term;
use crate::machine::{BYTEWISE, Cases, Class, Lock, Machine, Manner, NewTask, Passed, Path, Request};
use crate::memory::Scalar;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "pthread_create" => model("pppp>i", |machine, path, call| create(machine, path, call)),
        "pthread_join" => model("ap>i", |machine, path, call| join(machine, path, call)),
        "pthread_detach" => model("a>i", |machine, _, _| Some(machine.int(0))),
        "pthread_exit" => model("p", |machine, path, call| {
            let task = machine.tasks.all[&machine.running_task()?];
            machine.send_pointer(path, task.result, call[0].value).and(None)
        }),
        "pthread_mutex_lock" => model("p>i", |machine, path, call| {
            check_object(machine, path, call[0])?;
            take(machine, path, call[0]).map(|()| machine.int(0))
        }),
        "pthread_mutex_trylock" | "pthread_mutex_timedlock" => model("p|pp>i", |machine, path, call| {
            call.arguments.iter().try_for_each(|&object| check_object(machine, path, object))?;
            machine.wait(path);
            may_fail(machine, path, |machine, path| for_each_lock(machine, path, call[0], Machine::acquire))
        }),
        "pthread_mutex_unlock" => model("p>i", |machine, path, call| {
            check_object(machine, path, call[0])?;
            give(machine, path, call[0], true).map(|()| machine.int(0))
        }),
        "pthread_cond_wait" | "pthread_cond_timedwait" => model("pp|ppp>i", |machine, path, call| {
            call.arguments.iter().try_for_each(|&object| check_object(machine, path, object))?;
            give(machine, path, call[1], true)?;
            take(machine, path, call[1])?;
            Some(if call.arguments.len() == 2 { machine.int(0) } else { machine.any_signed(call.width, 0, 255) })
        }),
        "pthread_cond_signal" | "pthread_cond_broadcast" => {
            model("p>i", |machine, path, call| check_object(machine, path, call[0]).map(|()| machine.int(0)))
        }
        "pthread_mutex_init" | "pthread_mutex_destroy" | "pthread_cond_init" | "pthread_cond_destroy" => {
            model("p|pp>i", |machine, path, call| {
                check_object(machine, path, call[0]).map(|()| machine.any_signed(call.width, 0, 255))
            })
        }
        "sem_init" | "sem_destroy" | "sem_wait" | "sem_trywait" | "sem_post" => model("p*>i", |machine, path, call| {
            check_object(machine, path, call[0])?;
            machine.wait(path);
            super::super::variables::forget_errno(machine, path);
            Some(machine.any_signed(call.width, -1, 0))
        }),
        _ => None,
    }
}

/// Its size depends on the C library, and is at least that of an `int`.
fn check_object<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, object: Passed) -> Option<()> {
    let bytes = machine.size((machine.int_width() / 8).into());
    machine.access(path, Request::read(object, bytes), &mut |_, _, _| Some(Vec::new())).map(drop)
}

/// Gives zero after `effect`, or else the number of an error.
fn may_fail<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    mut effect: impl FnMut(&mut Machine<'p, D>, &mut Path) -> Option<()>,
) -> Option<Scalar> {
    let fails = machine.perhaps();
    machine.either(path, fails, |machine, path, fails| match fails {
        true => Some(machine.any_signed(machine.int_width(), 1, 255)),
        false => effect(machine, path).map(|()| machine.int(0)),
    })
}

fn create<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    if machine.program.globals.iter().any(|global| global.is_thread_local) {
        machine.incomplete(path.at, "a second thread in a program with thread-local variables");
    }
    let message = "`pthread_create` succeeds where its result is not used";
    let describe = |function| NewTask { function, manner: Manner::Joinable, priority: None, after: None, stack: None };
    let start = |machine: &mut Machine<'_, D>, path: &mut Path| {
        let handle = create_tasks(machine, path, [call[2], call[3]], describe)?;
        machine.store(path, call[0].value, call[0].source, handle, BYTEWISE)
    };
    if is_result_used(machine) {
        return may_fail(machine, path, start);
    }
    machine.ledger.assume("kernel", "pthread_create", message);
    start(machine, path).map(|()| machine.int(0))
}

fn is_result_used<D: Domain>(machine: &Machine<'_, D>) -> bool {
    let Some(body) = &machine.program[machine.site.function].body else { return true };
    let Some(call) = body[machine.site.block].instructions.get(machine.site.instruction as usize) else { return true };
    let is_result =
        |operand: crate::ir::Operand| operand.register().is_some_and(|it| call.kind.results().contains(&it));
    body.blocks.iter().any(|block| {
        block.instructions.iter().any(|it| it.kind.operands().any(is_result))
            || block.terminator.operands().iter().copied().any(is_result)
    })
}

fn join<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    for_each_handle(
        machine,
        path,
        call[0],
        |class| matches!(class, Class::Task(_)),
        |machine, path, _, object| {
            let result = match object.class {
                Class::Task(Some(task)) => {
                    machine.join_task(path, task);
                    // One that is cancelled gives no result of its own.
                    let is_cancelled = machine.program.functions.iter().any(|it| it.name == "pthread_cancel");
                    let channel = machine.tasks.all[&task].result;
                    if is_cancelled { machine.any_word() } else { machine.receive_pointer(path, channel)? }
                }
                _ => machine.any_word(),
            };
            give_back(machine, path, call[1], result).map(|()| machine.int(0))
        },
    )
}

fn for_each_lock<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    pointer: Passed,
    mut effect: impl FnMut(&mut Machine<'p, D>, &mut Path, Lock),
) -> Option<()> {
    let results = machine.for_each_target(path, pointer.value.base, &mut |machine, path, region| {
        let lock = machine.lock_at(path, region, pointer.value);
        effect(machine, path, lock);
        Some(Vec::new())
    });
    results.map(drop)
}

fn take_lock<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, lock: Lock) {
    machine.check_order(path, lock, false);
    machine.wait(path);
    machine.acquire(path, lock);
}

fn take<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, mutex: Passed) -> Option<()> {
    for_each_lock(machine, path, mutex, take_lock)
}

fn give<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, mutex: Passed, must_hold: bool) -> Option<()> {
    for_each_lock(machine, path, mutex, |machine, path, lock| machine.release(path, lock, must_hold))
}

/// `like = "lock"` and `like = "unlock"`. The first argument tells the lock, if there is one.
pub fn call_stated_lock<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    (id, takes): (FunctionId, bool),
    arguments: &[Passed],
) -> Option<()> {
    if !machine.domain.has_tasks() || machine.running_handler().is_some() {
        return Some(());
    } else if refuses_caching(machine) {
        return None;
    }
    let number = match arguments.first() {
        Some(&first) if first.ty == Type::Pointer => {
            return if takes { take(machine, path, first) } else { give(machine, path, first, false) };
        }
        Some(&first) => Some(machine.number_of(path, first)),
        None => None::<Term>,
    };
    let lock = Lock::Numbered(id, number.map_or(Some(0), |number| machine.only_value(path.at, number)));
    if takes {
        take_lock(machine, path, lock)
    } else {
        machine.release(path, lock, false)
    }
    Some(())
}
