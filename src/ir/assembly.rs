//! Assembly, and what can be read from its text: the names in it, where it jumps, and what it does to the interrupt mask.

use super::{FunctionId, Operand, Register, Symbol, Target};

/// One `asm` statement, or the whole text of a naked function or of a file.
#[derive(Clone, Debug, Default)]
pub struct Assembly {
    pub results: Vec<Register>,
    pub template: String,
    pub inputs: Vec<Operand>,
    /// For each memory operand that it reads: which input is its address, and its size.
    pub read: Vec<(usize, u64)>,
    /// The address and size of each memory operand that it writes.
    pub written: Vec<(Operand, u64)>,
    pub clobbers_memory: bool,
    /// The functions that its text names only as the targets of branches.
    pub called: Vec<FunctionId>,
    /// The other functions and variables that its text names.
    pub named: Vec<Symbol>,
}

/// What an instruction does with PRIMASK, whose low bit masks interrupts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Masking {
    Set(bool),
    /// Into the result of this number.
    Read(usize),
    Write(Operand),
    /// It may clear the bit.
    Unknown,
}

/// Branches to a label, on Arm, RISC-V, AVR, MSP430 and x86.
const BRANCHES: &str = "b bl beq bne blx j jal call callq tail jmp rjmp rcall br";
/// Instructions that go where a register or the stack says, or that trap to code which may.
const INDIRECT: &str = "svc swi ecall mret sret reti eret rfe ijmp icall eijmp eicall jr jalr bx bxns blx blxns";
/// Their addresses stand in brackets, so an operand that stands alone is the value.
const STORES: &str = "str strh strb strd stl sw sh sb sd st sts std out outb outw outl csrw csrrw mcr";
const HINTS: &str = "nop wfi wfe sev yield clrex dmb dsb isb bkpt";
const DIRECTIVES: &str = ".syntax .align .balign .p2align .thumb .ltorg";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// One instruction or directive.
pub struct Statement<'a> {
    /// In lower case, without Thumb's `.n` and `.w`.
    pub mnemonic: String,
    pub operands: Vec<&'a str>,
}

impl<'a> Statement<'a> {
    fn parse(text: &'a str) -> Option<Statement<'a>> {
        let mut words = text.split([' ', '\t', ',']).filter(|word| !word.is_empty()).skip_while(|it| it.ends_with(':'));
        let first = words.next()?.rsplit(':').next()?.to_ascii_lowercase();
        let mnemonic = first.strip_suffix(".n").or(first.strip_suffix(".w")).unwrap_or(&first).to_owned();
        Some(Statement { mnemonic, operands: words.collect() })
    }

    pub fn is_branch(&self) -> bool {
        is_among(BRANCHES, &self.mnemonic)
    }

    /// The words of its operands that could be symbols.
    pub fn names(&self) -> impl Iterator<Item = &'a str> + '_ {
        let words = self.operands.iter().flat_map(|operand| operand.split(|letter| !is_in_name(letter)));
        words.filter(|word| word.starts_with(|letter: char| !letter.is_ascii_digit()))
    }

    fn is_return(&self) -> bool {
        self.mnemonic == "bx" && self.operands.iter().all(|operand| operand.eq_ignore_ascii_case("lr"))
    }

    fn switches_context(&self) -> bool {
        let target = self.operands.first().copied().unwrap_or_default();
        let is_load = ["mov", "mv", "ldr", "lw", "ld", "msr", "out"].contains(&&*self.mnemonic);
        (is_among(INDIRECT, &self.mnemonic) && !self.is_return())
            || (is_load
                && is_among("sp pc psp __SP_L__", target)
                && !self.operands.iter().any(|it| it.starts_with('=')))
            || (self.is_branch() && target.starts_with('*'))
    }
}

/// The number of the operand that a word such as `$1` or `${1:w}` stands for.
pub fn operand_number(word: &str) -> Option<usize> {
    word.strip_prefix('$')?.trim_matches(['{', '}']).parse().ok()
}

impl Assembly {
    /// That of a naked function. It may touch any memory, and its last `bx lr` is only the way back.
    pub fn of_function(template: String) -> Assembly {
        let mut assembly = Assembly { template, clobbers_memory: true, ..Assembly::default() };
        if assembly.statements().last().is_some_and(|last| last.is_return())
            && let Some(start) = assembly.template.to_ascii_lowercase().rfind("bx")
        {
            assembly.template.truncate(start);
        }
        assembly
    }

    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        let code = self.template.lines().map(|line| line.split('@').next().unwrap_or(line));
        let code = code.map(|line| line.split("//").next().unwrap_or(line));
        code.flat_map(|line| line.split(';')).filter_map(Statement::parse)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.called.iter().copied().map(Symbol::Function).chain(self.named.iter().copied())
    }

    pub fn has_label(&self, name: &str) -> bool {
        let labels = self.template.split(['\n', ';']).filter_map(|line| line.split_once(':'));
        labels.into_iter().any(|(label, _)| label.trim() == name)
    }

    /// Whether it may start code that it does not name, as a kernel's task switch does.
    pub fn switches_context(&self) -> bool {
        self.statements().any(|statement| statement.switches_context())
    }

    /// The inputs whose values it stores, which may be to a device register.
    pub fn stored_inputs(&self) -> impl Iterator<Item = usize> + '_ {
        let stores = self.statements().filter(|statement| is_among(STORES, &statement.mnemonic));
        let operands = stores.flat_map(|statement| statement.operands).filter_map(operand_number);
        operands.filter_map(|number| number.checked_sub(self.results.len() + self.written.len()))
    }

    /// Whether it only spins, as a default handler does.
    pub fn is_endless_loop(&self) -> bool {
        let is_jump = |statement: &Statement| statement.mnemonic == "b";
        self.statements().last().is_some_and(|last| is_jump(&last))
            && self.called.is_empty()
            && self.statements().all(|statement| is_jump(&statement) || self.effect(&statement).1)
    }

    /// What an Arm instruction does to the mask, and whether it is known to do nothing else but set registers.
    fn effect(&self, statement: &Statement) -> (Option<Masking>, bool) {
        let operands: Vec<String> = statement.operands.iter().map(|word| word.to_ascii_lowercase()).collect();
        let words: Vec<&str> = [&statement.mnemonic].into_iter().chain(&operands).map(String::as_str).collect();
        // Operands are numbered with those in memory among them.
        let numbered = |word: &str| operand_number(word).filter(|_| self.written.is_empty());
        match words[..] {
            ["cpsid", flags] => (flags.contains('i').then_some(Masking::Set(true)), true),
            ["cpsie", flags] => (flags.contains('i').then_some(Masking::Set(false)), true),
            ["mrs", to, "primask"] => (numbered(to).filter(|&to| to < self.results.len()).map(Masking::Read), true),
            ["msr", "primask", from] => {
                let input = numbered(from).and_then(|number| self.inputs.get(number.checked_sub(self.results.len())?));
                (Some(input.map_or(Masking::Unknown, |&input| Masking::Write(input))), true)
            }
            ["mrs", ..] | ["msr", "basepri" | "basepri_max" | "faultmask", _] => (None, true),
            ["rev" | "rev16" | "revsh" | "rbit" | "clz" | "ssat" | "usat" | "vmrs", ..] => (None, true),
            _ if is_among(HINTS, words[0]) || is_among(DIRECTIVES, words[0]) => (None, true),
            _ => {
                let may_unmask = words.iter().any(|word| word.contains("primask") || word.contains("cps"));
                (may_unmask.then_some(Masking::Unknown), false)
            }
        }
    }

    /// Whether it is known to touch no memory, whatever it says it clobbers.
    pub fn is_understood(&self, target: &Target) -> bool {
        // A breakpoint with arguments is a call to the debugger.
        let is_call = self.template.to_ascii_lowercase().contains("bkpt") && !self.inputs.is_empty();
        !is_call && self.statements().all(|statement| target.is_arm() && self.effect(&statement).1)
    }

    /// In order. Among instructions that are not understood, one that masks may be skipped and any register changed.
    pub fn maskings(&self, target: &Target) -> Vec<Masking> {
        let mut maskings = self.statements().filter_map(|statement| self.effect(&statement).0);
        if self.is_understood(target) {
            return maskings.collect();
        }
        Vec::from_iter(maskings.any(|masking| !matches!(masking, Masking::Read(_))).then_some(Masking::Unknown))
    }
}
