// The page through which socsh and its plugin in QEMU take turns. channel.ts mirrors it.
#include <linux/futex.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// The files that QEMU inherits. Nothing is written to the lifeline: it closes when socsh ends.
enum { CHANNEL_FD = 3, MEMORY_FD, LIFELINE_FD };

enum side { QEMU, SOCSH };

// What QEMU hands the turn over for.
enum request { READY, READ, WRITE, AWAKE, ASLEEP, POWER_OFF, RESET, STUCK };

// What socsh hands it back for. After any order but RESUME, the turn comes straight back.
enum order { RESUME, DESCRIBE_CPU, READ_VIRTUAL, MAP_RAM, MAP_GIC, FORWARD, STOP_FORWARDING, START };

// Times and addresses are doubles, which JavaScript reads without allocating.
struct channel {
	_Atomic uint32_t turn;
	_Atomic uint32_t sleeping[2];
	uint32_t kind;
	uint32_t size;
	uint32_t change_count;
	uint64_t value;
	double address;
	// In a request, QEMU's virtual time. With RESUME, the time by which it must come back.
	double time;
	// With AWAKE and ASLEEP, when QEMU's next timer is due, or -1. With a mapping, its length.
	double extent;
	double offset;
	// Each is twice an interrupt's number, plus its new level.
	uint16_t changes[4096];
	char text[4096];
};

#define LONG_SPIN_NS 100000
#define SHORT_SPIN_NS 2000
#define MOST_SHORT_SPINS 511

// How one side has fared with spinning, which pays only while the other has a core to itself.
struct waiter {
	bool has_one_core;
	unsigned backoff;
	unsigned short_spins_left;
};

static inline struct waiter new_waiter(void)
{
	cpu_set_t cores;
	bool is_known = sched_getaffinity(0, sizeof cores, &cores) == 0;
	return (struct waiter){ .has_one_core = is_known && CPU_COUNT(&cores) == 1 };
}

static inline int64_t nanoseconds_of(clockid_t clock)
{
	struct timespec now;
	clock_gettime(clock, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static inline void give_turn(struct channel *channel, enum side to)
{
	channel->turn = to;
	if (channel->sleeping[to])
		syscall(SYS_futex, &channel->turn, FUTEX_WAKE, 1, NULL, NULL, 0);
}

static inline bool spin_for_turn(struct channel *channel, enum side me, int64_t nanoseconds)
{
	for (int64_t end = 0;;) {
		for (int i = 0; i < 1024; i++)
			if (channel->turn == me)
				return true;
		int64_t now = nanoseconds_of(CLOCK_MONOTONIC);
		if (end == 0)
			end = now + nanoseconds;
		if (now >= end)
			return false;
	}
}

// After each long spin that fails, more waits get only a short one. The next long one is longer,
// so that in the end it outlasts the other side's waking, and both come back to spinning.
static inline bool try_spinning(struct channel *channel, enum side me, struct waiter *waiter)
{
	bool is_short = waiter->short_spins_left > 0;
	int64_t nanoseconds = is_short ? SHORT_SPIN_NS : LONG_SPIN_NS + 1000 * waiter->backoff;
	if (spin_for_turn(channel, me, nanoseconds)) {
		waiter->backoff /= 2;
		waiter->short_spins_left = 0;
		return true;
	}
	if (is_short) {
		waiter->short_spins_left--;
	} else {
		if (waiter->backoff < MOST_SHORT_SPINS)
			waiter->backoff = 2 * waiter->backoff + 1;
		waiter->short_spins_left = waiter->backoff;
	}
	return false;
}

// Returns whether the turn has come. It may give up before `timeout`, and without one.
static inline bool wait_for_turn(struct channel *channel, enum side me, struct waiter *waiter,
				 const struct timespec *timeout)
{
	if (!waiter->has_one_core && try_spinning(channel, me, waiter))
		return true;
	channel->sleeping[me] = true;
	syscall(SYS_futex, &channel->turn, FUTEX_WAIT, !me, timeout, NULL, 0);
	channel->sleeping[me] = false;
	return channel->turn == me;
}
