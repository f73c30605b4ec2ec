// What the plugin uses of QEMU. Little of it is a stable interface, so each name is looked up when
// the plugin is loaded, and a QEMU that lacks one is refused by that name.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

// Room for a structure whose insides are QEMU's own business.
typedef struct {
	_Alignas(16) char bytes[2048];
} opaque;

struct notifier {
	void (*notify)(struct notifier *, void *data);
	void *links[2];
};

struct access_sizes {
	unsigned least;
	unsigned most;
	bool unaligned;
};

struct region_operations {
	uint64_t (*read)(void *, uint64_t address, unsigned size);
	void (*write)(void *, uint64_t address, uint64_t value, unsigned size);
	void *with_attributes[2];
	int byte_order;
	struct {
		struct access_sizes sizes;
		void *accepts;
	} valid;
	struct access_sizes implemented;
};

enum { LITTLE_ENDIAN_DEVICE = 2 };
enum { VIRTUAL_CLOCK = 1 };
enum { CAUSE_GUEST_SHUTDOWN = 6 };

#define QEMU_FUNCTIONS(F) \
	F(void, qemu_add_machine_init_done_notifier, struct notifier *) \
	F(void, qemu_register_shutdown_notifier, struct notifier *) \
	F(int, qemu_shutdown_requested_get, void) \
	F(void *, object_new, const char *type) \
	F(void *, object_class_by_name, const char *type) \
	F(void *, object_property_find, void *, const char *name) \
	F(bool, object_property_parse, void *, const char *name, const char *value, void *error) \
	F(bool, qdev_realize, void *, void *bus, void *error) \
	F(void *, qdev_get_gpio_in, void *, int) \
	F(void, qdev_connect_gpio_out, void *, int, void *line) \
	F(void, qdev_connect_gpio_out_named, void *, const char *name, int, void *line) \
	F(bool, sysbus_realize, void *, void *error) \
	F(void, sysbus_connect_irq, void *, int, void *line) \
	F(void *, sysbus_mmio_get_region, void *, int) \
	F(void, qemu_set_irq, void *line, int level) \
	F(void *, get_system_memory, void) \
	F(void, memory_region_init_io, void *, void *owner, const struct region_operations *, \
	  void *data, const char *name, uint64_t size) \
	F(void, memory_region_init_ram_ptr, void *, void *owner, const char *name, uint64_t size, \
	  void *bytes) \
	F(void, memory_region_init_alias, void *, void *owner, const char *name, void *original, \
	  uint64_t offset, uint64_t size) \
	F(void, memory_region_add_subregion_overlap, void *, uint64_t at, void *part, int priority) \
	F(void, memory_region_set_enabled, void *, bool) \
	F(void, timer_init_full, void *, void *group, int clock, int scale, int attributes, \
	  void (*expired)(void *), void *data) \
	F(void, timer_mod_ns, void *, int64_t time) \
	F(int64_t, qemu_clock_get_ns, int clock) \
	F(int64_t, qemu_clock_deadline_ns_all, int clock, int attributes) \
	F(int64_t, icount_get_raw, void) \
	F(bool, runstate_is_running, void) \
	F(bool, all_cpu_threads_idle, void) \
	F(void, run_on_cpu, void *, void (*)(void *cpu, void *data), void *data) \
	F(void, cpu_dump_state, void *, FILE *, int flags) \
	F(int, cpu_memory_rw_debug, void *, uint64_t address, void *bytes, size_t size, bool write) \
	F(int, arm_set_cpu_on, uint64_t id, uint64_t entry, uint64_t argument, uint32_t level, \
	  bool is_64_bit)

#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
QEMU_FUNCTIONS(DECLARE)
