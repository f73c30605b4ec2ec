/* Timers and waits. */

static LIST_HEAD(timers);

void timer_shutdown_sync(struct timer_list *timer)
{
	if (timer->queued.next)
		list_del(&timer->queued);
	timer->queued.next = NULL;
}

void start_timer(struct timer_list *timer, ktime_t due)
{
	int saved = hold_irqs();

	timer_shutdown_sync(timer);
	timer->due = due;
	list_add_tail(&timer->queued, &timers);
	local_irq_restore(saved);
}

void run_hrtimer(struct timer_list *timer)
{
	struct hrtimer *outer = container_of(timer, struct hrtimer, timer);

	if (outer->function(outer) == HRTIMER_RESTART)
		start_timer(timer, timer->due);
}

/* Interrupts are held before and after, so that none slips in between a look and the sleep. */
void doze(ktime_t end)
{
	struct timer_list *timer, *first = NULL;
	ktime_t left;

	list_for_each_entry(timer, &timers, queued)
		if (timer->due <= end && (!first || timer->due < first->due))
			first = timer;
	left = (first ? first->due : end) - ktime_get();
	if (left > 0)
		socsh_wait_for_irq(left);
	else if (first)
		timer_shutdown_sync(first);
	local_irq_restore(false);
	if (left <= 0 && first)
		first->function(first);
	hold_irqs();
}

static bool try_take(unsigned *count)
{
	if (*count == 0)
		return false;
	--*count;
	return true;
}

unsigned long take(unsigned *count, unsigned long timeout)
{
	return wait_until(try_take(count), timeout);
}

/* For a check that has to let timers run. */
void msleep(unsigned ms) { wait_until(false, ms); }
