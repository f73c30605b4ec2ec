// Runs inside QEMU. On the empty machine it builds a CPU and a GIC, maps socsh's RAM, and sends
// every other access to socsh. Calls come one at a time, under QEMU's big lock.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "channel.h"
#include "qemu.h"

#define ADDRESS_SPACE (1ULL << 48)
#define SHARED_INTERRUPTS 960
// The GIC's inputs are its shared interrupts, and then the 32 of the CPU.
#define PRIVATE_INPUT(number) (SHARED_INTERRUPTS + 16 + (number))
#define PMU_INTERRUPT 7
// The CPU time after which a CPU that finishes no instruction is stuck.
#define STUCK_AFTER_NS 2000000000LL

enum priority { OF_SOCSH, OF_RAM, OF_FORWARDED_PAGE, OF_GIC };

// A page of RAM that socsh has watched at some time.
struct forwarded_page {
	double address;
	void *region;
	struct forwarded_page *next;
};

// QEMU reads this before it calls the plugin. Each release wants its own number.
int qemu_plugin_version = PLUGIN_VERSION;

static struct {
	const char *cpu;
	const char *bits;
	const char *gic;
	const char *conduit;
} settings;

static struct channel *channel;
static struct waiter waiter;
static void *error_fatal;
static void *cpu;
static void *gic;
static opaque socsh_region;
static opaque ram_region;
static struct forwarded_page *forwarded_pages;
static int shutdown_cause;
static bool is_peeking;
static opaque timer;
static int64_t timer_due = -1;
static _Atomic uint64_t request_count;
// The time and the count of instructions at the latest request.
static int64_t last_time;
static int64_t last_instructions;

static _Noreturn void fail(const char *problem, const char *subject)
{
	fprintf(stderr, "socsh: %s %s\n", problem, subject);
	_exit(1);
}

static void *map(void *original, uint64_t offset, enum priority priority)
{
	void *alias = calloc(1, sizeof(opaque));
	memory_region_init_alias(alias, NULL, "socsh-window", original, offset, channel->extent);
	memory_region_add_subregion_overlap(get_system_memory(), channel->address, alias, priority);
	return alias;
}

static void set_forwarding(bool is_on)
{
	struct forwarded_page *page = forwarded_pages;
	while (page && page->address != channel->address)
		page = page->next;
	if (!page) {
		page = malloc(sizeof *page);
		page->address = channel->address;
		page->region = map(&socsh_region, channel->address, OF_FORWARDED_PAGE);
		page->next = forwarded_pages;
		forwarded_pages = page;
	}
	memory_region_set_enabled(page->region, is_on);
}

// QEMU's own listing of the registers is the one form of them that all releases share.
static void describe_cpu(void)
{
	FILE *text = fmemopen(channel->text, sizeof channel->text, "w");
	cpu_dump_state(cpu, text, 0);
	fclose(text);
}

// socsh is waiting for the answer, so what only socsh could read counts as unreadable.
static void read_virtual(void)
{
	is_peeking = true;
	if (cpu_memory_rw_debug(cpu, channel->value, channel->text, channel->size, false) != 0)
		channel->size = 0;
	is_peeking = false;
}

static void obey(enum order order)
{
	switch (order) {
	case DESCRIBE_CPU:
		describe_cpu();
		break;
	case READ_VIRTUAL:
		read_virtual();
		break;
	case MAP_RAM:
		map(&ram_region, channel->offset, OF_RAM);
		break;
	case MAP_GIC:
		map(sysbus_mmio_get_region(gic, channel->offset), 0, OF_GIC);
		break;
	case FORWARD:
	case STOP_FORWARDING:
		set_forwarding(order == FORWARD);
		break;
	case START:
		arm_set_cpu_on(0, channel->address, 0, 1, strcmp(settings.bits, "64") == 0);
		break;
	case RESUME:
		break;
	}
}

// Hands the turn to socsh, and obeys its orders until it lets the CPU go on.
static void ask_at(enum request request, int64_t time)
{
	request_count++;
	channel->kind = request;
	channel->time = time;
	for (;;) {
		give_turn(channel, SOCSH);
		while (!wait_for_turn(channel, QEMU, &waiter, NULL))
			;
		if (channel->kind == RESUME)
			break;
		obey(channel->kind);
	}
	for (uint32_t i = 0; i < channel->change_count; i++)
		qemu_set_irq(qdev_get_gpio_in(gic, channel->changes[i] >> 1), channel->changes[i] & 1);
	// This comes last: if the CPU is still asleep, it moves QEMU's clock on at once.
	if (channel->time != timer_due) {
		timer_due = channel->time;
		timer_mod_ns(&timer, timer_due);
	}
}

static void ask(enum request request)
{
	last_time = qemu_clock_get_ns(VIRTUAL_CLOCK);
	last_instructions = icount_get_raw();
	ask_at(request, last_time);
}

static uint64_t read_from_socsh(void *unused, uint64_t address, unsigned size)
{
	if (is_peeking) {
		channel->size = 0;
		return 0;
	}
	channel->address = address;
	channel->size = size;
	ask(READ);
	return channel->value;
}

static void write_to_socsh(void *unused, uint64_t address, uint64_t value, unsigned size)
{
	channel->address = address;
	channel->size = size;
	channel->value = value;
	ask(WRITE);
}

// The clock may have jumped since the CPU stopped, by a race. The count of instructions has not.
static int64_t time_by_instructions(void)
{
	return last_time + icount_get_raw() - last_instructions;
}

static void report_shutdown(void *unused_cpu, void *unused)
{
	ask_at(shutdown_cause == CAUSE_GUEST_SHUTDOWN ? POWER_OFF : RESET, time_by_instructions());
}

// The lower causes are the host's, such as a signal, and let QEMU exit.
static bool is_ended_by_guest(int cause)
{
	if (cause >= CAUSE_GUEST_SHUTDOWN)
		shutdown_cause = cause;
	return shutdown_cause != 0;
}

static void on_shutdown(struct notifier *unused, void *cause)
{
	// Only the CPU's own thread is sure to have counted the last instructions.
	if (is_ended_by_guest(*(int *)cause))
		run_on_cpu(cpu, report_shutdown, NULL);
}

static void on_timer(void *unused)
{
	if (is_ended_by_guest(qemu_shutdown_requested_get()))
		report_shutdown(cpu, NULL);
	timer_due = -1;
	int64_t delay = qemu_clock_deadline_ns_all(VIRTUAL_CLOCK, -1);
	channel->extent = delay < 0 ? -1 : (double)qemu_clock_get_ns(VIRTUAL_CLOCK) + delay;
	ask(all_cpu_threads_idle() ? ASLEEP : AWAKE);
}

// Ends QEMU with socsh. It also notices an exception whose handler cannot be fetched: the CPU then
// finishes no instruction, so virtual time stands still and no time-out would ever come.
static void *watch(void *unused)
{
	struct pollfd lifeline = { .fd = LIFELINE_FD };
	uint64_t progress = 0;
	int64_t since = 0;
	while (poll(&lifeline, 1, 250) <= 0) {
		int64_t now = nanoseconds_of(CLOCK_PROCESS_CPUTIME_ID);
		bool is_held = channel->turn == SOCSH || !runstate_is_running();
		if (is_held || request_count + icount_get_raw() != progress) {
			progress = request_count + icount_get_raw();
			since = now;
		} else if (now - since > STUCK_AFTER_NS) {
			ask_at(STUCK, time_by_instructions());
		}
	}
	_exit(0);
}

static void *new_object(const char *type)
{
	if (!object_class_by_name(type))
		fail("it has no", type);
	return object_new(type);
}

static void set(void *object, const char *property, const char *value)
{
	object_property_parse(object, property, value, error_fatal);
}

// Without EL3 and EL2 the CPU is non-secure, and QEMU itself answers PSCI.
static void build_cpu(void)
{
	cpu = new_object(settings.cpu);
	set(cpu, "has_el3", "off");
	set(cpu, "has_el2", "off");
	set(cpu, "mp-affinity", "0");
	set(cpu, "psci-conduit", settings.conduit);
	set(cpu, "start-powered-off", "on");
	qdev_realize(cpu, NULL, error_fatal);
}

static void build_gic(void)
{
	// The CPU's outputs are its physical, virtual, hypervisor and secure timers.
	static const int timer_interrupts[] = { 14, 11, 10, 13 };
	bool is_v3 = strcmp(settings.gic, "3") == 0;
	char inputs[16];
	sprintf(inputs, "%d", SHARED_INTERRUPTS + 32);

	gic = new_object(is_v3 ? "arm-gicv3" : "arm_gic");
	set(gic, "revision", settings.gic);
	set(gic, "num-cpu", "1");
	set(gic, "num-irq", inputs);
	if (is_v3 && object_property_find(gic, "len-redist-region-count")) {
		set(gic, "len-redist-region-count", "1");
		set(gic, "redist-region-count[0]", "1");
	} else if (is_v3) {
		set(gic, "redist-region-count", "1");
	}
	sysbus_realize(gic, error_fatal);
	for (int i = 0; i < 4; i++) {
		qdev_connect_gpio_out(cpu, i, qdev_get_gpio_in(gic, PRIVATE_INPUT(timer_interrupts[i])));
		// IRQ, FIQ and their virtual twins.
		sysbus_connect_irq(gic, i, qdev_get_gpio_in(cpu, i));
	}
	qdev_connect_gpio_out_named(cpu, "pmu-interrupt", 0,
				    qdev_get_gpio_in(gic, PRIVATE_INPUT(PMU_INTERRUPT)));
}

static void *map_file(int file, size_t *size)
{
	struct stat status;
	fstat(file, &status);
	*size = status.st_size;
	void *start = mmap(NULL, *size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, file, 0);
	if (start == MAP_FAILED)
		fail("it cannot map", "the board's memory");
	return start;
}

static void build_machine(struct notifier *unused, void *data)
{
	static const struct region_operations operations = {
		.read = read_from_socsh,
		.write = write_to_socsh,
		.byte_order = LITTLE_ENDIAN_DEVICE,
		.valid.sizes = { 1, 8, true },
		.implemented = { 1, 8, true },
	};
	static struct notifier shutdown = { on_shutdown };
	size_t size;
	pthread_t watcher;

	channel = map_file(CHANNEL_FD, &size);
	void *ram = map_file(MEMORY_FD, &size);
	memory_region_init_ram_ptr(&ram_region, NULL, "socsh-ram", size, ram);
	memory_region_init_io(&socsh_region, NULL, &operations, NULL, "socsh", ADDRESS_SPACE);
	memory_region_add_subregion_overlap(get_system_memory(), 0, &socsh_region, OF_SOCSH);
	build_cpu();
	build_gic();
	timer_init_full(&timer, NULL, VIRTUAL_CLOCK, 1, 0, on_timer, NULL);
	qemu_register_shutdown_notifier(&shutdown);
	waiter = new_waiter();
	pthread_create(&watcher, NULL, watch, NULL);
	ask(READY);
}

static void *look_up(const char *name)
{
	void *address = dlsym(RTLD_DEFAULT, name);
	if (!address)
		fail("it does not export", name);
	return address;
}

// The arguments are cpu=TYPE, bits=32|64, gic=2|3 and conduit=1|2, in that order.
int qemu_plugin_install(uint64_t id, const void *info, int count, char **arguments)
{
	static struct notifier machine_done = { build_machine };
#define LOOK_UP(result, name, ...) name = look_up(#name);
	QEMU_FUNCTIONS(LOOK_UP)
	error_fatal = look_up("error_fatal");
	settings.cpu = strdup(strchr(arguments[0], '=') + 1);
	settings.bits = strdup(strchr(arguments[1], '=') + 1);
	settings.gic = strdup(strchr(arguments[2], '=') + 1);
	settings.conduit = strdup(strchr(arguments[3], '=') + 1);
	qemu_add_machine_init_done_notifier(&machine_done);
	return 0;
}
