/*
 * A stand-in for the kernel's services, forced in ahead of every file. Linux's own headers are
 * either empty or, where build.ts or a suite lists them, the real ones. It is one CPU that never preempts.
 */
#pragma once
#include <errno.h>
#include <limits.h>
#include <socsh.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32, __le32, phandle, gfp_t, slab_flags_t;
typedef unsigned long long u64, dma_addr_t, phys_addr_t, resource_size_t;
typedef long long ktime_t;

#define EPROBE_DEFER 517
#define ENOTSUPP 524
#define U8_MAX UINT8_MAX
#define S64_MAX INT64_MAX

/* Annotations and bookkeeping that mean nothing here. */
#define __iomem
#define __percpu
#define __force
#define __init
#define __exit
#define __must_check
#define __maybe_unused
#define ____cacheline_aligned
#define EXPORT_SYMBOL(...)
#define EXPORT_SYMBOL_GPL(...)
#define MODULE_ALIAS(...)
#define MODULE_AUTHOR(...)
#define MODULE_DESCRIPTION(...)
#define MODULE_DEVICE_TABLE(...)
#define MODULE_LICENSE(...)
#define THIS_MODULE NULL
#define NOTHING ((void)0)
#define try_module_get(...) true
#define module_put(...) NOTHING
#define lockdep_register_key(...) NOTHING
#define lockdep_unregister_key(...) NOTHING
#define lockdep_set_class(...) NOTHING
#define prefetch(...) NOTHING
#define might_sleep_if(...) NOTHING
struct lock_class_key {};
struct module;

/* Language. An option that C code asks about, not the preprocessor, is defined by its suite. */
#define __packed __attribute__((packed))
#define likely(condition) (condition)
#define unlikely(condition) (condition)
#define IS_ENABLED(option) option
#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define container_of(inner, outer, field) ((outer *)((char *)(inner) - offsetof(outer, field)))
#define struct_size(head, tail, count) (sizeof(*(head)) + (count) * sizeof(*(head)->tail))
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define ALIGN(value, unit) (((value) + (unit) - 1) / (unit) * (unit))
#define IS_ALIGNED(value, unit) ((value) % (unit) == 0)
#define BUILD_BUG_ON(bad) _Static_assert(!(bad), #bad)
#define __free(kind)
#define guard(kind) (void)
#define scoped_guard(kind, lock) for (int once = 1; once; once = 0)
#define _AC(number, suffix) number##suffix
#define be32_to_cpu __builtin_bswap32
#define scnprintf snprintf
#define strscpy(to, from, size) snprintf(to, size, "%.*s", (int)(size) - 1, (const char *)(from))

/* Bits. No driver here has a bitmap of more than one word. */
#define BITS_PER_LONG 64
#define BITS_TO_LONGS(bits) (ALIGN(bits, 64) / 64)
#define BIT(n) (1UL << (n))
#define GENMASK(high, low) ((2UL << (high)) - BIT(low))
#define __ffs __builtin_ctzl
#define hweight_long __builtin_popcountl
#define ilog2(n) (63 - __builtin_clzl(n))
#define order_base_2(n) (ilog2((n) - 1) + 1)
#define set_bit(n, word) (*(word) |= BIT(n))
#define clear_bit(n, word) (*(word) &= ~BIT(n))
#define find_first_zero_bit(word, size) min((unsigned)__ffs(~*(word)), size)
#define for_each_set_bit(n, word, size) for (n = 0; n < (size); n++) if (*(word) & BIT(n))

/* The log. A check fails on any warning or error that it does not expect. */
void printk(const char *level, const char *who, const char *format, ...);
#define KERN_DEBUG "debug"
#define dev_printk(level, dev, ...) printk(level, dev_name(dev), __VA_ARGS__)
#define dev_info(...) dev_printk("info", __VA_ARGS__)
#define dev_warn(...) dev_printk("warning", __VA_ARGS__)
#define dev_err(...) dev_printk("error", __VA_ARGS__)
#define dev_crit dev_err
#define dev_WARN dev_warn
#define dev_err_probe(dev, error, ...) (dev_err(dev, __VA_ARGS__), error)
#define dev_dbg(...) NOTHING
#define dev_vdbg(...) NOTHING
#define pr_debug(...) NOTHING
#define pr_err(...) printk("error", __func__, __VA_ARGS__)
#define WARN_ON(bad) ((bad) ? (printk("warning", __func__, "%s", #bad), true) : false)
#define UNSUPPORTED (pr_err("the stand-in lacks this service"), 0)

/* Memory order. A load that must not be cached may be a poll, so it lets devices go on. */
#define mb socsh_barrier
#define smp_mb mb
#define smp_rmb mb
#define smp_wmb mb
#define __iowmb mb
#define cpu_relax mb
#define READ_ONCE(place) (mb(), *(volatile typeof(place) *)&(place))
#define WRITE_ONCE(place, value) (*(volatile typeof(place) *)&(place) = (value))
#define smp_load_acquire(pointer) READ_ONCE(*(pointer))
#define smp_store_release(pointer, value) (mb(), WRITE_ONCE(*(pointer), value))

struct list_head { struct list_head *next, *prev; };
struct hlist_node { struct hlist_node *next, **pprev; };
struct hlist_head { struct hlist_node *first; };
#include <linux/err.h>
#include <linux/list.h>
#include <linux/sizes.h>

/* Registers. A mapping is the physical address with a mark, so that a plain access crashes. */
#define IO_MARK BIT(60)
#define io_pointer(address) ((void *)((address) | IO_MARK))
#define io_address(pointer) ((uintptr_t)(pointer) ^ IO_MARK)
#define readb(pointer) socsh_read8(io_address(pointer))
#define readw(pointer) socsh_read16(io_address(pointer))
#define readl(pointer) socsh_read32(io_address(pointer))
#define readq(pointer) socsh_read64(io_address(pointer))
#define writeb(value, pointer) socsh_write8(io_address(pointer), value)
#define writew(value, pointer) socsh_write16(io_address(pointer), value)
#define writel(value, pointer) socsh_write32(io_address(pointer), value)
#define writeq(value, pointer) socsh_write64(io_address(pointer), value)
#define readl_relaxed readl
#define writel_relaxed writel
#define __raw_readl readl
#define __raw_writel writel
void memcpy_toio(void *to, const void *from, size_t size);
void memcpy_fromio(void *to, const void *from, size_t size);
#define memset_io(...) ((void)UNSUPPORTED)

/* Memory. All of it is the board's, zeroed, coherent and never used twice. */
enum { GFP_KERNEL, GFP_ATOMIC, GFP_DMA, GFP_DMA32, SLAB_HWCACHE_ALIGN, MEMREMAP_WC };
#define SMP_CACHE_BYTES 64
#define PAGE_ALIGN(size) ALIGN(size, 4096)
void *allocate(size_t size, dma_addr_t *address);
phys_addr_t virt_to_phys(const void *pointer);
void *phys_to_virt(phys_addr_t address);
char *kasprintf(gfp_t flags, const char *format, ...);
#define kzalloc(size, flags) allocate(size, NULL)
#define kcalloc(count, size, flags) allocate((count) * (size), NULL)
#define kstrndup(text, size, flags) kasprintf(flags, "%.*s", (int)(size), text)
#define kfree(pointer) ((void)(pointer))
#define alloc_pages_exact kzalloc
#define free_pages_exact(...) NOTHING
#define virt_to_page(pointer) (pointer)
#define kmem_cache_create(name, size, ...) ((struct kmem_cache *)(size))
#define kmem_cache_zalloc(cache, flags) kzalloc((size_t)(cache), flags)
#define kmem_cache_free(...) NOTHING
#define kmem_cache_destroy(...) NOTHING

#define dma_alloc_coherent(dev, size, address, flags) allocate(size, address)
#define dmam_alloc_coherent dma_alloc_coherent
#define dma_free_coherent(...) NOTHING
#define dma_map_single(dev, pointer, ...) virt_to_phys(pointer)
#define dma_map_page(dev, page, offset, ...) (virt_to_phys(page) + (offset))
#define dma_mapping_error(...) false
#define dma_unmap_single(...) mb()
#define dma_unmap_page(...) mb()
#define dma_sync_single_for_cpu(...) mb()
#define dma_sync_single_for_device(...) mb()
#define dma_sync_single_range_for_device(...) mb()
enum dma_transfer_direction { DMA_MEM_TO_DEV = 1, DMA_DEV_TO_MEM, DMA_TRANS_NONE };

/* Time. A jiffy is a millisecond. */
#define USEC_PER_SEC 1000000L
#define local_clock socsh_now_ns
#define ktime_get() ((ktime_t)socsh_now_ns())
#define ns_to_ktime(ns) (ns)
#define ms_to_ktime(ms) ((ms) * 1000000LL)
#define ktime_add_us(time, us) ((time) + (us) * 1000LL)
#define ktime_us_delta(later, earlier) (((later) - (earlier)) / 1000)
#define ktime_before(a, b) ((a) < (b))
#define jiffies (socsh_now_ns() / 1000000)
#define msecs_to_jiffies(ms) (ms)
#define usecs_to_jiffies(us) (ALIGN(us, 1000) / 1000)
#define time_before(a, b) ((a) < (b))
#define time_after(a, b) ((a) > (b))
#define ndelay socsh_delay_ns
#define udelay(us) ndelay((us) * 1000ULL)
#define readl_poll_timeout_atomic(pointer, value, done, pause_us, limit_us) ({ \
	ktime_t limit = ktime_add_us(ktime_get(), limit_us); \
	while (value = readl(pointer), !(done) && ktime_get() < limit) \
		udelay(pause_us); \
	(done) ? 0 : -ETIMEDOUT; \
})

/* The mailbox core needs a timer only for controllers that are polled, and none of these is. */
enum hrtimer_restart { HRTIMER_NORESTART, HRTIMER_RESTART };
struct hrtimer { enum hrtimer_restart (*function)(struct hrtimer *); };
#define hrtimer_init(...) UNSUPPORTED
#define hrtimer_start(...) UNSUPPORTED
#define hrtimer_cancel(...) UNSUPPORTED
#define hrtimer_is_queued(...) UNSUPPORTED
#define hrtimer_forward_now(...) UNSUPPORTED

/* Interrupts. Their numbers are the tree's plus IRQ_BASE, as 0 means none. */
#define IRQ_BASE 32
typedef enum { IRQ_NONE, IRQ_HANDLED } irqreturn_t;
typedef irqreturn_t (*irq_handler_t)(int irq, void *cookie);
enum { IRQF_SHARED = 1, IRQF_ONESHOT = 2, IRQF_NO_SUSPEND = 4 };
int request_irq(unsigned irq, irq_handler_t handler, long flags, const char *name, void *cookie);
void free_irq(unsigned irq, void *cookie);
void disable_irq(unsigned irq);
void enable_irq(unsigned irq);
#define disable_irq_nosync disable_irq
#define request_threaded_irq(irq, quick, ...) (quick ? -ENOSYS : request_irq(irq, __VA_ARGS__))
#define irq_set_affinity_hint(...) 0
bool irqs_disabled(void);
int hold_irqs(void);
void local_irq_restore(int saved);
#define local_irq_save(saved) ((saved) = hold_irqs())

/* Locks. With one CPU, a lock that is found taken would never be released. */
typedef struct { bool taken; } spinlock_t;
struct mutex { bool taken; };
#define DEFINE_MUTEX(name) struct mutex name
#define spin_lock(lock) (WARN_ON((lock)->taken), (lock)->taken = true)
#define spin_unlock(lock) ((lock)->taken = false)
#define spin_lock_init spin_unlock
#define spin_lock_irqsave(lock, saved) (local_irq_save(saved), spin_lock(lock))
#define spin_unlock_irqrestore(lock, saved) (spin_unlock(lock), local_irq_restore(saved))
#define mutex_init spin_lock_init
#define mutex_lock spin_lock
#define mutex_unlock spin_unlock

struct rcu_head {};
#define rcu_read_lock() NOTHING
#define rcu_read_unlock() NOTHING
#define synchronize_rcu() NOTHING
#define list_add_tail_rcu list_add_tail
#define list_del_rcu list_del
#define list_for_each_entry_rcu(item, list, field, ...) list_for_each_entry(item, list, field)

typedef int atomic_t;
#define atomic_read(counter) (*(counter))
#define atomic_set(counter, value) (*(counter) = (value))
#define atomic_inc_return(counter) (++*(counter))
#define atomic_dec_return(counter) (--*(counter))
#define atomic_inc atomic_inc_return
#define atomic_dec atomic_dec_return

#define alloc_percpu(type) kzalloc(sizeof(type), 0)
#define free_percpu kfree
#define per_cpu_ptr(pointer, cpu) (pointer)
#define this_cpu_inc(counter) ((counter)++)
#define for_each_possible_cpu(cpu) for (cpu = 0; cpu < 1; cpu++)
#define cpumask_size() 1
#define cpumask_set_cpu(...) NOTHING

/* Waits. `take` sleeps until a count is above 0 and lowers it; it gives the jiffies left, or 0. */
unsigned long take(unsigned *count, unsigned long timeout);
struct completion { unsigned count; };
struct semaphore { unsigned count; };
#define sema_init(semaphore, initial) ((semaphore)->count = (initial))
#define up(semaphore) ((semaphore)->count++)
#define down_timeout(semaphore, timeout) (take(&(semaphore)->count, timeout) ? 0 : -ETIME)
#define init_completion(completion) sema_init(completion, 0)
#define complete up
#define wait_for_completion_timeout(completion, timeout) take(&(completion)->count, timeout)

/* There is no debugfs. */
struct seq_file;
struct seq_buf {};
#define seq_printf(...) NOTHING
#define seq_buf_init(...) NOTHING
#define seq_buf_printf(...) NOTHING
#define debugfs_create_file(...) NOTHING
#define DEFINE_SHOW_ATTRIBUTE(...)

#include "device.h"
#include "frameworks.h"
