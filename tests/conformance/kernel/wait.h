/* Timers, work and waits. Timers run while the CPU waits, as no model gives it a tick. */
#pragma once

struct timer_list {
	void (*function)(struct timer_list *timer);
	ktime_t due;
	struct list_head queued;
};
void start_timer(struct timer_list *timer, ktime_t due);
void timer_shutdown_sync(struct timer_list *timer);
#define timer_setup(timer, callback, flags) (*(timer) = (struct timer_list){ callback })
#define mod_timer(timer, jiffy) start_timer(timer, ms_to_ktime(jiffy))
#define from_timer(outer, timer, field) container_of(timer, typeof(*outer), field)

enum hrtimer_restart { HRTIMER_NORESTART, HRTIMER_RESTART };
struct hrtimer {
	struct timer_list timer;
	enum hrtimer_restart (*function)(struct hrtimer *timer);
};
void run_hrtimer(struct timer_list *timer);
#define hrtimer_init(own, ...) timer_setup(&(own)->timer, run_hrtimer, 0)
#define hrtimer_start(own, delay, mode) start_timer(&(own)->timer, ktime_get() + (delay))
#define hrtimer_forward_now(own, delay) ((own)->timer.due = ktime_get() + (delay))
#define hrtimer_is_queued(own) ((own)->timer.queued.next != NULL)
#define hrtimer_cancel(own) timer_shutdown_sync(&(own)->timer)

/* Work is a timer that is due at once. */
struct work_struct { struct timer_list timer; };
struct workqueue_struct;
#define INIT_WORK(work, callback) timer_setup(&(work)->timer, (void *)(callback), 0)
#define alloc_workqueue(...) ((struct workqueue_struct *)kzalloc(1, 0))
#define queue_work_on(cpu, queue, work) start_timer(&(work)->timer, 0)

/* Runs the timers that are due, or else sleeps until an interrupt, a timer or `end`. */
void doze(ktime_t end);
/* Both give the jiffies left, or 0. `take` waits until a count is above 0, and lowers it. */
#define wait_until(condition, timeout) ({ \
	ktime_t wait_end = ktime_get() + ms_to_ktime(timeout); \
	bool wait_met; \
	WARN_ON(hold_irqs()); \
	while (!(wait_met = (condition)) && ktime_get() < wait_end) \
		doze(wait_end); \
	local_irq_restore(false); \
	wait_met ? max((wait_end - ktime_get()) / ms_to_ktime(1), 1) : 0; \
})
unsigned long take(unsigned *count, unsigned long timeout);

/* Nothing that a check waits for takes a second. */
#define DECLARE_WAIT_QUEUE_HEAD(name) int name
#define wait_event(queue, condition) WARN_ON(!wait_until(condition, 1000))
#define wait_event_interruptible(queue, condition) (wait_event(queue, condition) ? -EINTR : 0)
#define wake_up(queue) NOTHING

struct completion { unsigned count; };
struct semaphore { unsigned count; };
#define sema_init(semaphore, initial) ((semaphore)->count = (initial))
#define up(semaphore) ((semaphore)->count++)
#define down_timeout(semaphore, timeout) (take(&(semaphore)->count, timeout) ? 0 : -ETIME)
#define init_completion(completion) sema_init(completion, 0)
static inline void complete(struct completion *completion) { up(completion); }
#define wait_for_completion_timeout(completion, timeout) take(&(completion)->count, timeout)
