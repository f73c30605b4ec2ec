/* What drivers for a 32-bit PowerPC expect of their architecture. */
#pragma GCC diagnostic ignored "-Wpointer-to-int-cast"
#pragma GCC diagnostic ignored "-Wint-to-pointer-cast"

typedef uint16_t __u16, __le16;
typedef uint32_t __u32;
typedef int16_t s16;

#define in_8 readb
#define in_be16 ioread16be
#define out_8(pointer, value) writeb(value, pointer)
#define out_be16(pointer, value) iowrite16be(value, pointer)
#define CHANGE_BITS(width, pointer, clear, set) \
	out_##width(pointer, (in_##width(pointer) & ~(clear)) | (set))
#define clrsetbits_be16(...) CHANGE_BITS(be16, __VA_ARGS__)
#define clrsetbits_be32(...) CHANGE_BITS(be32, __VA_ARGS__)
#define setbits8(pointer, bits) CHANGE_BITS(8, pointer, 0, bits)
#define setbits16(pointer, bits) CHANGE_BITS(be16, pointer, 0, bits)
#define setbits32(pointer, bits) CHANGE_BITS(be32, pointer, 0, bits)
#define clrbits8(pointer, bits) CHANGE_BITS(8, pointer, bits, 0)
#define clrbits16(pointer, bits) CHANGE_BITS(be16, pointer, bits, 0)
#define clrbits32(pointer, bits) CHANGE_BITS(be32, pointer, bits, 0)

/* Raw accesses are in the order of the board's CPU. */
#undef __raw_readl
#undef __raw_writel
#define __raw_readb readb
#define __raw_readw ioread16be
#define __raw_readl ioread32be
#define __raw_writeb writeb
#define __raw_writew iowrite16be
#define __raw_writel iowrite32be
#define rmb mb

/* Drivers keep the result in 32 bits, so it is a plain pointer to the physical address. */
#define phys_to_virt(address) ((void *)(unsigned long)(address))
#define virt_to_bus virt_to_phys
#define GFP_NOWAIT GFP_ATOMIC
#define L1_CACHE_ALIGN(size) ALIGN(size, 32)

/* What the boot loader found out. The clocks are those that the suites put into the trees. */
#define ppc_proc_freq 100000000
#define get_brgfreq() 66355200
phys_addr_t get_immrbase(void);

/* These drivers read cells through plain pointers. This turns all properties of a name round. */
void put_in_host_order(const char *name);
const u32 *of_get_address(struct device_node *node, int index, u64 *size, void *flags);
#define of_node_is_type(node, kind) (of_property_match_string(node, "device_type", kind) == 0)
#define for_each_compatible_node(each, kind, id) \
	for (each = NULL; (each = of_find_compatible_node(each, kind, id));)

/* `get_irq` asks the controller on that line which source it is. */
void take_core_interrupt(const char *name, unsigned (*get_irq)(void));
#define virq_to_hw(irq) irqd_to_hwirq(&irq_to_desc(irq)->irq_data)
#define irq_dispose_mapping(...) NOTHING
#define irqd_set_trigger_type(...) NOTHING
#define IRQ_RETVAL(handled) ((handled) ? IRQ_HANDLED : IRQ_NONE)
#define IRQF_NO_THREAD 0
#define IRQCHIP_EOI_IF_HANDLED 0
#define IRQ_SET_MASK_OK_NOCOPY 1
#include <dt-bindings/interrupt-controller/irq.h>
#define IRQ_TYPE_SENSE_MASK 0xf
/* The flow for levels acknowledges, and so it serves for edges too. */
#define irq_set_handler_locked(...) NOTHING

#define HZ 1000
#define round_up ALIGN
#define roundup_pow_of_two(n) BIT(order_base_2(n))
#define BUG() BUG_ON(true)
#define swap(a, b) ({ typeof(a) first = (a); (a) = (b); (b) = first; })
#define kmemdup(from, size, flags) memcpy(kzalloc(size, flags), from, size)
#define dev_set_drvdata(dev, data) (dev_get_drvdata(dev) = (data))
#define spin_lock_irq raw_spin_lock_irq
#define spin_unlock_irq raw_spin_unlock_irq
#define __module_get(...) NOTHING
#define module_param(...)
#define module_param_named(...)
#define MODULE_PARM_DESC(...)
