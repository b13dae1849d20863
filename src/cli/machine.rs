//! The options that describe the machine.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;

use super::Refusal;
use crate::capture::Artifacts;
use crate::platform::Description;
use crate::platform::chip::Chip;
use crate::platform::environment::Environment;

#[derive(Args)]
#[command(next_help_heading = "The machine")]
pub struct Machine {
    /// More addresses of device registers, such as 0x60000000-0x600000ff; may be repeated
    #[arg(long, value_name = "FIRST-LAST", value_parser = address_range)]
    mmio: Vec<RangeInclusive<u64>>,

    /// The chip's CMSIS-SVD file, for its exact registers
    #[arg(long, value_name = "FILE")]
    svd: Option<PathBuf>,

    /// The linker script, or the linked ELF file, for the symbols that start-up code uses; may be repeated
    #[arg(long, value_name = "FILE")]
    linker_script: Vec<PathBuf>,

    /// An interrupt handler that no vector table names; may be repeated
    #[arg(long, value_name = "NAME")]
    interrupt: Vec<String>,

    /// The tables of the settings file.
    #[arg(skip)]
    pub environment: Environment,
}

impl Machine {
    /// All but what a link tells.
    pub fn description(&self) -> Result<Description, Refusal> {
        Ok(Description {
            mmio: self.mmio.clone(),
            svd: self.svd.clone(),
            layouts: self.linker_script.clone(),
            interrupts: self.interrupt.clone(),
            environment: self.environment.resolve(self.svd.as_deref().map(Chip::read).transpose()?)?,
            ..Description::default()
        })
    }

    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.svd.iter().chain(&self.linker_script).cloned()
    }
}

pub fn with_link(description: &Description, artifacts: &Artifacts) -> Description {
    Description {
        linked: artifacts.elf.iter().chain(&artifacts.linker_scripts).cloned().collect(),
        named_outside: artifacts.elf.as_ref().map(|_| artifacts.named_outside.clone()),
        named_by_assembly: artifacts.named_by_assembly.clone(),
        ..description.clone()
    }
}

fn address_range(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let address = |text: &str| match text.trim().to_ascii_lowercase().replace('_', "") {
        text if text.starts_with("0x") => u64::from_str_radix(&text[2..], 16).ok(),
        text => text.parse().ok(),
    };
    match text.split_once('-').and_then(|(first, last)| Some(address(first)?..=address(last)?)) {
        None => Err("expected two addresses, such as 0x40000000-0x400fffff"),
        Some(range) if range.is_empty() => Err("the first address is above the last"),
        Some(range) => Ok(range),
    }
}
