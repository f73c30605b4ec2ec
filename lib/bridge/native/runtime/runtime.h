/*
 * The C side of the bridge, built and loaded once in a process; runtime.ts is the other side.
 *
 *   fiber.c        runs a driver on a stack of its own, and stops one that crashes or spins
 *   calls.c        the functions of socsh.h
 *   pointers.c     turns the fault of a plain pointer into a request
 *   instruction.c  moves an x86-64 instruction's memory operand
 *   heap.c         a malloc whose blocks devices can reach
 *   library.c      loads a driver, and gives it that malloc, and a memcpy that knows the board
 */
#pragma once
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE /* Its longjmp refuses to change stacks. */
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

typedef uint8_t u8;
typedef uint64_t u64;

/* In the order of `requests` in runtime.ts. */
enum request {
	RETURN, EXIT, CRASH, SPIN, READ, WRITE, MAP, BARRIER, DMA_ALLOC, DMA_FREE, NOW, DELAY,
	REQUEST_IRQ, FREE_IRQ, MASK_IRQ, HOLD_IRQS, WAIT_FOR_IRQ, TRACE, FIND_IRQ,
	LOAD, STORE, STORE_ATOMIC, LOAD_BLOCK, STORE_BLOCK, COMPUTE,
};

enum { FRAMES = 32, ARGUMENTS = 8, PAGE = 4096, SIGNAL_STACK = 1 << 17 };

/* So many basic blocks may lie between two calls of socsh and take no time. */
enum { FREE_BLOCKS = 1000 };

struct fiber {
	/* runtime.ts reads and writes these. A request's answer replaces its first word. */
	u64 words[1 + ARGUMENTS];
	/* Each is just past an instruction of its line, as a return address is. */
	u64 frames[FRAMES];
	/* Where the driver's code, that code in its file, its heap and this fiber's stack lie. */
	u64 code_start, code_end, code_in_file, heap, heap_size, stack, stack_size;
	/* What a pointer loads or stores. */
	u8 bytes[PAGE];

	unsigned watchdog_ticks;
	bool started, tracing;
	enum request request;
	ucontext_t entry;
	jmp_buf suspended;
	/* The basic blocks that it has run since its last call of socsh, and when to report them. */
	u64 blocks, blocks_reported, next_report;

	/* While a fault is being served, the instruction that made it. */
	u64 faulted_at;
	/* If it is suspended in a signal handler, the top of the signal stack, which fibers share. */
	size_t handler_size;
	char handler_frames[SIGNAL_STACK];
};

/* A thread on which JavaScript runs drivers. */
struct thread {
	struct fiber *volatile fiber;
	volatile u64 resumes, overdue;
	volatile unsigned limit, tries, faults;
	jmp_buf engine;
	char *signal_stack;
	/* The watchdog's own. */
	u64 seen;
	unsigned ticks;
	pthread_t id;
	struct thread *next;
};

#pragma GCC visibility push(hidden)

extern __thread struct thread *self __attribute__((tls_model("initial-exec")));

/* The fiber that this thread is running, if any. */
#define current_fiber() (self ? self->fiber : NULL)

/* Suspends the driver until the engine has carried out a request, and returns the answer. */
u64 ask(enum request request, u64 a, u64 b, u64 c);

/* Carries out the access that faulted, and returns whether it could. */
bool serve_fault(struct fiber *fiber, const siginfo_t *info, ucontext_t *context);
void *board_memmove(void *to, const void *from, size_t size);
void *board_memset(void *to, int byte, size_t size);

void *board_malloc(size_t size);
void *board_calloc(size_t count, size_t size);
void *board_realloc(void *block, size_t size);
void *board_aligned_alloc(size_t align, size_t size);
int board_posix_memalign(void **block, size_t align, size_t size);
void board_free(void *block);

/* An x86-64 instruction with one operand in memory. */
struct instruction {
	/* Its length where it stands. */
	unsigned length;
	/* A copy whose operand lies at a 32-bit distance from its end. That number is at `distance_at`. */
	u8 copy[24];
	unsigned copy_length, distance_at;
	/* Where the copy selects a mask register, or 0. */
	unsigned mask_at;
	/* If it writes the operand, whether it reads it first, and whether nothing may come between. */
	bool modifies, atomic;
	/* A string instruction has no copy. Its elements have `element_size` bytes. */
	enum { NO_STRING, STRING_COPY, STRING_FILL } string;
	unsigned element_size;
	bool repeats;
};

/* Returns false for an instruction whose operand cannot be moved. */
bool read_instruction(const u8 *code, struct instruction *instruction);

#pragma GCC visibility pop

void socsh_exit(int status) __attribute__((noreturn));
void *socsh_rt_reserve(void *at, size_t size);
int socsh_rt_open_range(u64 start, size_t size);
