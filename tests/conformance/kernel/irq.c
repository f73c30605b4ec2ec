/* Interrupts: those of the main controller, which socsh.h stands for, and of those behind it. */

static bool irqs_held;

bool irqs_disabled(void) { return irqs_held; }

int hold_irqs(void)
{
	bool before;

	socsh_irq_save();
	before = irqs_held;
	irqs_held = true;
	return before;
}

void local_irq_restore(int saved)
{
	irqs_held = saved;
	socsh_irq_restore(saved);
}

struct action {
	irq_handler_t handler;
	void *cookie;
	long flags;
	struct action *next;
};

enum { FIRST_CASCADED = 1024, IRQS = 1280 };
static struct irq_desc descs[IRQS];
static struct irq_domain *domains;

struct irq_desc *irq_to_desc(unsigned irq) { return &descs[irq]; }

static void mask_main(struct irq_data *data) { socsh_mask_irq(data->hwirq); }
static void unmask_main(struct irq_data *data) { socsh_unmask_irq(data->hwirq); }
static void end_main(struct irq_data *data) {}
static struct irq_chip main_chip = { "main", mask_main, unmask_main, .irq_eoi = end_main };

static void run_actions(struct irq_desc *desc)
{
	for (struct action *action = desc->actions; action; action = action->next)
		action->handler(desc - descs, action->cookie);
}

static LIST_HEAD(tasklets);

void tasklet_schedule(struct tasklet_struct *tasklet)
{
	if (!tasklet->queued.next)
		list_add_tail(&tasklet->queued, &tasklets);
}

static void run_tasklets(void)
{
	while (!list_empty(&tasklets)) {
		struct tasklet_struct *first = list_first_entry(&tasklets, typeof(*first), queued);

		list_del(&first->queued);
		first->queued.next = NULL;
		first->callback(first);
	}
}

static void on_interrupt(void *context)
{
	struct irq_desc *desc = context;
	int saved = hold_irqs();

	(desc->chained ?: run_actions)(desc);
	run_tasklets();
	local_irq_restore(saved);
}

/* A level behind another controller is masked while its handlers run. */
void handle_level_irq(struct irq_desc *desc)
{
	struct irq_data *data = &desc->irq_data;

	(data->chip->irq_mask_ack ?: data->chip->irq_mask)(data);
	if (!data->chip->irq_mask_ack && data->chip->irq_ack)
		data->chip->irq_ack(data);
	run_actions(desc);
	if (!desc->disables)
		data->chip->irq_unmask(data);
}

void handle_fasteoi_irq(struct irq_desc *desc)
{
	run_actions(desc);
	desc->irq_data.chip->irq_eoi(&desc->irq_data);
}

void generic_handle_irq(unsigned irq) { (descs[irq].chained ?: descs[irq].flow)(&descs[irq]); }

static int start_up(unsigned irq)
{
	struct irq_data *data = &descs[irq].irq_data;

	descs[irq].disables = 0;
	if (irq >= FIRST_CASCADED) {
		data->chip->irq_unmask(data);
		return 0;
	}
	*data = (struct irq_data){ irq - IRQ_BASE, &main_chip };
	return socsh_request_irq(data->hwirq, on_interrupt, &descs[irq]) ? -EINVAL : 0;
}

void irq_set_chained_handler(unsigned irq, void (*handler)(struct irq_desc *desc))
{
	descs[irq].chained = handler;
	WARN_ON(start_up(irq));
}

int chain_unlisted_line(const char *name, void (*handler)(struct irq_desc *desc), void *data)
{
	struct irq_desc *desc = kzalloc(sizeof(*desc), 0);

	*desc = (struct irq_desc){ .chained = handler, .handler_data = data };
	return socsh_request_irq(socsh_find_irq(name), on_interrupt, desc);
}

int request_irq(unsigned irq, irq_handler_t handler, long flags, const char *name, void *cookie)
{
	struct action *action = kzalloc(sizeof(*action), 0);
	struct irq_desc *desc = &descs[irq];

	if (desc->actions && !(flags & desc->actions->flags & IRQF_SHARED))
		return -EBUSY;
	*action = (struct action){ handler, cookie, flags, desc->actions };
	desc->actions = action;
	return action->next ? 0 : start_up(irq);
}

void free_irq(unsigned irq, void *cookie)
{
	struct irq_data *data = &descs[irq].irq_data;
	struct action **link = &descs[irq].actions;

	while ((*link)->cookie != cookie)
		link = &(*link)->next;
	*link = (*link)->next;
	if (descs[irq].actions)
		return;
	if (irq >= FIRST_CASCADED)
		data->chip->irq_mask(data);
	else
		socsh_free_irq(data->hwirq);
}

/* The Message Manager's driver passes the error number of queues that were never opened. */
static bool is_requested(unsigned irq) { return irq < IRQS && descs[irq].actions; }

void disable_irq(unsigned irq)
{
	if (is_requested(irq) && descs[irq].disables++ == 0)
		descs[irq].irq_data.chip->irq_mask(&descs[irq].irq_data);
}

void enable_irq(unsigned irq)
{
	if (is_requested(irq) && !WARN_ON(!descs[irq].disables) && --descs[irq].disables == 0)
		descs[irq].irq_data.chip->irq_unmask(&descs[irq].irq_data);
}

struct irq_domain *irq_domain_add_linear(struct device_node *node, unsigned size,
					 const struct irq_domain_ops *ops, void *host_data)
{
	static unsigned first_free = FIRST_CASCADED;
	struct irq_domain *domain = kzalloc(sizeof(*domain), 0);

	if (WARN_ON(first_free + size > IRQS))
		return NULL;
	*domain = (struct irq_domain){ node, ops, host_data, first_free, domains };
	first_free += size;
	return domains = domain;
}

/* Three cells are a GIC's: the kind, the number and the trigger. */
unsigned irq_create_of_mapping(const struct of_phandle_args *specifier)
{
	irq_hw_number_t input = specifier->args[specifier->args_count == 3];
	struct irq_domain *domain = domains;
	struct irq_data *data;
	unsigned irq;

	while (domain && domain->node != specifier->np)
		domain = domain->next;
	if (!domain)
		return IRQ_BASE + input;
	irq = irq_linear_revmap(domain, input);
	descs[irq].irq_data.hwirq = input;
	if (domain->ops->map(domain, irq, input))
		return 0;
	data = &descs[irq].irq_data;
	if (specifier->args_count == 2 && data->chip->irq_set_type)
		WARN_ON(data->chip->irq_set_type(data, specifier->args[1]) < 0);
	return irq;
}
