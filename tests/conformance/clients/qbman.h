/* What BMan's and QMan's drivers need beyond the common stand-in. There is one CPU, and no cache. */
#define NR_CPUS 1
#define nr_cpu_ids 1
#define num_possible_cpus() 1
#define L1_CACHE_BYTES 64
#define smp_processor_id() 0
#define DEFINE_PER_CPU(type, name) type name
#define per_cpu(variable, cpu) (variable)
#define get_cpu_var(variable) (variable)
#define put_cpu_var(variable) NOTHING
#define preempt_disable() NOTHING
#define preempt_enable() NOTHING
#define cpu_possible_mask (&(cpumask_t){ 1 })
#define cpu_online(cpu) true
#define cpumask_equal(a, b) ((a)->bits == (b)->bits)
#define cpumask_test_cpu(cpu, mask) test_bit(cpu, &(mask)->bits)
#define cpumask_first_zero(mask) find_first_zero_bit(&(mask)->bits, NR_CPUS)
#define cpumask_clear_cpu(cpu, mask) clear_bit(cpu, &(mask)->bits)
#define cpumask_any(...) 0
#define cpumask_any_but(...) 0
#define cpuhp_setup_state_nocalls(...) 0
#define smp_call_function_single(cpu, function, argument, wait) function(argument)

#define flush_dcache_range(...) mb()
#define ioremap_cache ioremap

#define noinline
#define vzalloc(size) kzalloc(size, 0)
#define array3_size(a, b, c) ((a) * (b) * (c))
#define device_link_add(...) true
#define DMA_BIT_MASK(bits) (BIT(bits) - 1)

struct reserved_mem { phys_addr_t base, size; };
struct reserved_mem *of_reserved_mem_lookup(struct device_node *node);
