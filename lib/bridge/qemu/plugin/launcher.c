// socsh's side: it starts and ends QEMU, and waits for it without an event loop.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "channel.h"

#define MOST_ARGUMENTS 64
#define FIRST_SPARE_FD 10

struct qemu {
	struct channel *channel;
	struct waiter waiter;
	pid_t pid;
	int log;
	int lifeline;
};

// A file of zeros that has no name, and takes no room until it is written. Returns -1 on failure.
int socsh_new_file(size_t size)
{
	int file = memfd_create("socsh", MFD_CLOEXEC);
	if (file < 0 || ftruncate(file, size) == 0)
		return file;
	close(file);
	return -1;
}

void *socsh_map_file(int file, size_t size)
{
	void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, file, 0);
	return start == MAP_FAILED ? NULL : start;
}

// Where the next part that is in use, or the next that is not, begins. Returns -1 if none does.
double socsh_seek(int file, double from, bool in_use)
{
	return lseek(file, from, in_use ? SEEK_DATA : SEEK_HOLE);
}

// Runs in the child, which still borrows its parent's memory. `files` become 0, 1, 2 and so on.
static void become(char **arguments, int *files, int count)
{
	sigset_t none;
	sigemptyset(&none);
	// A process group of its own keeps the terminal's Ctrl-C away from it.
	setpgid(0, 0);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (int i = 0; i < count; i++)
		files[i] = fcntl(files[i], F_DUPFD_CLOEXEC, FIRST_SPARE_FD);
	for (int i = 0; i < count; i++)
		dup2(files[i], i);
	sigprocmask(SIG_SETMASK, &none, NULL);
	execvp(arguments[0], arguments);
}

// `words` are the arguments, each ended by a zero. Even after an error, the handle must be ended.
struct qemu *socsh_start(char *words, int count, int memory, int *error)
{
	char *arguments[MOST_ARGUMENTS + 1] = { 0 };
	for (int i = 0; i < count && i < MOST_ARGUMENTS; i++, words += strlen(words) + 1)
		arguments[i] = words;

	struct qemu *qemu = calloc(1, sizeof *qemu);
	int lifeline[2] = { -1, -1 };
	int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
	int channel = socsh_new_file(sizeof(struct channel));
	qemu->channel = socsh_map_file(channel, sizeof(struct channel));
	qemu->log = socsh_new_file(0);
	qemu->waiter = new_waiter();
	volatile int failure = 0;
	if (!qemu->channel || qemu->log < 0 || pipe2(lifeline, O_CLOEXEC) != 0) {
		failure = errno;
	} else {
		int files[] = { nothing, qemu->log, qemu->log, channel, memory, lifeline[0] };
		pid_t pid = vfork();
		if (pid == 0) {
			become(arguments, files, LIFELINE_FD + 1);
			failure = errno;
			_exit(127);
		}
		if (pid < 0)
			failure = errno;
		else
			qemu->pid = pid;
	}
	qemu->lifeline = lifeline[1];
	close(nothing);
	close(channel);
	close(lifeline[0]);
	*error = failure;
	return qemu;
}

struct channel *socsh_channel(struct qemu *qemu)
{
	return qemu->channel;
}

// Waits a twentieth of a second at most. Returns whether it is socsh's turn.
bool socsh_wait(struct qemu *qemu)
{
	const struct timespec timeout = { .tv_nsec = 50000000 };
	return wait_for_turn(qemu->channel, SOCSH, &qemu->waiter, &timeout);
}

bool socsh_give_turn_and_wait(struct qemu *qemu)
{
	give_turn(qemu->channel, QEMU);
	return socsh_wait(qemu);
}

// Returns -1 while QEMU runs, and then its exit status, or 256 plus the signal that ended it.
int socsh_status(struct qemu *qemu)
{
	siginfo_t info = { 0 };
	if (waitid(P_PID, qemu->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0)
		return 0;
	if (info.si_pid == 0)
		return -1;
	return info.si_code == CLD_EXITED ? info.si_status : 256 + info.si_status;
}

// Copies the start of what QEMU has printed. Returns its length.
int socsh_read_log(struct qemu *qemu, char *into, int size)
{
	return pread(qemu->log, into, size, 0);
}

// Ends QEMU, and whatever a script in its place has started. The handle is no more.
void socsh_end(struct qemu *qemu)
{
	if (qemu->pid > 0) {
		kill(-qemu->pid, SIGKILL);
		while (waitpid(qemu->pid, NULL, 0) < 0 && errno == EINTR)
			;
	}
	if (qemu->channel)
		munmap(qemu->channel, sizeof(struct channel));
	close(qemu->log);
	close(qemu->lifeline);
	free(qemu);
}
