/* Interrupts. Their numbers are the tree's plus IRQ_BASE, as 0 means none. */
#pragma once

#define IRQ_BASE 32
typedef enum { IRQ_NONE, IRQ_HANDLED } irqreturn_t;
typedef irqreturn_t (*irq_handler_t)(int irq, void *cookie);
enum { IRQF_SHARED = 1, IRQF_ONESHOT = 2, IRQF_NO_SUSPEND = 4, IRQF_TRIGGER_HIGH = 8 };
int request_irq(unsigned irq, irq_handler_t handler, long flags, const char *name, void *cookie);
void free_irq(unsigned irq, void *cookie);
void disable_irq(unsigned irq);
void enable_irq(unsigned irq);
#define disable_irq_nosync disable_irq
#define request_threaded_irq(irq, quick, ...) (quick ? -ENOSYS : request_irq(irq, __VA_ARGS__))
#define irq_can_set_affinity(...) true
#define irq_set_affinity(...) 0
#define irq_set_affinity_hint(...) 0
bool irqs_disabled(void);
int hold_irqs(void);
void local_irq_restore(int saved);
#define local_irq_save(saved) ((saved) = hold_irqs())

/* Controllers behind the main one. Each input of theirs is a level, and gets a number of its own. */
typedef unsigned long irq_hw_number_t;
enum irq_domain_bus_token { DOMAIN_BUS_ANY };
struct device_node;

struct irq_data {
	irq_hw_number_t hwirq;
	struct irq_chip *chip;
	void *chip_data;
};

typedef void irq_chip_step(struct irq_data *data);
struct irq_chip {
	const char *name;
	irq_chip_step *irq_mask, *irq_unmask, *irq_mask_ack, *irq_ack, *irq_eoi;
	int (*irq_set_type)(struct irq_data *data, unsigned type);
	int flags;
};

struct irq_desc {
	struct irq_data irq_data;
	void *handler_data;
	void (*flow)(struct irq_desc *desc), (*chained)(struct irq_desc *desc);
	struct action *actions;
	int disables;
};

struct irq_domain {
	struct device_node *node;
	const struct irq_domain_ops *ops;
	void *host_data;
	unsigned first_irq;
	struct irq_domain *next;
};

struct irq_domain_ops {
	int (*match)(struct irq_domain *, struct device_node *, enum irq_domain_bus_token);
	int (*map)(struct irq_domain *domain, unsigned irq, irq_hw_number_t input);
	void *xlate;
};

struct irq_desc *irq_to_desc(unsigned irq);
struct irq_domain *irq_domain_add_linear(struct device_node *node, unsigned size,
					 const struct irq_domain_ops *ops, void *host_data);
void irq_set_chained_handler(unsigned irq, void (*handler)(struct irq_desc *desc));
/* For an output that has a name, such as `pic.core`, and no number in the tree. */
int chain_unlisted_line(const char *name, void (*handler)(struct irq_desc *desc), void *data);
void handle_level_irq(struct irq_desc *desc), handle_fasteoi_irq(struct irq_desc *desc);
void generic_handle_irq(unsigned irq);
#define irq_linear_revmap(domain, input) ((domain)->first_irq + (input))
#define irq_domain_get_of_node(domain) ((domain)->node)
#define irq_domain_xlate_onetwocell NULL
#define irq_get_chip_data(irq) (irq_to_desc(irq)->irq_data.chip_data)
#define irq_set_chip_data(irq, data) (irq_get_chip_data(irq) = (data))
#define irq_set_chip_and_handler(irq, own, handler) \
	(irq_to_desc(irq)->irq_data.chip = (own), irq_to_desc(irq)->flow = (handler))
#define irq_set_handler_data(irq, data) (irq_to_desc(irq)->handler_data = (data))
#define irq_set_status_flags(...) NOTHING
#define irq_desc_get_handler_data(desc) ((desc)->handler_data)
#define irq_desc_get_chip(desc) ((desc)->irq_data.chip)
#define irq_data_get_irq_chip_data(data) ((data)->chip_data)
#define irqd_to_hwirq(data) ((data)->hwirq)

/* A tasklet runs when the interrupt that scheduled it has been handled. */
struct tasklet_struct {
	void (*callback)(struct tasklet_struct *tasklet);
	struct list_head queued;
};
void tasklet_schedule(struct tasklet_struct *tasklet);
#define tasklet_setup(tasklet, function) (*(tasklet) = (struct tasklet_struct){ function })
#define from_tasklet from_timer
