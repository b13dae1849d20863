//! stdio.h without formats. Input may be anything, and any operation may fail.

use super::heap::STREAM;
use super::model::{Call, Model, NOTHING, model};
use super::system_calls::Need;
use super::variables::{STANDARD_STREAMS, STREAM_SIZE};
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Signedness, Term, Word};
use crate::memory::{Contents, Leaves, RegionId, RegionInfo, Scalar, Storage, Writes};
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::{Place, Request};
use crate::translate::calls::Passed;
use crate::translate::objects::Origin;
use crate::translate::state::{Path, Step};

pub const STDIN: usize = 0;
pub const STDOUT: usize = 1;
const STDERR: usize = 2;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    find_transfer(name).or_else(|| find_control(name))
}

fn find_transfer<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "getchar" => model(">i", |this, path, call| {
            this.use_standard_stream(path, STDIN).map(|()| this.any_signed(call.width, -1, 255))
        }),
        "getc" | "fgetc" => model("p>i", |this, path, call| {
            this.use_stream(path, call[0]).map(|()| this.any_signed(call.width, -1, 255))
        }),
        "putchar" => {
            model("i>i", |this, path, call| this.use_standard_stream(path, STDOUT).map(|()| this.echo(path, call[0])))
        }
        "putc" | "fputc" | "ungetc" => {
            model("ip>i", |this, path, call| this.use_stream(path, call[1]).map(|()| this.echo(path, call[0])))
        }
        "puts" => model("p>i", |this, path, call| {
            this.string_length(path, call[0], None)?;
            this.use_standard_stream(path, STDOUT).map(|()| this.any_status(call))
        }),
        "fputs" => model("pp>i", |this, path, call| {
            this.string_length(path, call[0], None)?;
            this.use_stream(path, call[1]).map(|()| this.any_status(call))
        }),
        "perror" => model("p>", |this, path, call| {
            this.unless_null(path, call[0], |this, path| this.string_length(path, call[0], None).map(drop))?;
            this.use_standard_stream(path, STDERR).map(|()| NOTHING)
        }),
        "fgets" => model("pip>p", |this, path, call| {
            this.use_stream(path, call[2])?;
            let size = this.number_of(path, call[1]);
            let (is_useless, zero) = (this.domain.below.op_constant(path.at, Op::Slt, size, 1), this.int(0));
            let size = this.domain.select(path.at, is_useless, zero, call[1].value);
            let size = this.length(path.at, size);
            this.read_line(path, call[0], size)
        }),
        "gets" => model("p>p", |this, path, call| {
            this.use_standard_stream(path, STDIN)?;
            let size = this.any_size(1);
            this.read_line(path, call[0], size)
        }),
        "fread" => model("pzzp>z", |this, path, call| this.read_items(path, call)),
        "fwrite" => model("pzzp>z", |this, path, call| {
            let (size, count) = (this.array_size(path, call[2], call[1]), this.number_of(path, call[2]));
            this.read_buffer(path, call[0], size)?;
            this.use_stream(path, call[3])?;
            this.any_up_to(path, count).map(|written| this.domain.number(written))
        }),
        _ => None,
    }
}

fn find_control<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "fopen" | "fopen64" => model("pp>p", |this, path, call| this.open_stream(path, call)),
        "fdopen" => model("ip>p", |this, path, call| this.open_stream(path, call)),
        "tmpfile" | "tmpfile64" => model(">p", |this, path, call| this.open_stream(path, call)),
        "fclose" => model("p>i", |this, path, call| {
            this.use_stream(path, call[0])?;
            this.for_each_target(path, call[0].value.base, &mut |this, path, region| {
                if this.is_stream(region) {
                    this.domain.release(&mut path.memory, region);
                }
                Some(Vec::new())
            })?;
            Some(this.any_signed(call.width, -1, 0))
        }),
        "fflush" => model("p>i", |this, path, call| {
            this.unless_null(path, call[0], |this, path| this.use_stream(path, call[0]))?;
            Some(this.any_signed(call.width, -1, 0))
        }),
        "feof" | "ferror" | "clearerr" | "rewind" => {
            model("p", |this, path, call| this.use_stream(path, call[0]).map(|()| NOTHING))
        }
        "fileno" | "ftell" | "ftello" => {
            model("p>l", |this, path, call| this.use_stream(path, call[0]).map(|()| this.any_status(call)))
        }
        "fseek" | "fseeko" => model("pli>i", |this, path, call| {
            this.use_stream(path, call[0]).map(|()| this.any_signed(call.width, -1, 0))
        }),
        "setvbuf" => model("ppiz>i", |this, path, call| {
            let size = this.number_of(path, call[3]);
            this.lend_buffer(path, call, size)
        }),
        "setbuf" => model("pp>", |this, path, call| {
            // `BUFSIZ` is glibc's, or else that of picolibc, newlib or musl.
            let is_glibc = this.program.target.triple.contains("linux-gnu");
            let size = if is_glibc { this.size(8192) } else { this.any_count(512, 1024) };
            this.lend_buffer(path, call, size)
        }),
        "remove" => model("p>i", |this, path, call| this.check_strings(path, call).map(|()| NOTHING)),
        "rename" => model("pp>i", |this, path, call| this.check_strings(path, call).map(|()| NOTHING)),
        _ => None,
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn or_end_of_file(&mut self, path: &Path, result: Scalar) -> Scalar {
        let (fails, end_of_file) = (self.perhaps(), self.int(-1));
        self.domain.select(path.at, fails, end_of_file, result)
    }

    fn any_status(&mut self, call: &Call) -> Scalar {
        self.any_signed(call.width, -1, Word::signed_max(call.width))
    }

    fn echo(&mut self, path: &Path, character: Passed) -> Scalar {
        let byte = self.byte_of(path, character);
        let width = self.int_width();
        let byte = self.domain.below.resize(path.at, byte, width, Signedness::Unsigned);
        let byte = self.domain.number(byte);
        self.or_end_of_file(path, byte)
    }

    fn is_stream(&self, region: RegionId) -> bool {
        match self.origin(region) {
            Some(Origin::Library(name)) => STANDARD_STREAMS.iter().any(|stream| stream.1 == name),
            Some(Origin::Allocation(_, part)) => part == STREAM,
            _ => false,
        }
    }

    /// Checks that a stream is open, and changes its state.
    pub(super) fn use_stream(&mut self, path: &mut Path, stream: Passed) -> Option<()> {
        self.make_system_calls(path, Need::InputAndOutput);
        self.change_stream(path, stream)
    }

    fn change_stream(&mut self, path: &mut Path, stream: Passed) -> Option<()> {
        let request = Request::read(stream, self.size(1));
        let mut effect = |this: &mut Self, path: &mut Path, place| {
            let Place::Object(span) = place else { return Some(Vec::new()) };
            let is_stream = if this.is_stream(span.region) {
                this.domain.clobber(path.at, &mut path.memory, span.region, Leaves::All);
                this.domain.below.is_zero(path.at, span.offset)
            } else {
                // With picolibc a program makes its own streams, which hold the functions that do the work.
                let reached = this.domain.reachable(path.at, &path.memory, &[stream.value]);
                let has_callbacks = !this.callbacks_among(reached.into_iter()).is_empty();
                if has_callbacks {
                    this.call_back_for_stream(path, stream)?;
                }
                if has_callbacks { Term::TRUE } else { this.perhaps() }
            };
            this.check(path, Kind::InvalidPointer, is_stream, |this: &mut Self, _, _| {
                format!("{} is not known to point to a stream", this.name_or(stream.source, "the pointer"))
            })?;
            Some(Vec::new())
        };
        self.access(path, request, &mut effect).map(drop)
    }

    /// Calls the functions in a stream of the program's any number of times. Each takes the stream, perhaps after a
    /// character.
    fn call_back_for_stream(&mut self, path: &mut Path, stream: Passed) -> Option<()> {
        let message = "a stream that the program makes is changed only by the functions that it holds";
        self.ledger.assume("library", "streams of the program", message);
        let (site, reached) = (self.site, self.domain.reachable(path.at, &path.memory, &[stream.value]));
        let callbacks = self.callbacks_among(reached.into_iter());
        // The call itself may start another loop, which must not be taken for this one.
        self.contexts.enter(Step::Round(site, STREAM));
        self.repeat(path, &mut |this, path| {
            let mut call = |this: &mut Self, path: &mut Path, case: usize| {
                let signature = &this.program[callbacks[case]].signature;
                let mut arguments = this.unknown_arguments(&signature.parameters);
                if let ([Type::Pointer] | [Type::Int(_), Type::Pointer], Some(last)) =
                    (&signature.parameters[..], arguments.last_mut())
                {
                    last.value = stream.value;
                }
                this.call_function(path, callbacks[case], &arguments, &signature.results).map(|_| Vec::new())
            };
            this.any_case(path, callbacks.len(), &mut call).map(drop)
        });
        self.contexts.leave();
        Some(())
    }

    /// The stream is the one that its variable points to now, if the program can see that.
    pub(super) fn use_standard_stream(&mut self, path: &mut Path, which: usize) -> Option<()> {
        self.make_system_calls(path, if which == 0 { Need::InputAndOutput } else { Need::Output });
        let Some((holder, offset)) = self.library.stream_holders[which] else { return Some(()) };
        let stream = self.pointer_field(path, holder, offset)?;
        self.change_stream(path, Passed::direct(stream, Type::Pointer))
    }

    fn check_strings(&mut self, path: &mut Path, call: &Call) -> Option<()> {
        let mut strings = call.arguments.iter().filter(|argument| argument.ty == Type::Pointer);
        strings.try_for_each(|&text| self.string_length(path, text, None).map(drop))
    }

    fn open_stream(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        self.check_strings(path, call)?;
        self.make_system_calls(path, Need::Output);
        let info = RegionInfo::new(Storage::Heap, (self.domain.pointer_width / 8).into(), STREAM_SIZE);
        let size = self.size(STREAM_SIZE);
        let stream = self.allocate(path, STREAM, info, size, Contents::Unknown);
        let (stream, fails) = (self.domain.pointer(stream, 0), self.perhaps());
        Some(self.null_if(path, fails, stream))
    }

    /// C leaves the contents of such a buffer indeterminate from now on.
    fn lend_buffer(&mut self, path: &mut Path, call: &Call, size: Term) -> Option<Scalar> {
        self.use_stream(path, call[0])?;
        let byte = self.domain.uninitialized(8);
        self.unless_null(path, call[1], |this, path| {
            let message = "a buffer that is given to a stream outlives the stream, and the program leaves it alone";
            this.ledger.assume("library", call.name, message);
            this.fill(path, Request::write(call[1], size), byte)
        })?;
        Some(NOTHING)
    }

    /// Reads fewer than `size` characters, which may be zeros. One that fails may leave some, without a terminator.
    fn read_line(&mut self, path: &mut Path, to: Passed, size: Term) -> Option<Scalar> {
        let (least, most) = self.bounds_of(path.at, size)?;
        let (length, has_input) = (self.any_count(0, most.saturating_sub(1)), self.perhaps());
        let has_room = self.domain.below.op(path.at, Op::Ult, length, size);
        let succeeds = self.domain.below.op(path.at, Op::And, has_input, has_room);
        self.write_buffer(path, to, size, &mut |this, path, span| {
            this.assume(path, has_room, true)?;
            this.either(path, has_input, |this, path, has_input| {
                // `fgets` keeps the newline, so it gives an empty line only if there is no room.
                if has_input && least > 1 {
                    let zero = this.size(0);
                    this.assume_less(path, zero, length)?;
                }
                this.put_unknown(path, span, length, 0)?;
                if has_input {
                    this.put_terminator(path, span, length)?;
                }
                Some(NOTHING)
            })
            .map(drop)
        })?;
        self.remember_string(path, to.value, succeeds, length, false);
        self.either(path, succeeds, |this, _, succeeds| Some(if succeeds { to.value } else { this.null() }))
    }

    fn read_items(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        self.use_stream(path, call[3])?;
        let (size, wanted) = (self.array_size(path, call[2], call[1]), self.number_of(path, call[2]));
        let count = self.any_up_to(path, wanted)?;
        let is_short = self.domain.below.op(path.at, Op::Ult, count, wanted);
        self.write_buffer(path, call[0], size, &mut |this, path, span| {
            this.either(path, is_short, |this, path, is_short| {
                let length = if is_short { this.any_up_to(path, size)? } else { size };
                this.put_unknown(path, span, length, 0).map(|()| NOTHING)
            })
            .map(drop)
        })?;
        Some(self.domain.number(count))
    }
}
