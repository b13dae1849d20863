//! Random programs that call the library's models with constant, partly known and unknown arguments.

use std::fmt::Write;

use fastrand::Rng;

const PRELUDE: &str = "typedef __SIZE_TYPE__ size;
int input(void); void output(long long), output_float(double);
void *malloc(size), *memset(void *, int, size), *memchr(const void *, int, size), *memmove(void *, const void *, size);
char *strcpy(char *, const char *), *stpcpy(char *, const char *), *strcat(char *, const char *), *strdup(const char *);
char *strncpy(char *, const char *, size), *strncat(char *, const char *, size), *strndup(const char *, size);
char *strchr(const char *, int), *strrchr(const char *, int), *strstr(const char *, const char *);
char *strpbrk(const char *, const char *), *strtok(char *, const char *);
size strlen(const char *), strnlen(const char *, size), strspn(const char *, const char *);
size strcspn(const char *, const char *), strlcpy(char *, const char *, size), strlcat(char *, const char *, size);
int strcmp(const char *, const char *), strcasecmp(const char *, const char *);
int strncmp(const char *, const char *, size), memcmp(const void *, const void *, size);
int sprintf(char *, const char *, ...), snprintf(char *, size, const char *, ...), sscanf(const char *, const char *, ...);
int isalpha(int), isdigit(int), isspace(int), ispunct(int), isxdigit(int), tolower(int), toupper(int), abs(int);
const unsigned short **__ctype_b_loc(void); const int **__ctype_toupper_loc(void);
int atoi(const char *); long strtol(const char *, char **, int); unsigned long strtoul(const char *, char **, int);
void qsort(void *, size, size, int (*)(const void *, const void *));
long lrint(double), lroundf(float); double ldexp(double, int), modf(double, double *), frexp(double, int *);
double input_float(void);
static int order(const void *a, const void *b) { return *(const char *)a - *(const char *)b; }
static char rows[3][4] = {\"a\", \"12\", \" ,b\"};
";

const UNARY: &str =
    "sqrt cbrt sin cos tan asin acos atan sinh cosh tanh exp exp2 expm1 log log2 log10 log1p floor round";
const BINARY: &str = "pow atan2 hypot fmin fmax fmod fdim copysign";

/// Each `$` and letter stands for a random piece; see [`Writer::piece`].
const STRING_STATEMENTS: [&str; 44] = [
    "strcpy($d, $s);",
    "output(stpcpy(a, $s) - a);",
    "strcat($d, $s);",
    "strncpy($d, $s, $n);",
    "strncat($d, $s, $n);",
    "output(strlcpy($d, $s, $n));",
    "output(strlcat($d, $s, $n));",
    "memset($d, $c, $n);",
    "memmove($d, $s, $n);",
    "$b[$n] = $c;",
    "b[strcspn(b, $l)] = 0; output(strlen(b));",
    "if ((p = strchr(b, $c))) *p = $c; output(strlen(b + $n));",
    "output(strlen(a)); if (input() & 1) a[$n] = 0; else a[$n] = $c; output(strlen(a));",
    "output(strlen($s));",
    "output(strlen($b));",
    "output(strnlen($s, $n));",
    "output(strcmp($s, $s));",
    "output(strcasecmp($s, $s));",
    "if (!strncmp(a, $s, $n)) output(strlen(a + $n));",
    "output(memcmp($s, $s, $n));",
    "output(strspn($s, $s));",
    "output(strcspn($s, $s));",
    "s = $s; if ((p = strchr(s, $c))) { output(p - s); output(strlen(p + 1)); }",
    "s = $s; if ((p = strrchr(s, $c))) { output(p - s); output(strlen(p)); }",
    "s = $s; if ((p = strstr(s, $s))) { output(p - s); output(strlen(p + 1)); }",
    "s = $s; if ((p = strpbrk(s, $s))) output(p - s + *p);",
    "s = $s; if ((p = memchr(s, $c, $n))) output(p - s);",
    "if ((p = strtok(a, $l))) { output(strlen(p)); if ((p = strtok(0, $l))) output(p - a); }",
    "for (p = strtok(b, $l); p; p = strtok(0, $l)) output(p - b + *p);",
    "if ((p = strdup($s))) { output(strlen(p)); output(p[$n]); }",
    "if ((p = strndup($s, $n))) strcpy($d, p);",
    "s = $s; if ((p = malloc(strlen(s) + $n))) output(strlen(strcpy(p, s)));",
    "output(sprintf($d, \"$I\", $i));",
    "output(snprintf($d, $n, \"x$I%c\", $i, $c));",
    "output(snprintf($d, $n, \"$S,%*d\", $s, (int)$n - 3, $i));",
    "output(snprintf(0, 0, \"%.*s$F\", (int)$n - 1, $s, (double)$f));",
    "output(sscanf($s, \"$C\", &k)); output(k);",
    "if (sscanf($s, \"%3s %c\", a, b) > 0) output(strlen(a));",
    "output(atoi($s));",
    "s = $s; output(strtol(s, &p, $r)); output(p - s); output(strlen(p));",
    "output(strtoul($s, 0, $r));",
    "qsort($d, $n, 1, order);",
    "qsort(b, $n / 2, 2, order);",
    "output($b[$n]);",
];

const NUMBER_STATEMENTS: [&str; 14] = [
    "output($p($c));",
    "output($p($i));",
    "k = $c; if ((*__ctype_b_loc())[k] & 1 << $n) output(k);",
    "output((*__ctype_toupper_loc())[$i]);",
    "output(abs($i));",
    "output_float($u($f));",
    "output_float($uf($f));",
    "output_float($u($uf($f)));",
    "output_float($w($f, $f));",
    "output_float($wf($f, $f));",
    "output(lrint($f) ^ lroundf($f));",
    "output_float(ldexp($f, $i));",
    "output_float(modf($f, &x)); output_float(x);",
    "output_float(frexp($f, &k)); output(k);",
];

struct Writer(Rng);

impl Writer {
    fn one_of(&mut self, choices: &[&str]) -> String {
        let choice = choices[self.0.usize(..choices.len())];
        self.expand(choice)
    }

    fn word_of(&mut self, words: &str) -> String {
        self.one_of(&words.split(' ').collect::<Vec<_>>())
    }

    fn expand(&mut self, template: &str) -> String {
        let mut parts = template.split('$');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| text + &self.piece(part.as_bytes()[0]) + &part[1..])
    }

    fn piece(&mut self, letter: u8) -> String {
        match letter {
            b'b' => self.word_of("a b big"),
            b'd' => self.one_of(&["$b", "$b", "$b", "$b + $n"]),
            b's' => self.one_of(&[
                "$l",
                "$l",
                "$b",
                "$b",
                "$d",
                "(input() ? $l : $b)",
                "rows[input() & 1 ? 2 : input() & 1]",
            ]),
            b'l' => {
                let bytes: String =
                    (0..self.0.usize(..5)).map(|_| self.word_of("a b A , 1 0 9 - \\40 \\351")).collect();
                // An octal escape must not swallow a digit.
                format!("\"{}\"", bytes.replace("\\40", "\\040"))
            }
            b'n' => self.one_of(&["$m", "$m", "(input() & 3)", "(input() & 7)", "($m + (input() & 1))"]),
            b'm' => self.0.u8(..9).to_string(),
            b'c' => {
                self.one_of(&["'a'", "','", "'1'", "0", "-2", "(char)input()", "(input() & 1 ? 'b' : 0)", "('0' + $n)"])
            }
            b'i' => self.one_of(&["$n", "-$n", "0", "input()", "(input() % 200)", "(input() & 255)", "(95 + $n)"]),
            b'r' => self.one_of(&["0", "10", "16", "8", "36", "(2 + $n)"]),
            b'f' => self.one_of(&["$k", "$k", "($k * $i)", "($k + $n)", "(input() ? $k : $k)", "(input_float() + $k)"]),
            b'k' => self.word_of("0.0 -0.0 1.0 -1.0 0.5 2.0 -3.0 0.1 1.57 9.999 88.7 -745.1 1e30 1e-40 1e308 (1/0.0)"),
            b'p' => self.word_of("isalpha isdigit isspace ispunct isxdigit tolower toupper"),
            b'u' => self.word_of(UNARY),
            b'w' => self.word_of(BINARY),
            b'I' => self.word_of("%d %u %x %#x %#o %+d %3d %-4d %04d %.0d %.3d %#06X %hhd %hu %+05.2i"),
            b'S' => self.word_of("%s %3s %-3s %.2s %4.1s"),
            b'F' => self.word_of("%f %.0f %+.1f %e %g %8.2f %.12g"),
            b'C' => self.word_of("%d %2d %x %i %1u a%o"),
            _ => unreachable!("`${}` is no piece", char::from(letter)),
        }
    }
}

pub fn program(seed: u64) -> String {
    let (mut writer, mut text) = (Writer(Rng::with_seed(seed)), PRELUDE.to_owned());
    for (names, parameters) in [(UNARY, "T"), (BINARY, "T, T")] {
        for name in names.split(' ') {
            let [double, float] = ["double", "float"].map(|ty| parameters.replace('T', ty));
            writeln!(text, "double {name}({double}); float {name}f({float});").unwrap();
        }
    }
    text += "int main(void) {\n  char *p; const char *s; int k = 0; double x;\n";
    text += &writer.expand("  char a[8] = $l, b[12], big[100] = $l;\n");
    text += &writer.one_of(&["  strcpy(b, $l);\n", "  strcpy(b, input() ? $l : $l);\n", "  sprintf(b, \"%d\", $i);\n"]);
    text += &writer.one_of(&["", "  a[$m / 2] = input();\n", "  for (k = 0; k < 6; k++) a[k] = input();\n"]);
    text += &writer.one_of(&["", "", "  for (k = input() & 3; k > 0; k--) big[k] = big[k + 80] = input();\n"]);
    for _ in 0..10 {
        let statements = if seed.is_multiple_of(3) { &NUMBER_STATEMENTS[..] } else { &STRING_STATEMENTS[..] };
        let statement = writer.one_of(statements);
        let context = writer.one_of(&["", "", "if (input() & 1)", "if (input() & 1)", "while (input() & 1)"]);
        writeln!(text, "  {context} {{ {statement} }}").unwrap();
    }
    text + "  for (k = 0; k < 8; k++) output(a[k] + big[k]);\n  return b[0];\n}\n"
}
