/* What a board's file does for a CPM2 before any driver probes, and a user of its interrupt pins. */
#include <asm/cpm2.h>
#include <soc/fsl/qe/qe.h>

void cpm2_pic_init(struct device_node *node);
unsigned cpm2_get_irq(void);

static struct device_node *pic;

int board_set_up(const char *core_line)
{
	struct device_node *mdio = of_find_compatible_node(NULL, NULL, "fsl,cpm2-mdio-bitbang");
	struct resource port;
	u32 mdc;

	cpm2_reset();
	pic = of_find_compatible_node(NULL, NULL, "fsl,pq2-pic");
	cpm2_pic_init(pic);
	take_core_interrupt(core_line, cpm2_get_irq);
	if (mdio && !of_address_to_resource(mdio, 0, &port) &&
	    !of_property_read_u32(mdio, "fsl,mdc-pin", &mdc))
		cpm2_set_pin(port.start % 0x100 / 0x20, mdc, CPM_PIN_OUTPUT | CPM_PIN_GPIO);
	return cpm2_smc_clk_setup(CPM_CLK_SMC1, CPM_BRG7) ?: cpm2_smc_clk_setup(CPM_CLK_SMC2, CPM_BRG2) ?:
	       cpm2_clk_setup(CPM_CLK_SCC1, CPM_BRG1, CPM_CLK_RTX) ?: cpm_muram_init();
}

static unsigned listened, taken;

/* Nothing here can make a pin let go, so the interrupt stays off until it is asked for again. */
static irqreturn_t on_pin(int irq, void *cookie)
{
	taken++;
	disable_irq_nosync(irq);
	return IRQ_HANDLED;
}

int listen_to(unsigned source, unsigned type)
{
	listened = irq_create_of_mapping(&(struct of_phandle_args){ pic, 2, { source, type } });
	return request_irq(listened, on_pin, 0, "pin", NULL);
}

void listen_again(void) { enable_irq(listened); }
int interrupts_taken(void) { return taken; }
