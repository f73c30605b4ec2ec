/* Takes every kind of exception, and prints the order and the registers. */
#include "mps2.h"

#define SYST_CSR REG(0xe000e010)
#define SYST_RVR REG(0xe000e014)
#define SYST_CVR REG(0xe000e018)
#define ISER REG(0xe000e100)
#define ICER REG(0xe000e180)
#define ISPR REG(0xe000e200)
#define ICPR REG(0xe000e280)
#define IABR REG(0xe000e300)
#define PRIORITY ((volatile uint8_t *)0xe000e400)
#define ICSR REG(0xe000ed04)
#define VTOR REG(0xe000ed08)
#define SCR REG(0xe000ed10)
#define CCR REG(0xe000ed14)
#define SYSTEM_PRIORITY(exception) (((volatile uint8_t *)0xe000ed14)[exception])
#define SHCSR REG(0xe000ed24)
#define CFSR REG(0xe000ed28)
#define HFSR REG(0xe000ed2c)
#define BFAR REG(0xe000ed38)
#define CPACR REG(0xe000ed88)
#define STIR REG(0xe000ef00)

#define NOWHERE 0x70000000
#define ASM(...) __asm__ volatile(__VA_ARGS__)
#define SYNC() ASM("dsb; isb" ::: "memory")
#define GET(name) ({ uint32_t value; ASM("mrs %0, " #name : "=r"(value)); value; })
#define SET(name, value) ASM("msr " #name ", %0; isb" :: "r"(value) : "memory")
#define TEST(name) print("\n" name ":")

enum { R0, R1, R2, R3, R12, LR, PC, XPSR, S0 };
enum { NMI = 2, HARD_FAULT, MEM_MANAGE, BUS_FAULT, USAGE_FAULT, SVCALL = 11, PENDSV = 14, SYSTICK };
#define IRQ(n) (16 + (n))

/* What the next handler does besides printing. It returns the value to return by. */
static uint32_t (*volatile action)(uint32_t *frame, uint32_t exc_return);
static volatile unsigned ticks;
static uint32_t process_stack[256] __attribute__((aligned(8)));

static void pend(uint32_t irqs)
{
	ISPR = irqs;
	SYNC();
}

uint32_t handle(uint32_t *frame, uint32_t exc_return)
{
	typeof(action) act = action;
	uint32_t exception = GET(ipsr);

	if (exception == SYSTICK) {
		print("\n  tick");
		if (++ticks == 3)
			SYST_CSR = SCR = 0;
		return exc_return;
	}
	action = 0;
	print("\n  ");
	show("in", exception);
	show("lr", exc_return);
	show("frame", (uint32_t)frame);
	show("pc", frame[PC]);
	show("xpsr", frame[XPSR]);
	show("control", GET(control));
	show("icsr", ICSR);
	show("shcsr", SHCSR);
	show("iabr", IABR);
	if (exception >= HARD_FAULT && exception <= USAGE_FAULT) {
		show("cfsr", CFSR);
		show("hfsr", HFSR);
		if (CFSR & 0x8000)
			show("bfar", BFAR);
		CFSR = CFSR;
		HFSR = HFSR;
	}
	if (act)
		exc_return = act(frame, exc_return);
	print("out");
	return exc_return;
}

__attribute__((naked)) static void entry(void)
{
	ASM("tst lr, #4; ite eq; mrseq r0, msp; mrsne r0, psp; mov r1, lr; bl handle; bx r0");
}

#define ACTION(name) static uint32_t name(uint32_t *frame, uint32_t exc_return)

ACTION(pend_others) { pend(0xe); return exc_return; }
ACTION(pend_itself) { pend(1); return exc_return; }
ACTION(call_again) { ASM("svc 1"); return exc_return; }
ACTION(skip) { frame[PC] += 2; return exc_return; }
ACTION(go_to_caller) { frame[PC] = frame[LR] & ~1; frame[XPSR] = 1 << 24; return exc_return; }
ACTION(point_elsewhere) { frame[R0] = (uint32_t)&ticks; show("r1", frame[R1]); return exc_return; }
ACTION(become_privileged) { SET(control, GET(control) & ~1); return exc_return; }
ACTION(set_faultmask) { ASM("cpsid f"); return exc_return; }
ACTION(return_properly) { return 0xfffffff9; }
ACTION(return_to_handler) { action = return_properly; return 0xfffffff1; }

static void priorities(void)
{
	ISER = 0xf;
	PRIORITY[0] = 0x80, PRIORITY[1] = 0x40, PRIORITY[2] = 0xc0, PRIORITY[3] = 0x80;
	TEST("all at once");
	pend(0xf);
	TEST("nesting");
	action = pend_others;
	pend(1);
	TEST("pending while active");
	action = pend_itself;
	pend(1);
	TEST("subpriorities do not preempt");
	AIRCR = 0x05fa0700;
	action = pend_others;
	pend(1);
	show("aircr", AIRCR);
	AIRCR = 0x05fa0000;
	TEST("disabled");
	ICER = 1;
	pend(1);
	show("ispr", ISPR);
	show("iser", ISER);
	ICPR = 1;
	ISER = 1;
	STIR = 2;
	SYNC();
}

static void masks(void)
{
	TEST("primask");
	ASM("cpsid i");
	pend(3);
	show("icsr", ICSR);
	ASM("wfi");
	print("awake");
	ASM("cpsie i; isb");
	TEST("basepri");
	SET(basepri, 0x80);
	pend(0xf);
	print(" lower");
	SET(basepri, 0xc0);
	print(" off");
	SET(basepri, 0);
	TEST("faultmask");
	ASM("cpsid f");
	pend(2);
	ICSR = 1u << 31;
	SYNC();
	show(" faultmask", GET(faultmask));
	ASM("cpsie f; isb");
	action = set_faultmask;
	pend(2);
	show(" faultmask", GET(faultmask));
}

static void calls(void)
{
	TEST("svc and pendsv");
	SYSTEM_PRIORITY(PENDSV) = 0xff;
	ASM("svc 0");
	ICSR = 1 << 28;
	SYNC();
	TEST("svc in svc");
	action = call_again;
	ASM("svc 0");
	TEST("a stack that is not aligned");
	ASM("sub sp, #4; svc 0; add sp, #4");
	TEST("unprivileged on the process stack");
	SET(psp, process_stack + 256);
	SET(basepri, 0xc0);
	action = become_privileged;
	ASM("msr control, %0; isb; svc 0; msr control, %1; isb" :: "r"(3), "r"(0) : "memory");
	show(" psp", GET(psp));
	show("basepri", GET(basepri));
	SET(basepri, 0);
}

/* The load is tried again after the fault, and the rest of its IT block must still be conditional. */
static void load_in_it_block(void)
{
	register uint32_t address __asm__("r0") = NOWHERE;
	register uint32_t value __asm__("r1") = 7;
	register uint32_t count __asm__("r2") = 0;

	action = point_elsewhere;
	ASM("cmp r0, r0; ittet eq; addeq r2, #1; ldreq r1, [r0], #4; addne r2, #16; addeq r2, #2"
	    : "+r"(address), "+r"(value), "+r"(count) :: "cc", "memory");
	show(" r0", address);
	show("r2", count);
	address = NOWHERE;
	action = point_elsewhere;
	ASM("cmp r0, #0; itete eq; addeq r2, #16; strne r1, [r0], #4; addeq r2, #32; addne r2, #1"
	    : "+r"(address), "+r"(value), "+r"(count) :: "cc", "memory");
	show(" r0", address);
}

static void faults(void)
{
	TEST("undefined");
	action = skip;
	ASM("udf 0");
	TEST("bus error");
	load_in_it_block();
	TEST("misaligned");
	CCR |= 8;
	SYNC();
	action = skip;
	ASM("ldr.n r0, [%0]" :: "l"((char *)process_stack + 2) : "r0");
	action = skip;
	ASM("strh.n %0, [%0]" :: "l"((char *)process_stack + 1) : "memory");
	CCR &= ~8;
	show(" stored", process_stack[0]);
	TEST("arm state");
	action = go_to_caller;
	((void (*)(void))0x100)();
	TEST("fetch from nowhere");
	action = go_to_caller;
	((void (*)(void))(NOWHERE + 1))();
	TEST("fetch from a peripheral");
	action = go_to_caller;
	((void (*)(void))0x40004001)();
	TEST("bad return");
	action = return_to_handler;
	pend(1);
}

static void bit_banding(void)
{
	static volatile uint32_t word;
	volatile uint32_t *bits = (void *)(0x22000000 + 32 * ((uint32_t)&word - 0x20000000));

	TEST("bit-banding");
	word = 0x80000100;
	bits[0] = 3, bits[8] = 2, bits[21] = 1;
	*(volatile uint8_t *)&bits[30] = 1;
	show("word", word);
	show("bits", bits[31] << 4 | bits[29]);
}

static void systick(void)
{
	TEST("systick, with sleep on exit");
	ticks = 0;
	SYST_RVR = 20000;
	SYST_CVR = 0;
	SYST_CSR = 7;
	SCR = 2;
	while (ticks < 3)
		ASM("wfi");
	TEST("countflag");
	SYST_CVR = 0;
	SYST_CSR = 5;
	show("before", SYST_CSR);
	while (!(SYST_CSR & 1 << 16))
		;
	show("after", SYST_CSR);
	SYST_CSR = 0;
}

#ifdef __ARM_FP
ACTION(use_fpu)
{
	ASM("vmov s0, %0; vmov s15, %0; vmsr fpscr, %1" :: "r"(0xbad), "r"(0) : "memory");
	show("s0", frame[S0]);
	show("s15", frame[S0 + 15]);
	show("fpscr", frame[S0 + 16]);
	pend(2);
	return exc_return;
}

static void floating_point(void)
{
	uint32_t s0, s15, fpscr;

	TEST("floating point");
	CPACR = 0xf << 20;
	SYNC();
	action = use_fpu;
	ASM("vmov s0, %3; vmov s15, %4; vmsr fpscr, %5; str %6, [%7]; dsb; isb\n"
	    "vmov %0, s0; vmov %1, s15; vmrs %2, fpscr"
	    : "=r"(s0), "=r"(s15), "=r"(fpscr)
	    : "r"(0x3f800000), "r"(0x40490fdb), "r"(0x60c00000), "r"(1), "r"(&ISPR) : "memory");
	show(" s0", s0);
	show("s15", s15);
	show("fpscr", fpscr);
	show("control", GET(control));
}
#endif

void reset(void)
{
	TEST("reset");
	show("ccr", CCR);
	show("vtor", VTOR);
	show("control", GET(control));
	priorities();
	masks();
	calls();
	faults();
	SHCSR = 7 << 16;
	faults();
	bit_banding();
	systick();
#ifdef __ARM_FP
	floating_point();
#endif
	end();
}

__attribute__((section(".vectors"), used))
static void *const vectors[] = { STACK_TOP, reset, [NMI ... IRQ(31)] = entry };
