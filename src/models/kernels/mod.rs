//! Models of kernels: FreeRTOS and POSIX threads. They model the API, and not the scheduler: any call that can fail
//! may, and any task that can run may. `docs/rtos.md` lists them.

mod calls;
mod posix;
mod queues;
mod scheduling;
mod services;

use super::externals::call_unknown_code;
use super::host::Host;
use super::model::{Call, Model, NOTHING, Run};
use crate::domains::Domain;
use crate::ir::{FunctionId, Type};
use crate::machine::{Passed, Path};
use crate::memory::Scalar;

pub use self::posix::call_stated_lock;

const FREE_RTOS: &str = "models stand in for the kernel, whose own code is not analysed; its assertions hold, each priority \
                         is below `configMAX_PRIORITIES`, and its critical sections keep out each handler that calls it";

fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    scheduling::find(name).or_else(|| queues::find(name)).or_else(|| services::find(name))
}

pub fn call_kernel<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    id: FunctionId,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    let name = host.program[id].name.as_str();
    if host.leaves_out() || calls::refuses_caching(host) {
        return None;
    }
    let mut call = Call::new(name, arguments, results, &host.program.target);
    let (posix, target) = (posix::find(name), &host.program.target);
    let is_posix = posix.is_some();
    let model = posix.or_else(|| find(name)).filter(|model| model.named_arguments(&call, target).is_some());
    let Some(model) = model.filter(|_| host.domain.has_tasks()) else {
        let how = if host.domain.has_tasks() { "" } else { ", in a function that is analysed on its own," };
        host.incomplete(path.at, &format!("this call of `{name}`{how}"));
        host.wait(path);
        return call_unknown_code(host, path, arguments, results);
    };
    for argument in &mut call.arguments {
        argument.value = host.initialized(path, argument.value, argument.source)?;
    }
    if !is_posix {
        host.ledger.assume("kernel", "FreeRTOS", FREE_RTOS);
        calls::check_caller(host, path, name);
    }
    let value = match model.run {
        Run::Plain(run) => run(host, path, &call),
        Run::Calling(run) => run(host, path, &call),
    }?;
    super::pass_survived_checks(host);
    Some(Vec::from_iter((value != NOTHING).then_some(value)))
}
