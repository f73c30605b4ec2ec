/* The USB gadget core, as far as a device controller's driver sees it. */
#define le16_to_cpu(value) (value)
#define cpu_to_le16 le16_to_cpu
/* This reads a packet size, and fsl_qe_udc.h writes 64 as a big-endian CPU would see it: 0x4000. */
#define __le16_to_cpu __builtin_bswap16
#define __DECLARE_FLEX_ARRAY(type, name) type name[0]
#include <uapi/linux/usb/ch9.h>

struct usb_ep;
struct usb_request {
	void *buf;
	unsigned length, actual, zero;
	int status;
	dma_addr_t dma;
	void (*complete)(struct usb_ep *ep, struct usb_request *request);
};

struct usb_ep_ops {
	int (*enable)(struct usb_ep *ep, const struct usb_endpoint_descriptor *descriptor);
	struct usb_request *(*alloc_request)(struct usb_ep *ep, gfp_t flags);
	int (*queue)(struct usb_ep *ep, struct usb_request *request, gfp_t flags);
	void *disable, *free_request, *dequeue, *set_halt;
};

struct usb_ep {
	const char *name;
	const struct usb_ep_ops *ops;
	const struct usb_endpoint_descriptor *desc;
	struct list_head ep_list;
	struct { bool type_control, type_iso, type_bulk, type_int, dir_in, dir_out; } caps;
	u16 maxpacket;
};

struct usb_gadget {
	struct device dev;
	const char *name;
	const struct usb_gadget_ops *ops;
	struct usb_ep *ep0;
	struct list_head ep_list;
	enum usb_device_speed speed;
};

struct usb_gadget_driver {
	enum usb_device_speed max_speed;
	int (*setup)(struct usb_gadget *gadget, const struct usb_ctrlrequest *request);
	void (*suspend)(struct usb_gadget *gadget), (*resume)(struct usb_gadget *gadget);
};

struct usb_gadget_ops {
	int (*udc_start)(struct usb_gadget *gadget, struct usb_gadget_driver *driver);
	void *udc_stop, *get_frame;
};

/* A client has the one gadget driver, which is bound at once. */
extern struct usb_gadget_driver gadget_driver;
#define usb_add_gadget_udc_release(dev, gadget, ...) (gadget)->ops->udc_start(gadget, &gadget_driver)
#define usb_gadget_giveback_request(ep, request) (request)->complete(ep, request)
#define usb_ep_set_maxpacket_limit(ep, limit) ((ep)->maxpacket = (limit))
#define usb_gadget_udc_reset(...) NOTHING

/* Only a driver that is being removed needs these. */
#define usb_del_gadget_udc(...) UNSUPPORTED
#define tasklet_disable(...) UNSUPPORTED
#define tasklet_kill(...) UNSUPPORTED
#define wait_for_completion(...) UNSUPPORTED
#define DECLARE_COMPLETION_ONSTACK(name) struct completion name
