// A pass plugin for clang and opt. It hands a copy of the module to the laf-llvm program, and turns the JSON report
// into the compiler's diagnostics. docs/plugin.md says why the analysis runs in a process of its own.

#include <llvm/ADT/StringExtras.h>
#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/DiagnosticPrinter.h>
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/JSON.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Process.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/Signals.h>
#include <llvm/Support/StringSaver.h>
#include <llvm/Transforms/Utils/Cloning.h>
#if LLVM_VERSION_MAJOR >= 22
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

#include <set>

using namespace llvm;

namespace {

constexpr const char *PassName = "laf";
/// Tells laf-llvm that no pass has run, although the module bears the marks of -O2.
constexpr const char *UnoptimizedMark = "laf-llvm.unoptimized";
/// A longer witness is cut short.
constexpr size_t ShownInputs = 8;

cl::list<std::string> Flags("laf-flags", cl::desc("Options for laf-llvm, separated by spaces"));

/// A diagnostic with no place in the source.
class Message final : public DiagnosticInfo {
public:
  Message(DiagnosticSeverity Severity, std::string Text) : DiagnosticInfo(kind(), Severity), Text(std::move(Text)) {}

  void print(DiagnosticPrinter &Printer) const override { Printer << Text; }

private:
  static int kind() {
    static const int Kind = getNextAvailablePluginDiagnosticKind();
    return Kind;
  }

  std::string Text;
};

/// Its files are removed even if the compiler is interrupted.
class ScratchFiles {
public:
  ScratchFiles() = default;
  ScratchFiles(const ScratchFiles &) = delete;
  ScratchFiles &operator=(const ScratchFiles &) = delete;

  ~ScratchFiles() {
    for (const std::string &Path : Paths) {
      std::ignore = sys::fs::remove(Path);
      sys::DontRemoveFileOnSignal(Path);
    }
  }

  Error create(std::string &Path, StringRef Extension) {
    SmallString<128> Created;
    if (const std::error_code Code = sys::fs::createTemporaryFile("laf", Extension, Created))
      return createStringError("cannot create a temporary file (" + Code.message() + "); check TMPDIR");
    sys::RemoveFileOnSignal(Created);
    Path = Paths.emplace_back(Created.str());
    return Error::success();
  }

private:
  std::vector<std::string> Paths;
};

std::string contentsOf(StringRef Path) {
  const ErrorOr<std::unique_ptr<MemoryBuffer>> Buffer = MemoryBuffer::getFile(Path);
  return Buffer ? (*Buffer)->getBuffer().rtrim().str() : "";
}

bool isExported(const Function &F) { return !F.isDeclarationForLinker() && !F.hasLocalLinkage(); }

Expected<std::string> findProgram() {
  const std::string Name = sys::Process::GetEnv("LAF_LLVM").value_or("laf-llvm");
  if (!Name.empty())
    if (const ErrorOr<std::string> Found = sys::findProgramByName(Name); Found && sys::fs::can_execute(*Found))
      return *Found;
  return createStringError("`" + Name + "` was not found; put laf-llvm on the PATH, or set LAF_LLVM to its path");
}

/// Takes out what clang adds for the optimiser, so that findings depend little on the -O level.
void resembleLevelZero(Function &F) {
  const DISubprogram *Subprogram = F.getSubprogram();
  if (Subprogram == nullptr || F.isDeclaration())
    return;
  // A fault in a call of `atoi` belongs to the caller, and not to the C library's inline version of it.
  // The C++ library has no models, so its bodies stay.
  if (F.hasAvailableExternallyLinkage() && !F.getName().starts_with("_Z") &&
      Subprogram->getFilename().starts_with("/usr/include/")) {
    F.deleteBody();
    return;
  }
  // Clang's assignment tracking comes before any plugin, and replaces the records that name the locals.
  for (Instruction &Local : F.front()) {
    if (!isa<AllocaInst>(Local))
      continue;
    for (const DbgVariableRecord *Marker : at::getDVRAssignmentMarkers(&Local)) {
      DILocalVariable *Variable = Marker->getVariable();
      const DILocation *Place = DILocation::get(F.getContext(), Variable->getLine(), 0, Variable->getScope());
      F.front().insertDbgRecordAfter(
          DbgVariableRecord::createDVRDeclare(&Local, Variable, Marker->getExpression(), Place), &Local);
    }
  }
  at::deleteAll(&F);
}

Error writeBitcode(const Module &M, bool IsUnoptimized, StringRef Path) {
  const std::unique_ptr<Module> Copy = CloneModule(M);
  if (IsUnoptimized) {
    Copy->getOrInsertNamedMetadata(UnoptimizedMark);
    for_each(*Copy, resembleLevelZero);
  }
  std::error_code Code;
  raw_fd_ostream Out(Path, Code);
  if (!Code) {
    WriteBitcodeToFile(*Copy, Out);
    Out.close();
    Code = Out.error();
    Out.clear_error();
  }
  return Code ? createFileError(Path, Code) : Error::success();
}

/// The user's options. A file with no `main` is a library, unless they say where to start.
SmallVector<StringRef> optionsFor(const Module &M, StringSaver &Saver) {
  SmallVector<const char *> Words;
  for (const std::string &Text : Flags)
    cl::TokenizeGNUCommandLine(Text, Saver, Words);
  SmallVector<StringRef> Options(Words.begin(), Words.end());
  const auto ChoosesStart = [](StringRef Word) { return Word == "--library" || Word.split('=').first == "--entry"; };
  const Function *Main = M.getFunction("main");
  if (none_of(Options, ChoosesStart) && (Main == nullptr || !isExported(*Main)))
    Options.push_back("--library");
  return Options;
}

Expected<json::Object> analyse(const Module &M, bool IsUnoptimized, ArrayRef<StringRef> Options) {
  Expected<std::string> Program = findProgram();
  if (!Program)
    return Program.takeError();
  ScratchFiles Scratch;
  std::string Bitcode, Report, Log;
  for (const auto &[Path, Extension] : {std::pair{&Bitcode, "bc"}, {&Report, "json"}, {&Log, "log"}})
    if (Error Failure = Scratch.create(*Path, Extension))
      return Failure;
  if (Error Failure = writeBitcode(M, IsUnoptimized, Bitcode))
    return Failure;

  SmallVector<StringRef> Arguments{*Program, Bitcode, "--format=json", "--output=-"};
  append_range(Arguments, Options);
  // The compiler's own output may be its standard output.
  const std::array<std::optional<StringRef>, 3> Streams{"", Report, Log};
  std::string Cause;
  const int Code = sys::ExecuteAndWait(*Program, Arguments, std::nullopt, Streams, 0, 0, &Cause);

  SmallVector<StringRef> Parts;
  const std::string Logged = contentsOf(Log);
  StringRef(Logged).split(Parts, Bitcode);
  const std::string Complaint = join(Parts, M.getSourceFileName());
  if (Code == 2)
    return createStringError(StringRef(Complaint).split("error: ").second);
  if (Code != 0 && Code != 1)
    return createStringError("`" + *Program + "` failed (" + (Cause.empty() ? itostr(Code) : Cause) + ") " + Complaint);
  Expected<json::Value> Parsed = json::parse(contentsOf(Report));
  if (!Parsed)
    consumeError(Parsed.takeError());
  else if (json::Object *Root = Parsed->getAsObject(); Root != nullptr && Root->getInteger("schema") == 1)
    return std::move(*Root);
  return createStringError("`" + *Program + "` wrote no report that this plugin can read; install both together");
}

/// Names come from the source, and must not steer the terminal.
std::string printable(StringRef Text) {
  std::string Shown = Text.str();
  std::replace_if(Shown.begin(), Shown.end(), [](unsigned char Byte) { return Byte < ' ' || Byte == 0x7f; }, '?');
  return Shown;
}

std::string text(const json::Object &Record, StringRef Key) { return printable(Record.getString(Key).value_or("")); }

unsigned number(const json::Object &Record, StringRef Key) { return Record.getInteger(Key).value_or(0); }

SmallVector<const json::Object *> records(const json::Object &Parent, StringRef Key) {
  SmallVector<const json::Object *> Found;
  if (const json::Array *List = Parent.getArray(Key))
    for (const json::Value &Item : *List)
      if (const json::Object *Record = Item.getAsObject())
        Found.push_back(Record);
  return Found;
}

std::vector<std::string> notesOf(const json::Object &Parent) {
  std::vector<std::string> Notes;
  if (const json::Array *List = Parent.getArray("notes"))
    for (const json::Value &Item : *List)
      Notes.push_back(printable(Item.getAsString().value_or("")));
  return Notes;
}

std::string placeOf(const json::Object &Record) {
  const unsigned Line = number(Record, "line");
  return Line == 0 ? "" : " at " + text(Record, "file") + ":" + utostr(Line);
}

std::vector<std::string> explanation(const json::Object &Check) {
  std::vector<std::string> Notes = notesOf(Check);
  const SmallVector<const json::Object *> Callers = records(Check, "call_stack"), Inputs = records(Check, "witness");
  for (const json::Object *Caller : reverse(Callers))
    Notes.push_back("called from `" + text(*Caller, "function") + "`" + placeOf(*Caller));
  if (Check.getString("status") == "error" && Inputs.empty())
    Notes.emplace_back("this is certain to fail, in at least one calling context");
  for (const json::Object *Input : ArrayRef(Inputs).take_front(ShownInputs)) {
    const std::string Subject = text(*Input, "subject");
    const std::string Source = text(*Input, "kind") + (Subject.empty() ? "" : " of `" + Subject + "`");
    Notes.push_back("a run that fails here takes " + text(*Input, "value") + " from the " + Source + placeOf(*Input));
  }
  if (Inputs.size() > ShownInputs)
    Notes.push_back("and " + utostr(Inputs.size() - ShownInputs) + " more inputs");
  return Notes;
}

/// With no location, clang points at the function.
DiagnosticLocation locationOf(const json::Object &Check, const Function &F) {
  DISubprogram *Subprogram = F.getSubprogram();
  const unsigned Line = number(Check, "line");
  if (Subprogram == nullptr || Line == 0)
    return {};
  LLVMContext &Context = F.getContext();
  DIFile *File = DIFile::get(Context, Check.getString("file").value_or(""), "");
  DILocalScope *Scope = DILexicalBlockFile::get(Context, Subprogram, File, 0);
  return {DebugLoc(DILocation::get(Context, Line, number(Check, "column"), Scope))};
}

/// Findings are warnings of the group -Wpass-failed, the one group for passes that users can make errors or silence.
void reportFindings(const json::Object &Report, const Function &Fallback) {
  std::set<std::string> Shown;
  for (const json::Object *Check : records(Report, "checks")) {
    const std::string Status = text(*Check, "status");
    if ((Status != "warning" && Status != "error") || Check->getObject("hidden") != nullptr)
      continue;
    const Function *Named = Fallback.getParent()->getFunction(Check->getString("function").value_or(""));
    const Function &F = Named == nullptr || Named->empty() ? Fallback : *Named;
    const DiagnosticLocation Location = locationOf(*Check, F);
    const std::string Where = Location.isValid() ? "" : "in `" + text(*Check, "function") + "`: ";
    const std::string Text = Where + text(*Check, "message") + " [" + text(*Check, "kind") + "]";
    if (!Shown.insert(Text + placeOf(*Check) + ":" + utostr(number(*Check, "column"))).second)
      continue;
    F.getContext().diagnose(DiagnosticInfoOptimizationFailure(PassName, "Finding", Location, &F.front()) << Text);
    for (const std::string &Note : explanation(*Check))
      F.getContext().diagnose(Message(DS_Note, Note));
  }
}

/// What -Rpass-analysis=laf shows.
void reportRemarks(const json::Object &Report, const Function &F) {
  std::vector<std::string> Remarks = notesOf(Report);
  for (const json::Object *Assumption : records(Report, "assumptions"))
    Remarks.push_back("assumed of " + text(*Assumption, "subject") + ": " + text(*Assumption, "message"));
  if (const json::Object *Summary = Report.getObject("summary"))
    Remarks.push_back("checks proved: " + utostr(number(*Summary, "proved")) +
                      ", unreachable: " + utostr(number(*Summary, "unreachable")));
  for (const std::string &Text : Remarks)
    F.getContext().diagnose(OptimizationRemarkAnalysis(PassName, "Report", F.getSubprogram(), &F.front()) << Text);
}

/// Clang names a module after its input, so one that is named after a source has just been made.
bool isFreshFromClang(const Module &M) {
  const StringRef Extension = sys::path::extension(M.getModuleIdentifier());
  return is_contained({".c", ".i", ".cc", ".cp", ".cpp", ".cxx", ".c++", ".C", ".CPP", ".ii"}, Extension);
}

struct LafPass : PassInfoMixin<LafPass> {
  explicit LafPass(bool StartsPipeline) : StartsPipeline(StartsPipeline) {}

  PreservedAnalyses run(const Module &M, ModuleAnalysisManager & /*Analyses*/) const {
    BumpPtrAllocator Allocator;
    StringSaver Saver(Allocator);
    const SmallVector<StringRef> Options = optionsFor(M, Saver);
    const auto Defined = find_if(M, [](const Function &F) { return !F.isDeclarationForLinker(); });
    // A file of tables has nothing to start at.
    if (Defined == M.end() || (is_contained(Options, "--library") && none_of(M, isExported)))
      return PreservedAnalyses::all();
    if (Expected<json::Object> Report = analyse(M, StartsPipeline && isFreshFromClang(M), Options)) {
      reportFindings(*Report, *Defined);
      reportRemarks(*Report, *Defined);
    } else {
      M.getContext().diagnose(Message(DS_Error, "laf-llvm analysed nothing: " + toString(Report.takeError())));
    }
    return PreservedAnalyses::all();
  }

  /// Neither `optnone` nor -opt-bisect-limit may skip it.
  static bool isRequired() { return true; }

private:
  bool StartsPipeline;
};

void registerPass(PassBuilder &Builder) {
  Builder.registerPipelineStartEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel) { Passes.addPass(LafPass(true)); });
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, ModulePassManager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (Name == PassName)
          Passes.addPass(LafPass(false));
        return Name == PassName;
      });
}

} // namespace

extern "C" LLVM_ATTRIBUTE_VISIBILITY_DEFAULT PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, PassName, LLVM_VERSION_STRING, registerPass};
}
