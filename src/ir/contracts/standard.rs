//! The contracts of the C library and of POSIX. A function that has a model of its own is not here.
//!
//! The size of a struct differs between libraries, so the table has the least that any of them uses.

/// Each line has names, a colon, and their contract.
const TABLE: &str = "\
read _read: - w@3 - >3
write _write: - r@3 - >3
pread pread64: - w@3 - - >3
pwrite pwrite64: - r@3 - - >3
recv: - w@3 - - >3
send: - r@3 - - >3
recvfrom: - w@3 - - w^6? o4? >3
sendto: - r@3 - - i@6? - >3
readlink: s w@3 - >3
getrandom: w@2 - - >2
getentropy arc4random_buf gethostname getlogin_r: w@2 -
getcwd: w@2? -
ttyname_r strerror_r __xpg_strerror_r: - w@3 -
open open64 _open shm_open mq_open sem_open: s - *
openat: - s - *
creat access chmod mkdir mkfifo truncate dlopen pathconf: s -
unlink rmdir chdir opendir unsetenv gethostbyname if_nametoindex inet_addr shm_unlink sem_unlink mq_unlink: s
system: s?
link symlink popen: s s
chown: s - -
setenv: s s -
freopen: s? s .
realpath: s o1024?
mkstemp mkdtemp mktemp: o7
tmpnam: o1?
stat stat64 lstat lstat64 statvfs: s o16
fstat fstat64 _fstat tcgetattr getrlimit getrusage: - o8
tcsetattr: - - i8
pipe: w8
pipe2: w8 -
confstr: - w@3? -
readlinkat: - s w@4 - >4
getgroups: - w@1*4?
getloadavg: w@2*8 -
regerror: - . w@4? -
getpwuid_r getgrgid_r: - o4 w@4 - o4
getpwnam_r getgrnam_r: s o4 w@4 - o4
mq_timedreceive: - w@3 - w4? i8 >3
mq_timedsend: - r@3 - - i8
ppoll: o@2*8 - i8? i4?
uname sysinfo times: o16
readdir readdir64 closedir rewinddir pclose fegetenv feholdexcept: o1
cfsetispeed cfsetospeed cfsetspeed pthread_attr_setstacksize pthread_mutexattr_settype mtx_init: o4 -
cfmakeraw pthread_attr_init pthread_attr_destroy pthread_mutexattr_init pthread_mutexattr_destroy: o4
mtx_lock mtx_trylock mtx_unlock mtx_destroy cnd_init cnd_signal cnd_broadcast cnd_destroy: o4
cnd_wait: o4 o4
thrd_create: o4 . .
thrd_sleep: i8 o8?
memcpy_P: w@3 r@3 -
memcmp_P: r@3 r@3 -
strlen_P: s
strcmp_P: s s
socketpair: - - - w8
bind connect: - i@3 -
accept getsockname getpeername: - w^3? o4?
setsockopt: - - - i@5? -
getsockopt: - - - w^5? o4
poll: o@2*8 - -
select: - o4? o4? o4? o8?
epoll_wait: - o@3*12 - -
inet_ntop: - i4 w@4 -
inet_pton: - s o4
inet_aton: s w4?
getaddrinfo: s? s? i16? o4
getnameinfo: i@2 - w@4? - w@6? - -
mq_send: - r@3 - -
mq_receive: - w@3 - w4? >3
wait: w4?
waitpid: - w4? -
nanosleep: i8 o8?
clock_gettime clock_getres: - o8
clock_settime: - i8
clock_nanosleep: - - i8 o8?
gettimeofday: o8? .
timespec_get: o8 -
mktime timegm: o18
gmtime localtime ctime: i4
asctime: i18
gmtime_r localtime_r: i4 o18
ctime_r: i4 w26
asctime_r: i18 w26
strftime: w@2 - s i18
strptime: s s o18
sigaction: - . o8?
sigemptyset sigfillset: o4
sigaddset sigdelset: o4 -
sigprocmask pthread_sigmask: - i4? o4?
pthread_create: o4 i4? . .
pthread_join: - o4?
pthread_mutex_init pthread_cond_init pthread_rwlock_init: o4 i1?
pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock pthread_mutex_destroy: o4
pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy: o4
pthread_cond_wait: o4 o4
pthread_cond_timedwait: o4 o4 i8
sem_init: o4 - -
sem_wait sem_trywait sem_post sem_destroy: o4
sem_getvalue: o4 w4
fgetpos: o1 o4
fsetpos: o1 i4
getline: o4 o4 .
getdelim: o4 o4 - .
fmemopen: o@2? - s
setbuffer: . o@3? -
memccpy: o1 i1 - - !
memrchr: r@3 - -
memmem: r@2 - r@4 -
memset_s: w@4 - - -
swab: r@3 w@3 -
strcasestr strverscmp: s s
index rindex: s -
strsep: o4 s !
strxfrm: w@3? s -
strlwr strupr basename dirname __xpg_basename putenv: o1 !
itoa utoa ltoa ultoa: - o2 - !
mblen: i1? -
mbtowc: W1? i1? -
wctomb: o1? -
mbstowcs: W@3? s -
wcstombs: w@3? S -
mbrtowc: W1? i1? - o4?
wcrtomb: o1? - o4?
wcscmp wcscoll wcscasecmp wcsstr wcsspn wcscspn wcspbrk: S S
wcschr wcsrchr: S -
wcsdup: S
wcsxfrm: W@3? S -
wcslcpy wcslcat: W@3 S -
wmemcmp: R@3 R@3 -
wmemchr: R@3 - -
wcstol wcstoll wcstoul wcstoull: S o4? -
wcstod wcstof wcstold: S o4?
wcsftime: W@2 - S i18
fgetws: W@2 - .
fputws: S .
wprintf fwprintf swprintf vwprintf vfwprintf vswprintf wscanf fwscanf swscanf vwscanf vfwscanf vswscanf: !
asprintf vasprintf syslog vsyslog warn warnx err errx wcstok mbsrtowcs wcsrtombs: !
readv writev preadv pwritev sendmsg recvmsg ioctl fcntl execv execve execvp execl execle execlp: !
wcsncmp wcsncasecmp wcpcpy wcpncpy c16rtomb c32rtomb mbrtoc16 mbrtoc32 gcvt dtostrf regcomp regexec glob: !
strcpy_P strncpy_P strcat_P sprintf_P snprintf_P printf_P: !
strcpy_s strncpy_s strcat_s strncat_s memcpy_s memmove_s sprintf_s snprintf_s qsort_r: !";

fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.lines().filter_map(|line| line.split_once(": "))
}

pub fn find(symbol: &str) -> Option<&'static str> {
    let name = symbol.strip_prefix("__isoc99_").or(symbol.strip_prefix("__isoc23_")).unwrap_or(symbol);
    entries().find(|(names, _)| names.split(' ').any(|listed| listed == name)).map(|(_, contract)| contract)
}

#[cfg(test)]
mod tests {
    use super::super::{Contract, Extent};
    use super::*;

    #[test]
    fn each_line_is_a_contract_whose_lengths_name_its_own_parameters() {
        assert_eq!(entries().count(), TABLE.lines().count());
        for (names, text) in entries() {
            let contract = Contract::parse(text, 4).unwrap_or_else(|| panic!("{names}"));
            let is_number = |place: usize| contract.parameters[place].is_none();
            assert!(contract.counts_up_to.is_none_or(is_number), "{names}");
            for pointee in contract.parameters.iter().flatten() {
                match pointee.extent {
                    Extent::Counted { by, .. } => assert!(is_number(by), "{names}"),
                    Extent::CountedThrough(by) => assert!(!is_number(by), "{names}"),
                    _ => {}
                }
            }
            assert!(names.split(' ').all(|name| find(name) == Some(text)), "one of these is listed twice: {names}");
        }
    }
}
