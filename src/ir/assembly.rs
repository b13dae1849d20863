//! Assembly, and what can be read from its text on any processor: the names in it, and where it jumps.

use super::{Effect, FunctionId, Operand, Register, Symbol};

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
    /// What the platform has found it to do, in order.
    pub effects: Vec<Effect>,
    /// Whether it does nothing else but set its results, whatever it says it clobbers.
    pub is_understood: bool,
}

/// Branches to a label, on Arm, RISC-V, AVR, MSP430 and x86.
const BRANCHES: &str = "b bl beq bne blx j jal call callq tail jmp rjmp rcall br";
/// Instructions that go where a register or the stack says, or that trap to code which may.
const INDIRECT: &str = "svc swi ecall mret sret reti eret rfe ijmp icall eijmp eicall jr jalr bx bxns blx blxns";
/// Their addresses stand in brackets, so an operand that stands alone is the value.
const STORES: &str = "str strh strb strd stl sw sh sb sd st sts std out outb outw outl csrw csrrw mcr";

pub fn is_among(list: &str, word: &str) -> bool {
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
        !self.is_understood && self.statements().any(|statement| statement.switches_context())
    }

    /// The inputs whose values it stores, which may be to a device register.
    pub fn stored_inputs(&self) -> impl Iterator<Item = usize> + '_ {
        let stores = self.statements().filter(|statement| is_among(STORES, &statement.mnemonic));
        let operands = stores.flat_map(|statement| statement.operands).filter_map(operand_number);
        operands.filter_map(|number| number.checked_sub(self.results.len() + self.written.len()))
    }

    /// The result that a word of its text stands for.
    pub fn result_named(&self, word: &str) -> Option<usize> {
        // Operands are numbered with those in memory among them.
        operand_number(word).filter(|&number| self.written.is_empty() && number < self.results.len())
    }

    /// The input that a word of its text stands for.
    pub fn input_named(&self, word: &str) -> Option<Operand> {
        let number = operand_number(word).filter(|_| self.written.is_empty())?;
        self.inputs.get(number.checked_sub(self.results.len())?).copied()
    }
}
