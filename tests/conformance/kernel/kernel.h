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
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef uint8_t u8, __u8;
typedef uint16_t u16, __be16;
typedef int8_t s8;
typedef int32_t s32;
typedef uint32_t u32, __le32, __be32, phandle, gfp_t, slab_flags_t;
typedef unsigned long long u64, __be64, dma_addr_t, phys_addr_t, resource_size_t;
typedef long long ktime_t;

#define EPROBE_DEFER 517
#define ENOTSUPP 524
#define U8_MAX UINT8_MAX
#define U16_MAX UINT16_MAX
#define U32_MAX UINT32_MAX
#define U64_MAX UINT64_MAX
#define S64_MAX INT64_MAX

/* Annotations and bookkeeping that mean nothing here. */
#define __iomem
#define __percpu
#define __force
#define __init
#define __exit
#define __must_check
#define __maybe_unused
#define __read_mostly
#define __always_unused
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

/* Language. */
#define __packed __attribute__((packed))
#define __aligned(unit) __attribute__((aligned(unit)))
#define ____cacheline_aligned __aligned(64)
#define fallthrough __attribute__((fallthrough))
#define likely(condition) (condition)
#define unlikely(condition) (condition)
/* An option that is set is 1, which pastes into a macro that moves the arguments along by one. */
#define IS_ENABLED(option) IS_ONE(option)
#define IS_ONE(value) SECOND_OF(SHIFT_IF_##value 1, 0)
#define SHIFT_IF_1 0,
#define SECOND_OF(...) PICK_SECOND(__VA_ARGS__)
#define PICK_SECOND(first, second, ...) second
#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define container_of(inner, outer, field) ((outer *)((char *)(inner) - offsetof(outer, field)))
#define struct_size(head, tail, count) (sizeof(*(head)) + (count) * sizeof(*(head)->tail))
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define ALIGN(value, unit) (((value) + (unit) - 1) / (unit) * (unit))
#define DIV_ROUND_UP(value, unit) (ALIGN(value, unit) / (unit))
#define IS_ALIGNED(value, unit) ((value) % (unit) == 0)
#define BUILD_BUG_ON(bad) _Static_assert(!(bad), #bad)
#define __free(kind)
#define guard(kind) (void)
#define scoped_guard(kind, lock) for (int once = 1; once; once = 0)
#define _AC(number, suffix) number##suffix
#define simple_strtoul strtoul
#define scnprintf snprintf
#define strscpy(to, from, size) snprintf(to, size, "%.*s", (int)(size) - 1, (const char *)(from))

#include "bits.h"

/* The log. A check fails on any warning or error that it does not expect. */
void log_line(const char *level, const char *who, const char *format, ...);
#define KERN_DEBUG "debug: "
#define KERN_INFO "info: "
#define KERN_WARNING "warning: "
#define KERN_ERR "error: "
#define printk(...) log_line("", NULL, __VA_ARGS__)
#define dev_printk(level, dev, ...) log_line(level, dev_name(dev), __VA_ARGS__)
#define dev_info(...) dev_printk(KERN_INFO, __VA_ARGS__)
#define dev_warn(...) dev_printk(KERN_WARNING, __VA_ARGS__)
#define dev_err(...) dev_printk(KERN_ERR, __VA_ARGS__)
#define dev_crit dev_err
#define dev_err_ratelimited dev_err
#define dev_WARN dev_warn
#define dev_err_probe(dev, error, ...) (dev_err(dev, __VA_ARGS__), error)
#define dev_dbg(...) NOTHING
#define dev_vdbg(...) NOTHING
#define pr_debug(...) NOTHING
#define pr_info(...) log_line(KERN_INFO, __func__, __VA_ARGS__)
#define pr_warn(...) log_line(KERN_WARNING, __func__, __VA_ARGS__)
#define pr_err(...) log_line(KERN_ERR, __func__, __VA_ARGS__)
#define pr_crit pr_err
#define pr_crit_once pr_err
#define pr_emerg pr_err
#define WARN(bad, ...) ((bad) ? (pr_warn(__VA_ARGS__), true) : false)
#define WARN_ON(bad) WARN(bad, "%s", #bad)
#define WARN_ON_ONCE WARN_ON
#define panic(...) (pr_err(__VA_ARGS__), abort())
#define BUG_ON(bad) ((bad) ? panic("%s", #bad) : NOTHING)
#define UNSUPPORTED (pr_err("the stand-in lacks this service"), 0)

/* Memory order. A load that must not be cached may be a poll, so it lets devices go on. */
#define mb socsh_barrier
#define wmb mb
#define dma_wmb mb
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

/* Memory. All of it is the board's, zeroed, coherent and never used twice. */
enum { GFP_KERNEL, GFP_ATOMIC, GFP_DMA, GFP_DMA32, SLAB_HWCACHE_ALIGN, MEMREMAP_WC };
#define SMP_CACHE_BYTES 64
#define PAGE_SIZE 4096UL
#define PAGE_ALIGN(size) ALIGN(size, PAGE_SIZE)
#define get_order(size) order_base_2(PAGE_ALIGN(size) / PAGE_SIZE)
void *allocate(size_t size, dma_addr_t *address);
phys_addr_t virt_to_phys(const void *pointer);
void *phys_to_virt(phys_addr_t address);
char *kasprintf(gfp_t flags, const char *format, ...);
#define kzalloc(size, flags) allocate(size, NULL)
#define kmalloc kzalloc
#define kmalloc_array kcalloc
#define kcalloc(count, size, flags) allocate((count) * (size), NULL)
#define kstrndup(text, size, flags) kasprintf(flags, "%.*s", (int)(size), text)
#define kstrdup(text, flags) kasprintf(flags, "%s", text)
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
#define dma_set_mask(...) 0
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
#define mdelay(ms) udelay((ms) * 1000)
#define usleep_range(least, most) udelay(least)
void msleep(unsigned ms);

#include "io.h"
#include "irq.h"

/* Locks. With one CPU, a lock that is found taken would never be released. */
typedef struct { bool taken; } spinlock_t, raw_spinlock_t;
struct mutex { bool taken; };
#define DEFINE_MUTEX(name) struct mutex name
#define DEFINE_SPINLOCK(name) spinlock_t name
#define DEFINE_RAW_SPINLOCK DEFINE_SPINLOCK
#define spin_lock(lock) (WARN_ON((lock)->taken), (lock)->taken = true)
#define spin_unlock(lock) ((lock)->taken = false)
#define spin_lock_init spin_unlock
#define spin_lock_irqsave(lock, saved) (local_irq_save(saved), spin_lock(lock))
#define spin_unlock_irqrestore(lock, saved) (spin_unlock(lock), local_irq_restore(saved))
#define raw_spin_lock_init spin_lock_init
#define raw_spin_lock_irqsave spin_lock_irqsave
#define raw_spin_unlock_irqrestore spin_unlock_irqrestore
#define raw_spin_lock_irq(lock) (hold_irqs(), spin_lock(lock))
#define raw_spin_unlock_irq(lock) spin_unlock_irqrestore(lock, false)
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
typedef struct cpumask { unsigned long bits; } cpumask_t;
#define cpumask_size() sizeof(cpumask_t)
#define cpumask_set_cpu(cpu, mask) set_bit(cpu, &(mask)->bits)

#include "wait.h"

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
