//! stdio.h without formats. Input may be anything, and any operation may fail.

use super::buffers::{put_terminator, put_unknown, read_buffer, write_buffer};
use super::host::Host;
use super::model::{Call, Model, NOTHING, calling_model, model};
use super::search::string_length;
use super::strings::byte_of;
use super::system_calls::{Need, make_system_calls};
use super::variables::{STANDARD_STREAMS, STREAM_SIZE, pointer_field};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Signedness, Term, Word};
use crate::machine::{Cases, Machine, Object, Part, Passed, Path, Place, Request, Step, remember_string};
use crate::memory::{Contents, Leaves, RegionId, RegionInfo, Scalar, Storage, Writes};

pub const STDIN: usize = 0;
pub const STDOUT: usize = 1;
const STDERR: usize = 2;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    find_transfer(name).or_else(|| find_control(name))
}

fn find_transfer<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "getchar" => calling_model(">i", |host, path, call| {
            use_standard_stream(host, path, STDIN).map(|()| host.any_signed(call.width, -1, 255))
        }),
        "getc" | "fgetc" => calling_model("p>i", |host, path, call| {
            use_stream(host, path, call[0]).map(|()| host.any_signed(call.width, -1, 255))
        }),
        "putchar" => calling_model("i>i", |host, path, call| {
            use_standard_stream(host, path, STDOUT).map(|()| echo(host, path, call[0]))
        }),
        "putc" | "fputc" | "ungetc" => calling_model("ip>i", |host, path, call| {
            use_stream(host, path, call[1]).map(|()| echo(host, path, call[0]))
        }),
        "puts" => calling_model("p>i", |host, path, call| {
            string_length(host, path, call[0], None)?;
            use_standard_stream(host, path, STDOUT).map(|()| any_status(host, call))
        }),
        "fputs" => calling_model("pp>i", |host, path, call| {
            string_length(host, path, call[0], None)?;
            use_stream(host, path, call[1]).map(|()| any_status(host, call))
        }),
        "perror" => calling_model("p>", |host, path, call| {
            host.unless_null(path, call[0], |host, path| string_length(host, path, call[0], None).map(drop))?;
            use_standard_stream(host, path, STDERR).map(|()| NOTHING)
        }),
        "fgets" => calling_model("pip>p", |host, path, call| {
            use_stream(host, path, call[2])?;
            let size = host.number_of(path, call[1]);
            let (is_useless, zero) = (host.domain.below.op_constant(path.at, Op::Slt, size, 1), host.int(0));
            let size = host.domain.select(path.at, is_useless, zero, call[1].value);
            let size = host.length(path.at, size);
            read_line(host, path, call[0], size)
        }),
        "gets" => calling_model("p>p", |host, path, call| {
            use_standard_stream(host, path, STDIN)?;
            let size = host.any_size(1);
            read_line(host, path, call[0], size)
        }),
        "fread" => calling_model("pzzp>z", |host, path, call| read_items(host, path, call)),
        "fwrite" => calling_model("pzzp>z", |host, path, call| {
            let (size, count) = (host.array_size(path, call[2], call[1]), host.number_of(path, call[2]));
            read_buffer(host, path, call[0], size)?;
            use_stream(host, path, call[3])?;
            host.any_up_to(path, count).map(|written| host.domain.number(written))
        }),
        _ => None,
    }
}

fn find_control<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "fopen" | "fopen64" => calling_model("pp>p", |host, path, call| open_stream(host, path, call)),
        "fdopen" => calling_model("ip>p", |host, path, call| open_stream(host, path, call)),
        "tmpfile" | "tmpfile64" => calling_model(">p", |host, path, call| open_stream(host, path, call)),
        "fclose" => calling_model("p>i", |host, path, call| {
            use_stream(host, path, call[0])?;
            host.for_each_target(path, call[0].value.base, &mut |host, path, region| {
                if is_stream(host, region) {
                    host.domain.release(&mut path.memory, region);
                }
                Some(Vec::new())
            })?;
            Some(host.any_signed(call.width, -1, 0))
        }),
        "fflush" => calling_model("p>i", |host, path, call| {
            host.unless_null(path, call[0], |host, path| use_stream(host, path, call[0]))?;
            Some(host.any_signed(call.width, -1, 0))
        }),
        "feof" | "ferror" | "clearerr" | "rewind" => {
            calling_model("p", |host, path, call| use_stream(host, path, call[0]).map(|()| NOTHING))
        }
        "fileno" | "ftell" | "ftello" => {
            calling_model("p>l", |host, path, call| use_stream(host, path, call[0]).map(|()| any_status(host, call)))
        }
        "fseek" | "fseeko" => calling_model("pli>i", |host, path, call| {
            use_stream(host, path, call[0]).map(|()| host.any_signed(call.width, -1, 0))
        }),
        "setvbuf" => calling_model("ppiz>i", |host, path, call| {
            let size = host.number_of(path, call[3]);
            lend_buffer(host, path, call, size)
        }),
        "setbuf" => calling_model("pp>", |host, path, call| {
            // `BUFSIZ` is glibc's, or else that of picolibc, newlib or musl.
            let is_glibc = host.program.target.triple.contains("linux-gnu");
            let size = if is_glibc { host.size(8192) } else { host.any_count(512, 1024) };
            lend_buffer(host, path, call, size)
        }),
        "remove" => model("p>i", |machine, path, call| check_strings(machine, path, call).map(|()| NOTHING)),
        "rename" => model("pp>i", |machine, path, call| check_strings(machine, path, call).map(|()| NOTHING)),
        _ => None,
    }
}

pub fn or_end_of_file<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, result: Scalar) -> Scalar {
    let (fails, end_of_file) = (machine.perhaps(), machine.int(-1));
    machine.domain.select(path.at, fails, end_of_file, result)
}

fn any_status<D: Domain>(machine: &mut Machine<'_, D>, call: &Call) -> Scalar {
    machine.any_signed(call.width, -1, Word::signed_max(call.width))
}

fn echo<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, character: Passed) -> Scalar {
    let byte = byte_of(machine, path, character);
    let width = machine.int_width();
    let byte = machine.domain.below.resize(path.at, byte, width, Signedness::Unsigned);
    let byte = machine.domain.number(byte);
    or_end_of_file(machine, path, byte)
}

fn is_stream<D: Domain>(machine: &Machine<'_, D>, region: RegionId) -> bool {
    match machine.object(region) {
        Some(Object::Library(name)) => STANDARD_STREAMS.iter().any(|stream| stream.1 == name),
        Some(Object::Allocation(_, part)) => part == Part::Stream,
        _ => false,
    }
}

/// Checks that a stream is open, and changes its state.
pub fn use_stream<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, stream: Passed) -> Option<()> {
    make_system_calls(host, path, Need::InputAndOutput);
    change_stream(host, path, stream)
}

fn change_stream<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, stream: Passed) -> Option<()> {
    let request = Request::read(stream, host.size(1));
    let mut has_own_functions = false;
    let mut effect = |machine: &mut Machine<'_, D>, path: &mut Path, place| {
        let Place::Object(span) = place else { return Some(Vec::new()) };
        let is_stream = if is_stream(machine, span.region) {
            machine.domain.clobber(path.at, &mut path.memory, span.region, Leaves::All);
            machine.domain.below.is_zero(path.at, span.offset)
        } else {
            // With picolibc a program makes its own streams, which hold the functions that do the work.
            let reached = machine.domain.reachable(path.at, &path.memory, &[stream.value]);
            let has_callbacks = !machine.callbacks_among(reached.into_iter()).is_empty();
            has_own_functions |= has_callbacks;
            if has_callbacks { Term::TRUE } else { machine.perhaps() }
        };
        machine.check(path, Kind::InvalidPointer, is_stream, |machine, _, _| {
            format!("{} is not known to point to a stream", machine.name_or(stream.source, "the pointer"))
        })?;
        Some(Vec::new())
    };
    host.access(path, request, &mut effect)?;
    if has_own_functions { call_back_for_stream(host, path, stream) } else { Some(()) }
}

/// Calls the functions in a stream of the program's any number of times. Each takes the stream, perhaps after a
/// character.
fn call_back_for_stream<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, stream: Passed) -> Option<()> {
    let message = "a stream that the program makes is changed only by the functions that it holds";
    host.ledger.assume("library", "streams of the program", message);
    let (site, reached) = (host.site, host.domain.reachable(path.at, &path.memory, &[stream.value]));
    let callbacks = host.callbacks_among(reached.into_iter());
    // The call itself may start another loop, which must not be taken for this one.
    host.contexts.enter(Step::StreamCallbacks(site));
    host.repeat(path, &mut |host, path| {
        let outcome = host.any_case(path, callbacks.len(), &mut |host, path, case| {
            let signature = &host.program[callbacks[case]].signature;
            let mut arguments = host.unknown_arguments(&signature.parameters);
            if let ([Type::Pointer] | [Type::Int(_), Type::Pointer], Some(last)) =
                (&signature.parameters[..], arguments.last_mut())
            {
                last.value = stream.value;
            }
            host.call_function(path, callbacks[case], &arguments, &signature.results).map(|_| Vec::new())
        });
        outcome.map(drop)
    });
    host.contexts.leave();
    Some(())
}

/// The stream is the one that its variable points to now, if the program can see that.
pub fn use_standard_stream<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, which: usize) -> Option<()> {
    make_system_calls(host, path, if which == 0 { Need::InputAndOutput } else { Need::Output });
    let Some((holder, offset)) = host.library.stream_holders[which] else { return Some(()) };
    let stream = pointer_field(host, path, holder, offset)?;
    change_stream(host, path, Passed::direct(stream, Type::Pointer))
}

fn check_strings<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<()> {
    let mut strings = call.arguments.iter().filter(|argument| argument.ty == Type::Pointer);
    strings.try_for_each(|&text| string_length(machine, path, text, None).map(drop))
}

fn open_stream<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    check_strings(host, path, call)?;
    make_system_calls(host, path, Need::Output);
    let info = RegionInfo::new(Storage::Heap, (host.domain.pointer_width / 8).into(), STREAM_SIZE);
    let size = host.size(STREAM_SIZE);
    let stream = host.allocate(path, Part::Stream, info, size, Contents::Unknown);
    let (stream, fails) = (host.domain.pointer(stream, 0), host.perhaps());
    Some(host.null_if(path, fails, stream))
}

/// C leaves the contents of such a buffer indeterminate from now on.
fn lend_buffer<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call, size: Term) -> Option<Scalar> {
    use_stream(host, path, call[0])?;
    let byte = host.domain.uninitialized(8);
    host.unless_null(path, call[1], |host, path| {
        let message = "a buffer that is given to a stream outlives the stream, and the program leaves it alone";
        host.ledger.assume("library", call.name, message);
        host.fill(path, Request::write(call[1], size), byte)
    })?;
    Some(NOTHING)
}

/// Reads fewer than `size` characters, which may be zeros. One that fails may leave some, without a terminator.
fn read_line<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, to: Passed, size: Term) -> Option<Scalar> {
    let (least, most) = machine.bounds_of(path.at, size)?;
    let (length, has_input) = (machine.any_count(0, most.saturating_sub(1)), machine.perhaps());
    let has_room = machine.domain.below.op(path.at, Op::Ult, length, size);
    let succeeds = machine.domain.below.op(path.at, Op::And, has_input, has_room);
    write_buffer(machine, path, to, size, &mut |machine, path, span| {
        machine.assume(path, has_room, true)?;
        machine
            .either(path, has_input, |machine, path, has_input| {
                // `fgets` keeps the newline, so it gives an empty line only if there is no room.
                if has_input && least > 1 {
                    let zero = machine.size(0);
                    machine.assume_less(path, zero, length)?;
                }
                put_unknown(machine, path, span, length, 0)?;
                if has_input {
                    put_terminator(machine, path, span, length)?;
                }
                Some(NOTHING)
            })
            .map(drop)
    })?;
    remember_string(machine, path, to.value, succeeds, length, false);
    machine.either(path, succeeds, |machine, _, succeeds| Some(if succeeds { to.value } else { machine.null() }))
}

fn read_items<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    use_stream(host, path, call[3])?;
    let (size, wanted) = (host.array_size(path, call[2], call[1]), host.number_of(path, call[2]));
    let count = host.any_up_to(path, wanted)?;
    let is_short = host.domain.below.op(path.at, Op::Ult, count, wanted);
    write_buffer(host, path, call[0], size, &mut |machine, path, span| {
        machine
            .either(path, is_short, |machine, path, is_short| {
                let length = if is_short { machine.any_up_to(path, size)? } else { size };
                put_unknown(machine, path, span, length, 0).map(|()| NOTHING)
            })
            .map(drop)
    })?;
    Some(host.domain.number(count))
}
