/*
 * A bare-metal program for Tegra186. It pings the BPMP, sleeps until the doorbell rings, prints the
 * reply and powers off.
 *
 *     socsh boot scripts/boot/ping.c --board tegra186
 */
typedef unsigned int u32;

#define REG(address) (*(volatile u32 *)(unsigned long)(address))

enum { UART_THR = 0x3100000, UART_LSR = 0x3100014, THR_EMPTY = 1 << 5 };
enum { GICD = 0x3881000, GICD_ISENABLER = GICD + 0x100, GICC = 0x3882000, GICC_PMR = GICC + 4 };
enum { CPU_DOORBELL = 0x3c90100, BPMP_DOORBELL = 0x3c90300, ENABLE = 0x4, PENDING = 0xc };
enum { DOORBELL_ID = 32 + 176, FROM_BPMP = 1 << 19 };
enum { ESTABLISHED, SYNC, ACK };
enum { MRQ_PING = 0, WANT_REPLY = 1, WANT_DOORBELL = 2 };

/* An IVC queue of one frame. The sender owns the first 64 bytes, the receiver the next. */
struct queue {
	u32 sent, state, sender_padding[14];
	u32 taken, receiver_padding[15];
	u32 code, flags, data;
};

static volatile struct queue *const tx = (void *)0x3004e000;
static volatile struct queue *const rx = (void *)0x3004f000;

static void put(char c)
{
	while (!(REG(UART_LSR) & THR_EMPTY))
		;
	REG(UART_THR) = c;
}

static void print(const char *name, u32 value)
{
	while (*name)
		put(*name++);
	for (int shift = 28; shift >= 0; shift -= 4)
		put("0123456789abcdef"[value >> shift & 15]);
	put('\n');
}

/* Interrupts stay masked in the CPU, so the doorbell needs no handler: it only ends a WFI. */
static void enable_doorbell(void)
{
	REG(GICD_ISENABLER + DOORBELL_ID / 32 * 4) = 1u << DOORBELL_ID % 32;
	REG(GICD) = 1;
	REG(GICC_PMR) = 0xff;
	REG(GICC) = 1;
	REG(CPU_DOORBELL + ENABLE) = FROM_BPMP;
}

static void ring_and_sleep(void)
{
	REG(BPMP_DOORBELL) = 1;
	__asm__ volatile("wfi");
	REG(CPU_DOORBELL + PENDING) = FROM_BPMP;
}

static void open_channel(void)
{
	tx->state = SYNC;
	while (rx->state != ACK)
		ring_and_sleep();
	tx->sent = rx->taken = 0;
	tx->state = ESTABLISHED;
	while (rx->state != ESTABLISHED)
		ring_and_sleep();
}

static u32 ping(u32 challenge)
{
	tx->code = MRQ_PING;
	tx->flags = WANT_REPLY | WANT_DOORBELL;
	tx->data = challenge;
	tx->sent++;
	while (rx->sent == rx->taken)
		ring_and_sleep();
	u32 reply = rx->data;
	rx->taken++;
	return reply;
}

static void power_off(void)
{
	register unsigned long function __asm__("x0") = 0x84000008; /* PSCI's SYSTEM_OFF */

	__asm__ volatile("smc #0" : : "r"(function));
}

/* socsh leaves a small stack, as a boot loader does. */
void _start(void)
{
	enable_doorbell();
	open_channel();
	print("ping 0x", 0xdeadbeef);
	print("pong 0x", ping(0xdeadbeef));
	power_off();
}
