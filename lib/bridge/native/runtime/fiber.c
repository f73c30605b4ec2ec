/*
 * A driver runs on a fiber, a stack of its own. Each function of socsh.h leaves a request there and
 * switches back to the engine, which resumes the fiber when virtual time has come. So no JavaScript
 * ever lies on top of C, and a driver that crashes or spins is stopped by never resuming it.
 */
#include "runtime.h"

#include <dlfcn.h>
#include <execinfo.h>

#include "keys.h"

enum { STACK_GUARD = 1 << 20 };
enum { TICK_MS = 50, WATCHDOG_SIGNAL = SIGVTALRM, WATCHDOG_TRIES = 200 };

/* In a signal's backtrace, this follows record_frames, the handler and the kernel's return stub. */
enum { INTERRUPTED_FRAME = 3 };

__thread struct thread *self;
static struct thread *volatile threads;
static struct sigaction displaced[NSIG];

static __attribute__((noinline)) void record_frames(struct fiber *fiber)
{
	memset(fiber->frames, 0, sizeof(fiber->frames));
	backtrace((void **)fiber->frames, FRAMES);
	for (int i = 0; fiber->faulted_at && i < FRAMES; i++)
		fiber->frames[i] += fiber->frames[i] == fiber->faulted_at;
}

/* Keeps the caller's frames and those above it, if they are on the signal stack. */
static __attribute__((noinline)) void keep_handler_frames(struct fiber *fiber)
{
	char *low = __builtin_frame_address(0);
	size_t size = self->signal_stack + SIGNAL_STACK - low;

	fiber->handler_size = size <= SIGNAL_STACK ? size : 0;
	memcpy(fiber->handler_frames, low, fiber->handler_size);
}

static void start_counting_blocks(struct fiber *fiber)
{
	fiber->blocks = fiber->blocks_reported = 0;
	fiber->next_report = FREE_BLOCKS;
}

u64 ask(enum request request, u64 a, u64 b, u64 c)
{
	struct fiber *fiber = current_fiber();

	/* Destructors and a driver's own threads have no machine. */
	if (!fiber) {
		static int told;
		if (!told++)
			fputs("socsh: ignoring calls from a thread or a destructor\n", stderr);
		return 0;
	}
	fiber->words[0] = a;
	fiber->words[1] = b;
	fiber->words[2] = c;
	/* If the watchdog's signal has cut a sleep short, the driver must not go on. */
	if (self->tries)
		request = SPIN;
	if (request <= EXIT)
		memset(fiber->frames, 0, sizeof(fiber->frames));
	if (request != COMPUTE)
		start_counting_blocks(fiber);
	fiber->request = request;
	keep_handler_frames(fiber);
	if (!_setjmp(fiber->suspended))
		_longjmp(self->engine, 1 + request);
	if (fiber->tracing) {
		record_frames(fiber);
		_longjmp(self->engine, 1);
	}
	return fiber->words[0];
}

static void on_watchdog(int signal)
{
	struct fiber *fiber = current_fiber();
	u64 at;

	(void)signal;
	if (!fiber || self->overdue != self->resumes)
		return;
	record_frames(fiber);
	at = fiber->frames[INTERRUPTED_FRAME]++;
	/* The C library may hold a lock, so wait a while for the driver to come out of it. */
	if ((at >= fiber->code_start && at < fiber->code_end) || ++self->tries > WATCHDOG_TRIES)
		_longjmp(self->engine, 1 + SPIN);
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
	struct fiber *fiber = current_fiber();

	if (!fiber) {
		struct sigaction *other = &displaced[signal];
		if (other->sa_flags & SA_SIGINFO)
			return other->sa_sigaction(signal, info, context);
		sigaction(signal, other, NULL);
		raise(signal);
		return;
	}
	if (!self->faults && serve_fault(fiber, info, context))
		return;
	/* Walking a smashed stack faults again, and ends here with the frames found so far. */
	if (!self->faults++) {
		char *address = info->si_addr;
		fiber->words[0] = signal;
		fiber->words[1] = info->si_code == SI_KERNEL ? (u64)-1 : (u64)address;
		fiber->words[2] = fiber->stack - (u64)address <= STACK_GUARD;
#ifdef __x86_64__
		/* After a call through a bad pointer, only the return address tells where. */
		greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
		if (signal == SIGSEGV && registers[REG_RIP] == (greg_t)address) {
			registers[REG_RIP] = *(greg_t *)registers[REG_RSP] - 1;
			registers[REG_RSP] += sizeof(greg_t);
		}
#endif
		record_frames(fiber);
	}
	fiber->frames[INTERRUPTED_FRAME]++;
	_longjmp(self->engine, 1 + CRASH);
}

/* It counts its own ticks, not the clock's, so that a stop in a debugger does not count. */
static void *watchdog(void *unused)
{
	for (;; usleep(1000 * TICK_MS)) {
		for (struct thread *thread = threads; thread; thread = thread->next) {
			u64 resumes = thread->resumes;
			thread->ticks = resumes == thread->seen ? thread->ticks + !!thread->fiber : 0;
			thread->seen = resumes;
			if (!thread->limit || thread->ticks < thread->limit)
				continue;
			thread->overdue = resumes;
			for (; thread->fiber && thread->resumes == resumes; usleep(1000))
				pthread_kill(thread->id, WATCHDOG_SIGNAL);
		}
	}
	return unused;
}

static void start_process(void)
{
	static const int faults[] = { SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP };
	struct sigaction action = { .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER };
	pthread_t id;
	void *frame;

	dlopen(SONAME, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL); /* For drivers to link against. */
	backtrace(&frame, 1); /* Its first call allocates, which a signal handler must not. */
	look_for_keys();
	setvbuf(stdout, NULL, _IOLBF, 0);
	action.sa_sigaction = on_fault;
	for (size_t i = 0; i < sizeof(faults) / sizeof(*faults); i++)
		sigaction(faults[i], &action, &displaced[faults[i]]);
	action = (struct sigaction){ .sa_handler = on_watchdog, .sa_flags = SA_ONSTACK };
	sigaction(WATCHDOG_SIGNAL, &action, NULL);
	pthread_create(&id, NULL, watchdog, NULL);
}

void socsh_rt_start_thread(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, start_process);
	if (self)
		return;
	self = calloc(1, sizeof(*self));
	self->signal_stack = malloc(SIGNAL_STACK);
	sigaltstack(&(stack_t){ .ss_sp = self->signal_stack, .ss_size = SIGNAL_STACK }, NULL);
	self->id = pthread_self();
	do
		self->next = threads;
	while (!__sync_bool_compare_and_swap(&threads, self->next, self));
}

void socsh_rt_divert_output(_Bool discard)
{
	static FILE *nowhere;

	if (discard && !nowhere)
		nowhere = fopen("/dev/null", "we");
	stdout = discard && nowhere ? nowhere : stderr;
}

/* Address space that costs nothing, and faults until it is opened. With `at` NULL, it is anywhere. */
void *socsh_rt_reserve(void *at, size_t size)
{
	int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (at ? MAP_FIXED_NOREPLACE : 0);
	void *start = mmap(at, size, PROT_NONE, flags, -1, 0);

	return start == MAP_FAILED ? NULL : start;
}

int socsh_rt_open_range(u64 start, size_t size)
{
	u64 slack = start % getpagesize();
	return mprotect((void *)(start - slack), size + slack, PROT_READ | PROT_WRITE);
}

struct fiber *socsh_rt_new_fiber(unsigned watchdog_ms)
{
	struct fiber *fiber = calloc(1, sizeof(*fiber));

	if (fiber)
		fiber->watchdog_ticks = (watchdog_ms + TICK_MS - 1) / TICK_MS;
	return fiber;
}

void socsh_rt_free_fiber(struct fiber *fiber) { free(fiber); }

static void call_function(void)
{
	u64 *w = self->fiber->words;
	u64 (*function)(u64, u64, u64, u64, u64, u64, u64, u64) = (void *)w[0];

	ask(RETURN, function(w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8]), 0, 0);
}

/* Runs a fiber up to its next request. One that is not under way calls what its words name. */
int socsh_rt_resume(struct fiber *fiber)
{
	unsigned rights = key_rights();
	int outcome = _setjmp(self->engine);

	if (outcome) {
		set_key_rights(rights);
		self->fiber = NULL;
		if (!fiber->tracing && outcome - 1 <= SPIN) {
			fiber->started = 0;
			fflush(stdout);
		}
		if (outcome - 1 == SPIN) { /* The jump left the watchdog's signal blocked. */
			sigset_t blocked;
			sigemptyset(&blocked);
			sigaddset(&blocked, WATCHDOG_SIGNAL);
			pthread_sigmask(SIG_UNBLOCK, &blocked, NULL);
		}
		return outcome - 1;
	}
	/* COMPUTE is answered with whether the machine is busy. If not, the watchdog keeps counting. */
	if (!fiber->started || fiber->request != COMPUTE || fiber->words[0])
		self->resumes++;
	self->tries = self->faults = 0;
	self->limit = fiber->watchdog_ticks;
	self->fiber = fiber;
	if (fiber->started) {
		char *top = self->signal_stack + SIGNAL_STACK;

		memcpy(top - fiber->handler_size, fiber->handler_frames, fiber->handler_size);
		_longjmp(fiber->suspended, 1);
	}
	fiber->started = 1;
	fiber->faulted_at = 0;
	start_counting_blocks(fiber);
	getcontext(&fiber->entry);
	fiber->entry.uc_stack = (stack_t){ .ss_sp = (void *)fiber->stack, .ss_size = fiber->stack_size };
	makecontext(&fiber->entry, call_function, 0);
	return setcontext(&fiber->entry);
}

/* Fills in the frames of a suspended fiber. Those of one that crashed or spun are there already. */
void socsh_rt_trace_fiber(struct fiber *fiber)
{
	if (!fiber->started)
		return;
	fiber->tracing = 1;
	socsh_rt_resume(fiber);
	fiber->tracing = 0;
}
