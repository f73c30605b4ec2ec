/*
 * Plain pointers. This process has nothing at a board's addresses, so an access to one faults. The
 * handler asks the engine for what the instruction reads, lets a copy of the instruction work on
 * those bytes, and asks the engine to store what it wrote.
 */
#include "runtime.h"

/* No board has anything above this, and this process next to nothing below it. */
#define BOARD_LIMIT (1ULL << 40)
/* What a 32-bit address becomes on its way through a signed int. */
#define SIGN_EXTENDED 0xffffffff80000000

static bool could_be_on_board(u64 address)
{
	return address >= PAGE && (address < BOARD_LIMIT || address >= SIGN_EXTENDED);
}

static bool is_on_board(const void *pointer)
{
	u64 address = (u64)pointer;

	if (!current_fiber() || !could_be_on_board(address))
		return false;
	/* This fails where the process has no memory of its own. */
	return msync((void *)(address & -PAGE), 1, MS_ASYNC) != 0;
}

/* Copies up to a page, in one access to each side that is on the board. */
static void move_piece(u8 *to, const u8 *from, size_t size)
{
	if (is_on_board(from))
		ask(LOAD_BLOCK, (u64)from, size, 0);
	else
		memcpy(self->fiber->bytes, from, size);
	if (is_on_board(to))
		ask(STORE_BLOCK, (u64)to, size, 0);
	else
		memcpy(to, self->fiber->bytes, size);
}

static size_t piece_of(size_t left) { return left < PAGE ? left : PAGE; }

/* The C library's copies would work too, but they touch some bytes twice, and in any order. */
void *board_memmove(void *to, const void *from, size_t size)
{
	bool backwards = (u64)to - (u64)from < size;

	if (!is_on_board(to) && !is_on_board(from))
		return memmove(to, from, size);
	for (size_t done = 0; done < size; done += PAGE) {
		size_t piece = piece_of(size - done);
		size_t offset = backwards ? size - done - piece : done;

		move_piece((u8 *)to + offset, (const u8 *)from + offset, piece);
	}
	return to;
}

/* Fills the board's memory with the low `width` bytes of `pattern`. */
static void fill(u64 to, u64 pattern, unsigned width, size_t size)
{
	for (size_t i = 0; i < piece_of(size); i++)
		self->fiber->bytes[i] = pattern >> 8 * (i % width);
	for (size_t done = 0; done < size; done += PAGE)
		ask(STORE_BLOCK, to + done, piece_of(size - done), 0);
}

void *board_memset(void *to, int byte, size_t size)
{
	if (!is_on_board(to))
		return memset(to, byte, size);
	fill((u64)to, byte, 1, size);
	return to;
}

#ifdef __x86_64__

enum { HALT = 0xf4, BREAKPOINT = 0xcc, WRITE_FAULT = 2, WIDEST = 64, WIDTHS_KEPT = 251 };

/* Where a thread runs copies of instructions. The page after it is closed. */
struct workbench {
	u8 code[PAGE];
	/* The instruction that the copy stands for. */
	u64 original;
	/* The store that is due when the copy reaches the HLT at `halt`, which faults. */
	struct store {
		enum request request;
		u64 address, width, halt, next;
	} store;
	/* Set during a trial, which ends with a jump to `trial`. */
	bool trying;
	jmp_buf trial;
	struct known_width {
		struct instruction instruction;
		unsigned width;
	} widths[WIDTHS_KEPT];
	_Alignas(PAGE) u8 operand[PAGE];
};

enum outcome { FITS = 1, FAULTS };

static __thread struct workbench *bench __attribute__((tls_model("initial-exec")));

static bool open_workbench(void)
{
	struct workbench *pages = socsh_rt_reserve(NULL, sizeof(*bench) + PAGE);

	if (pages && !socsh_rt_open_range((u64)pages, sizeof(*bench)) &&
	    !mprotect(pages->code, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC))
		bench = pages;
	return bench;
}

/* Lays out the copy with its operand at `operand`, and a HLT after it. Returns the HLT. */
static u8 *lay_out(const struct instruction *instruction, const u8 *operand)
{
	u8 *end = bench->code + instruction->copy_length;
	int32_t distance = operand - end;

	memcpy(bench->code, instruction->copy, instruction->copy_length);
	memcpy(bench->code + instruction->distance_at, &distance, sizeof(distance));
	*end = HALT;
	return end;
}

/* Runs the copy, on registers that do not matter, with only `width` bytes before the closed page. */
static bool fits(const struct instruction *instruction, unsigned width)
{
	enum outcome outcome;

	memset(bench->operand + PAGE - WIDEST, 0, WIDEST);
	lay_out(instruction, bench->operand + PAGE - width);
	if (instruction->mask_at)
		bench->code[instruction->mask_at] &= 0x78;
	bench->trying = true;
	outcome = _setjmp(bench->trial);
	if (!outcome)
		((void (*)(void))bench->code)();
	bench->trying = false;
	return outcome == FITS;
}

/* The bytes in an instruction's operand, or 0. The processor knows, so no table of ours has to. */
static unsigned width_of(const struct instruction *instruction, u64 at)
{
	struct known_width *known = &bench->widths[at % WIDTHS_KEPT];

	if (!memcmp(&known->instruction, instruction, sizeof(*instruction)))
		return known->width;
	for (unsigned width = 1; width <= WIDEST; width *= 2) {
		if (!fits(instruction, width))
			continue;
		memcpy(&known->instruction, instruction, sizeof(*instruction));
		return known->width = width;
	}
	return 0;
}

static void serve_string(const struct instruction *instruction, greg_t *registers)
{
	size_t size = instruction->element_size * (instruction->repeats ? registers[REG_RCX] : 1);

	if (instruction->string == STRING_FILL) {
		fill(registers[REG_RDI], registers[REG_RAX], instruction->element_size, size);
	} else {
		board_memmove((void *)registers[REG_RDI], (void *)registers[REG_RSI], size);
		registers[REG_RSI] += size;
	}
	registers[REG_RDI] += size;
	if (instruction->repeats)
		registers[REG_RCX] = 0;
	registers[REG_RIP] += instruction->length;
}

/* Loads the operand, and arranges for the driver to go on with the copy. */
static bool serve_operand(const struct instruction *instruction, u64 address, greg_t *registers)
{
	static const u8 jump_to_following_address[] = { 0xff, 0x25, 0, 0, 0, 0 };
	bool writes = registers[REG_ERR] & WRITE_FAULT;
	u64 at = registers[REG_RIP];
	u64 next = at + instruction->length;
	unsigned width = width_of(instruction, at);
	u8 *end;

	if (!width)
		return false;
	if (!writes || instruction->modifies)
		ask(LOAD, address, width, 0);
	memcpy(bench->operand, self->fiber->bytes, width);
	end = lay_out(instruction, bench->operand);
	if (writes) {
		enum request request = instruction->atomic ? STORE_ATOMIC : STORE;

		bench->store = (struct store){ request, address, width, (u64)end, next };
	} else {
		end = mempcpy(end, jump_to_following_address, sizeof(jump_to_following_address));
		memcpy(end, &next, sizeof(next));
	}
	bench->original = at;
	registers[REG_RIP] = (greg_t)bench->code;
	return true;
}

static void finish_store(struct fiber *fiber, greg_t *registers)
{
	/* Another fiber may use the workbench while this one waits. */
	struct store store = bench->store;

	memcpy(fiber->bytes, bench->operand, store.width);
	registers[REG_RIP] = fiber->faulted_at = bench->original;
	ask(store.request, store.address, store.width, 0);
	registers[REG_RIP] = store.next;
}

/* A debugger may have put a breakpoint over the instruction, which the file does not have. */
static const u8 *unpatched(const struct fiber *fiber, u64 at)
{
	bool is_drivers = at >= fiber->code_start && at < fiber->code_end;

	if (is_drivers && *(u8 *)at == BREAKPOINT)
		return (u8 *)fiber->code_in_file + (at - fiber->code_start);
	return (u8 *)at;
}

static bool serve(struct fiber *fiber, const siginfo_t *info, greg_t *registers)
{
	u64 address = (u64)info->si_addr;
	u64 at = registers[REG_RIP];
	struct instruction instruction;

	if (bench->trying)
		_longjmp(bench->trial, at == (u64)bench->code && info->si_signo != SIGFPE ? FAULTS : FITS);
	/* If the copy crashes, as by dividing by a register that reads 0, its original is to blame. */
	if (at == (u64)bench->code)
		registers[REG_RIP] = bench->original;
	if (at == (u64)bench->code || info->si_signo != SIGSEGV)
		return false;
	if (at && at == bench->store.halt) {
		finish_store(fiber, registers);
		return true;
	}
	if (address == at || !is_on_board(info->si_addr))
		return false;
	if (!read_instruction(unpatched(fiber, at), &instruction))
		return false;
	fiber->faulted_at = at;
	if (instruction.string == NO_STRING)
		return serve_operand(&instruction, address, registers);
	serve_string(&instruction, registers);
	return true;
}

bool serve_fault(struct fiber *fiber, const siginfo_t *info, ucontext_t *context)
{
	bool served = (bench || open_workbench()) && serve(fiber, info, context->uc_mcontext.gregs);

	fiber->faulted_at = 0;
	return served;
}

#else

bool serve_fault(struct fiber *fiber, const siginfo_t *info, ucontext_t *context) { return false; }

#endif
