//! `laf-llvm generate`: the files that go with the program, so that the binary alone is a whole installation.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, Command, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

use super::output::Destination;
use super::{Outcome, Refusal};
use crate::llvm::{clang, plugin};

#[derive(Args)]
pub struct Options {
    /// What to write
    #[arg(value_enum)]
    what: What,

    /// The major version of the clang that will load the plugin [default: that of laf-llvm's own LLVM]
    #[arg(long, value_name = "VERSION")]
    llvm: Option<u32>,

    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum What {
    /// laf.h, for assumptions and assertions
    Header,
    /// LafLlvm.cmake, which defines `laf_llvm_check`
    Cmake,
    /// laf-llvm.mk, which adds the goal `laf-check`
    Make,
    /// The pass plugin for clang and opt, compiled on the spot
    Plugin,
    /// The manual page
    Man,
    /// Completions for bash
    Bash,
    /// Completions for zsh
    Zsh,
    /// Completions for fish
    Fish,
}

/// `command` describes the whole command line.
pub fn run(options: &Options, command: Command) -> Result<Outcome, Refusal> {
    let destination = Destination::new(options.output.as_deref(), &[])?;
    let is_terminal = matches!(destination, Destination::Standard) && io::stdout().is_terminal();
    let bytes = match options.what {
        What::Plugin if is_terminal => return Err("the plugin is a binary file; name it, as with `-o laf.so`".into()),
        What::Plugin => plugin::build(options.llvm)?,
        _ if options.llvm.is_some() => return Err("--llvm is only for `generate plugin`; leave it out".into()),
        What::Header => clang::HEADER.into(),
        What::Cmake => include_bytes!("../../integrations/LafLlvm.cmake").into(),
        What::Make => include_bytes!("../../integrations/laf-llvm.mk").into(),
        What::Man => manual(command)?,
        What::Bash => completions(Shell::Bash, command),
        What::Zsh => completions(Shell::Zsh, command),
        What::Fish => completions(Shell::Fish, command),
    };
    destination.write(|out| out.write_all(&bytes))?;
    Ok(Outcome::Clean)
}

fn completions(shell: Shell, mut command: Command) -> Vec<u8> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    // For bash, clap_complete 4.6 spells a hyphen in the name in two ways, and then misses its own subcommands.
    String::from_utf8_lossy(&script).replace("laf__subcmd__llvm", "laf__llvm").into_bytes()
}

/// One page, with a section for each subcommand. Options that are listed already are not repeated.
fn manual(command: Command) -> io::Result<Vec<u8>> {
    let (main, mut page) = (Man::new(command.clone()), Vec::new());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    writeln!(page, ".SH SYNOPSIS\n.nf")?;
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let subcommands = || command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()).cloned();
    for mut each in [command.clone()].into_iter().chain(subcommands()) {
        let usage = each.render_usage().to_string();
        writeln!(page, "{}", escaped(usage.lines().next().unwrap_or_default().trim_start_matches("Usage: ")))?;
    }
    writeln!(page, ".fi")?;
    main.render_description_section(&mut page)?;
    main.render_options_section(&mut page)?;
    for subcommand in subcommands() {
        let about = subcommand.get_about().map(ToString::to_string).unwrap_or_default();
        writeln!(page, ".SH \"COMMAND {}\"\n{}", subcommand.get_name().to_uppercase(), escaped(&about))?;
        let analyses = ["build", "init"].contains(&subcommand.get_name());
        if analyses {
            writeln!(page, ".PP\nIt takes the options above too.")?;
        }
        let own = subcommand.mut_args(|argument| {
            let is_shared = |other: &clap::Arg| {
                other.get_id() == argument.get_id()
                    && (analyses || argument.is_global_set() || other.get_id() == "help")
            };
            let is_hidden = argument.is_hide_set() || command.get_arguments().any(is_shared);
            argument.hide(is_hidden)
        });
        let mut options = Vec::new();
        Man::new(own).render_options_section(&mut options)?;
        page.extend(String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "").bytes());
    }
    let ending = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(page, ".SH \"EXIT STATUS\"\n{}", escaped(&ending))?;
    writeln!(page, ".SH \"SEE ALSO\"\nThe manual, which the Debian package puts in /usr/share/doc/laf\\-llvm.")?;
    Ok(page)
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}
