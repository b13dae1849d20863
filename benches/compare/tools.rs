//! How each analyser is run, and how its open lines are counted.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::measure::{Cost, Runner};
use crate::programs::{Program, text};

const LLVM: &str = env!("LAF_LLVM_BINDIR");

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Tool {
    Quick,
    Standard,
    Eva,
    Ikos,
    /// Only reads and prints the bitcode: the least that an LLVM tool costs
    LlvmDis,
}

pub struct Outcome {
    pub cost: Cost,
    pub open_lines: Option<usize>,
    pub remark: &'static str,
}

/// One program, and a folder for what the tools write.
pub struct Bench<'a> {
    pub program: &'a Program,
    pub scratch: PathBuf,
    pub timeout: u32,
    pub repeats: u32,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Tool::Quick => "quick",
            Tool::Standard => "standard",
            Tool::Eva => "Eva",
            Tool::Ikos => "IKOS",
            Tool::LlvmDis => "llvm-dis",
        }
    }

    pub fn is_installed(self) -> bool {
        let is_on_path = |name| {
            std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|it| it.join(name).exists())
        };
        match self {
            Tool::Eva => is_on_path("frama-c"),
            Tool::Ikos => is_on_path("ikos"),
            Tool::Quick | Tool::Standard | Tool::LlvmDis => true,
        }
    }
}

fn words(fixed: &[&str], more: &[&[String]]) -> Vec<String> {
    fixed.iter().map(|&word| word.to_owned()).chain(more.concat()).collect()
}

fn read(path: &str) -> Result<String, String> {
    fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).map_err(|error| format!("{path}: {error}"))
}

impl Bench<'_> {
    fn file(&self, name: &str) -> String {
        text(&self.scratch.join(name))
    }

    fn measure(&self, log: &str, words: &[String], worst_code: i32) -> Result<Cost, String> {
        let (log, folder) = (&self.scratch.join(format!("{log}.log")), &self.program.folder);
        Runner { folder, log, timeout: self.timeout, repeats: self.repeats }.run(words, worst_code)
    }

    /// Compiles and links the sources with the tools whose paths are `clang` and `link`.
    fn compile_with(&self, [clang, link]: [&str; 2], flags: &[&str], output: &str) -> Result<Cost, String> {
        let (recipe, mut parts, mut total) = (&self.program.recipe, Vec::new(), Cost::default());
        let mut add = |cost: Cost| {
            total = Cost { seconds: total.seconds + cost.seconds, megabytes: total.megabytes.max(cost.megabytes) };
        };
        for (index, source) in self.program.sources.iter().enumerate() {
            parts.push(self.file(&format!("{index}.bc")));
            let command = [&[clang, "-c", "-emit-llvm", "-g", "-w", source, "-o", &parts[index]], flags].concat();
            add(self.measure("clang", &words(&command, &[&recipe.cpp, &recipe.clang]), 0)?);
        }
        add(self.measure("link", &words(&[link, "-o", output], &[&parts]), 0)?);
        Ok(total)
    }

    pub fn compile(&self) -> Result<Cost, String> {
        self.compile_with([&format!("{LLVM}/clang"), &format!("{LLVM}/llvm-link")], &[], &self.file("program.bc"))
    }

    pub fn run(&self, tool: Tool) -> Result<Outcome, String> {
        let has_bitcode = self.program.sources.iter().any(|source| source.ends_with(".bc"));
        match tool {
            Tool::Quick | Tool::Standard => self.laf_llvm(tool.name()),
            Tool::Eva | Tool::Ikos if has_bitcode => Err("it needs the C sources".to_owned()),
            Tool::Eva => self.eva(),
            Tool::Ikos => self.ikos(),
            Tool::LlvmDis => {
                let command = [&format!("{LLVM}/llvm-dis"), &*self.file("program.bc"), "-o", &self.file("program.ll")];
                Ok(Outcome { cost: self.measure("llvm-dis", &words(&command, &[]), 0)?, open_lines: None, remark: "" })
            }
        }
    }

    /// The flags make its checks those of the others. A finding with a witness is real, so it is not open. SARIF
    /// lists only the findings, as the other tools do.
    fn laf_llvm(&self, effort: &str) -> Result<Outcome, String> {
        let (program, report) = (self.file("program.bc"), self.file(&format!("{effort}.sarif")));
        let own = [env!("CARGO_BIN_EXE_laf-llvm"), &program, "--no-config", "--effort", effort, "-o", &report];
        let alike = ["--volatile", "unknown", "--no-checks", "misaligned-access"];
        let cost = self.measure(effort, &words(&[&own[..], &alike].concat(), &[&self.program.recipe.laf_llvm]), 1)?;
        let report: Value = serde_json::from_str(&read(&report)?).map_err(|error| format!("{report}: {error}"))?;
        let run = &report["runs"][0];
        let findings = || run["results"].as_array().into_iter().flatten();
        let open = findings().filter(|finding| !finding["codeFlows"].to_string().contains("A run that fails"));
        let places = open.map(|finding| &finding["locations"][0]["physicalLocation"]);
        let lines: BTreeSet<_> =
            places.map(|it| (it["artifactLocation"]["uri"].as_str(), it["region"]["startLine"].as_u64())).collect();
        let remark = if findings().any(|finding| finding["ruleId"] == "incomplete") {
            "incomplete"
        } else if run["invocations"].to_string().contains("may add warnings") {
            "coarsened"
        } else {
            ""
        };
        Ok(Outcome { cost, open_lines: Some(lines.len()), remark })
    }

    fn eva(&self) -> Result<Outcome, String> {
        let Program { recipe, sources, .. } = self.program;
        let flags = shlex::try_join(recipe.cpp.iter().map(String::as_str)).map_err(|error| error.to_string())?;
        let command =
            ["frama-c", "-eva", "-eva-no-print", "-eva-no-show-progress", &format!("-cpp-extra-args={flags}")];
        let cost = self.measure("eva", &words(&command, &[&recipe.eva, sources]), 0)?;
        let log = read(&self.file("eva.log"))?;
        let alarms = log.lines().filter_map(|line| Some(line.strip_prefix("[eva:alarm] ")?.split_once(": ")?.0));
        Ok(Outcome { cost, open_lines: Some(alarms.collect::<BTreeSet<_>>().len()), remark: "" })
    }

    /// IKOS reads the bitcode of LLVM 14 only.
    fn ikos(&self) -> Result<Outcome, String> {
        let (program, database) = (self.file("ikos.bc"), self.file("ikos.db"));
        let flags = ["-Xclang", "-disable-O0-optnone", "-D_FORTIFY_SOURCE=0", "-D__IKOS__"];
        self.compile_with(["clang-14", "llvm-link-14"], &flags, &program)?;
        let command = ["ikos", &program, "-o", &database, "--format=text", "--color=no"];
        let cost = self.measure("ikos", &words(&command, &[&self.program.recipe.ikos]), 0)?;
        let log = read(&self.file("ikos.log"))?;
        let places = log.lines().filter_map(|line| line.split_once(": warning: ").or(line.split_once(": error: ")));
        let lines = places.filter_map(|(place, _)| Some(Path::new(place.rsplit_once(':')?.0)));
        Ok(Outcome { cost, open_lines: Some(lines.collect::<BTreeSet<_>>().len()), remark: "" })
    }
}
