/* As much of Unicorn 2's public interface as socsh calls, so that its headers need not be there. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct uc_engine uc_engine;
typedef struct uc_context uc_context;

enum { UC_ARCH_ARM = 1 };
enum { UC_PROT_READ = 1 };

enum {
	UC_HOOK_INTR = 1 << 0,
	UC_HOOK_CODE = 1 << 2,
	UC_HOOK_BLOCK = 1 << 3,
	UC_HOOK_MEM_UNMAPPED = 7 << 4,
	UC_HOOK_MEM_WRITE_PROT = 1 << 8,
	UC_HOOK_MEM_FETCH_PROT = 1 << 9,
	UC_HOOK_MEM_READ = 1 << 10,
};

enum { UC_MEM_READ_UNMAPPED = 19, UC_MEM_WRITE_UNMAPPED, UC_MEM_FETCH_UNMAPPED };

#define UC_CTL_WRITE(type, arguments) ((type) | (arguments) << 26 | 1 << 30)
enum {
	UC_CTL_USE_EXITS = UC_CTL_WRITE(4, 1),
	UC_CTL_CPU_MODEL = UC_CTL_WRITE(7, 1),
	UC_CTL_REMOVE_CACHE = UC_CTL_WRITE(9, 2),
};

enum {
	UC_ARM_REG_APSR_NZCV = 2,
	UC_ARM_REG_CPSR = 3,
	UC_ARM_REG_LR = 10,
	UC_ARM_REG_PC = 11,
	UC_ARM_REG_SP = 12,
	UC_ARM_REG_D0 = 14,
	UC_ARM_REG_R0 = 66,
	UC_ARM_REG_CP_REG = 139,
};

/* The number that the interrupt hook gets for an access that the processor itself refuses. */
enum { EXCP_DATA_ABORT = 4 };

typedef uint64_t (*uc_mmio_read)(uc_engine *, uint64_t offset, unsigned size, void *);
typedef void (*uc_mmio_write)(uc_engine *, uint64_t offset, unsigned size, uint64_t value, void *);

#define UC_FUNCTIONS(X) \
	X(open, (int arch, int mode, uc_engine **)) \
	X(close, (uc_engine *)) \
	X(ctl, (uc_engine *, int control, ...)) \
	X(reg_read, (uc_engine *, int id, void *)) \
	X(reg_write, (uc_engine *, int id, const void *)) \
	X(emu_start, (uc_engine *, uint64_t begin, uint64_t until, uint64_t timeout, size_t count)) \
	X(emu_stop, (uc_engine *)) \
	X(hook_add, (uc_engine *, size_t *, int type, void *, void *, uint64_t, uint64_t, ...)) \
	X(mem_map_ptr, (uc_engine *, uint64_t address, size_t, uint32_t perms, void *)) \
	X(mmio_map, (uc_engine *, uint64_t, size_t, uc_mmio_read, void *, uc_mmio_write, void *)) \
	X(mem_protect, (uc_engine *, uint64_t address, size_t, uint32_t perms)) \
	X(mem_unmap, (uc_engine *, uint64_t address, size_t)) \
	X(context_alloc, (uc_engine *, uc_context **)) \
	X(context_save, (uc_engine *, uc_context *)) \
	X(context_restore, (uc_engine *, uc_context *)) \
	X(context_free, (uc_context *))

#define UC_DECLARE(name, parameters) int (*name) parameters;
static struct { UC_FUNCTIONS(UC_DECLARE) } uc;
