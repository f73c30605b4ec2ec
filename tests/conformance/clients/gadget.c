/* A USB gadget that keeps what a vendor's request writes, and echoes bulk endpoint 1 on 2. */

enum { ROOM = 256, PACKET = __le16_to_cpu(64), VENDOR_REQUEST = 0x42 };

static const struct usb_device_descriptor device = {
	USB_DT_DEVICE_SIZE, USB_DT_DEVICE, 0x0110, .bMaxPacketSize0 = 64, 0x1d6b, 0x0104,
};
static const struct usb_endpoint_descriptor bulk[] = {
	{ USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, USB_DIR_OUT | 1, USB_ENDPOINT_XFER_BULK, PACKET },
	{ USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, USB_DIR_IN | 2, USB_ENDPOINT_XFER_BULK, PACKET },
};
static struct usb_ep *out, *in;
static u8 *kept;

static int queue(struct usb_ep *ep, void *buffer, unsigned length,
		 void (*complete)(struct usb_ep *, struct usb_request *))
{
	struct usb_request *request = ep->ops->alloc_request(ep, GFP_ATOMIC);

	request->buf = buffer;
	request->length = length;
	request->complete = complete;
	return ep->ops->queue(ep, request, GFP_ATOMIC);
}

static void on_done(struct usb_ep *ep, struct usb_request *request) { WARN_ON(request->status); }

static void on_received(struct usb_ep *ep, struct usb_request *request)
{
	WARN_ON(request->status);
	WARN_ON(queue(in, request->buf, request->actual, on_done));
	WARN_ON(queue(out, kzalloc(ROOM, 0), ROOM, on_received));
}

static int configure(struct usb_gadget *gadget)
{
	out = list_first_entry(&gadget->ep_list, struct usb_ep, ep_list);
	in = list_next_entry(out, ep_list);
	return out->ops->enable(out, &bulk[0]) ?: in->ops->enable(in, &bulk[1]) ?:
	       queue(out, kzalloc(ROOM, 0), ROOM, on_received);
}

static int setup(struct usb_gadget *gadget, const struct usb_ctrlrequest *request)
{
	kept = kept ?: kzalloc(ROOM, 0);
	switch (request->bRequest) {
	case USB_REQ_GET_DESCRIPTOR:
		return queue(gadget->ep0, kmemdup(&device, sizeof(device), 0),
			     min(request->wLength, sizeof(device)), on_done);
	case USB_REQ_SET_CONFIGURATION:
		return configure(gadget) ?: queue(gadget->ep0, kept, 0, on_done);
	case VENDOR_REQUEST:
		return queue(gadget->ep0, kept, min(request->wLength, ROOM), on_done);
	}
	return -EOPNOTSUPP;
}

struct usb_gadget_driver gadget_driver = { USB_SPEED_FULL, setup };
