#!/bin/busybox sh
# The guest's first process: it loads the modules, runs a shell, and powers off when that ends.
/bin/busybox --install -s /bin
mount -t devtmpfs devtmpfs /dev
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t debugfs debugfs /sys/kernel/debug

while read -r module; do
	insmod "/modules/$module.ko" || echo "init: $module did not load" >/dev/kmsg
done </modules/order

# The console's own driver may have been one of those modules.
exec </dev/console >/dev/console 2>&1
echo "This is BusyBox on $(uname -r). \`exit\` powers off."
PS1='guest# ' setsid cttyhack sh
poweroff -f
