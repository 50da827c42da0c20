#pragma once

#include "chip.h"

void usb_serial_init(void);
// For SOURCE_USB and usb_cdc_poke(), at the console's priority.
void usb_serial_serve(void);
// For each sample alarm.
void usb_serial_tick(void);
