/* The loops that the benchmark times. -DLOOP names one, and -DLAPS says how often it goes round. */
#include "../../chips/arm/mps2.h"

static volatile uint32_t table[256];

static uint32_t arithmetic(uint32_t laps)
{
	uint32_t x = 1;

	while (laps--) {
		x ^= x << 13;
		x ^= x >> 17;
		x ^= x << 5;
		x += laps;
	}
	return x;
}

static uint32_t loads(uint32_t laps)
{
	uint32_t x = 1;

	while (laps--)
		x = (x >> 8) + laps + table[x & 255];
	return x;
}

static uint32_t stores(uint32_t laps)
{
	while (laps--)
		table[laps & 255] = laps;
	return table[1];
}

/* It counts, as a poll with a time-out does. A loop that only waits takes no time at all. */
static uint32_t polls(uint32_t laps)
{
	while (laps-- && !(UART_STATE & 2))
		;
	return laps;
}

void reset(void)
{
	show("result", LOOP(LAPS));
	end();
}

__attribute__((section(".vectors"), used)) static void *const vectors[] = { STACK_TOP, reset };
