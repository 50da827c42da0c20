// The chip's own USB serial port (30.3.2): one packet each way. It shows neither DTR nor whether the port is
// open, and a packet that nobody reads waits for the next program, which may echo it. So an empty packet goes
// ahead of each burst of text, and one that is fetched late means that the port has been opened anew.
#include "usb_serial.h"

#include "console_port.h"

// A packet that is not full ends the host's read.
#define SEND_BYTES 63
#define PACKET_BYTES 64
// A host that has the port open fetches a packet well within this.
#define FETCH_US 20000
// After this long, nobody is reading: input goes on without room for its replies, and they are dropped.
#define ABSENT_US 1000000
// A Linux tty echoes until the program that opened it has set it up.
#define SETTLE_US 20000
#define LINE_PAUSE_US 5000

enum { EVENTS = SERIAL_OUT_RECV_PKT_INT_RAW | SERIAL_IN_EMPTY_INT_RAW | USB_BUS_RESET_INT_RAW };

static volatile bool is_waiting, is_settling, host_in_line, refusing_input;
static bool may_send_text;
static uint32_t sent_at_us, opened_at_us, received_at_us;

// While a new program settles, only whole lines are passed on: the rest may be the echo of the old packet.
static uint8_t held_back[2 * PACKET_BYTES];
static size_t held_bytes;

static void pass_on(void) {
  for (size_t at = 0; at < held_bytes; at++) port_receive(&usb_port, held_back[at]);
  held_bytes = 0;
}

static bool has_input(void) { return USB_DEVICE_EP1_CONF & SERIAL_OUT_EP_DATA_AVAIL; }

// What is left in the packet makes the host wait. The room to spare is for drop_half_line().
static void receive(uint32_t now_us) {
  if (refusing_input || port_input_room(&usb_port) <= held_bytes + PACKET_BYTES + 1 || !has_input()) return;
  size_t length = 0;
  uint8_t byte;
  do {
    held_back[held_bytes++] = byte = USB_DEVICE_EP1;
    if (!is_settling || is_line_end(byte) || held_bytes == sizeof held_back) pass_on();
  } while (++length < PACKET_BYTES && has_input());
  usb_port.ends_as_typed = length > 1 && byte == '\r';
  host_in_line = !is_line_end(byte);
  received_at_us = now_us;
  if (usb_port.ends_as_typed) is_settling = false;
}

// The next program must neither finish it nor be sent its echo.
static void drop_half_line(void) {
  if (host_in_line && !has_input()) {
    port_receive(&usb_port, CTRL_C);
    usb_port.listening = false;
  }
  host_in_line = false;
}

static void follow_host(uint32_t now_us) {
  uint32_t waited_us = now_us - sent_at_us;
  if (is_waiting && USB_DEVICE_EP1_CONF & SERIAL_IN_EP_DATA_FREE) {
    is_waiting = false;
    may_send_text = usb_port.listening && waited_us < FETCH_US;
    // The first program gets what was printed since the start. Nobody gets an earlier one's text.
    if (!usb_port.listening && usb_port.received) usb_port.sent = console_written;
    usb_port.listening = true;
    is_settling = !may_send_text;
    opened_at_us = now_us;
  } else if (is_waiting && waited_us > FETCH_US) {
    if (now_us - received_at_us > LINE_PAUSE_US) drop_half_line();
    if (waited_us > ABSENT_US) usb_port.listening = false;
  } else if (is_settling && now_us - opened_at_us > SETTLE_US) {
    is_settling = false;
    if (held_bytes && now_us - received_at_us > LINE_PAUSE_US && !has_input()) held_bytes = host_in_line = 0;
    pass_on();
  }
}

// Line ends only ever lead a packet, so the echo of one alone is never a command.
static void write_text(void) {
  bool has_text = false;
  for (uint32_t length = 0; length < SEND_BYTES && port_backlog(&usb_port); length++) {
    bool is_end = is_line_end(console_output[usb_port.sent % CONSOLE_OUTPUT_BYTES]);
    if (is_end && has_text) return;
    has_text |= !is_end;
    USB_DEVICE_EP1 = port_next_output(&usb_port);
  }
}

// While a line is unfinished, empty packets ask whether its program is still there.
static void send(uint32_t now_us) {
  bool has_text = port_catch_up(&usb_port), asks = host_in_line && now_us - sent_at_us > FETCH_US;
  if (!is_waiting && !is_settling && (has_text || asks)) {
    if (may_send_text) write_text();
    USB_DEVICE_EP1_CONF = WR_DONE;
    is_waiting = true;
    sent_at_us = now_us;
  }
  may_send_text = false;
}

void usb_serial_serve(void) {
  uint32_t events = USB_DEVICE_INT_RAW & EVENTS, now_us = time_us32();
  USB_DEVICE_INT_CLR = events;
  // Half a line from before the cable was pulled must not join the next one.
  if (events & USB_BUS_RESET_INT_RAW) drop_half_line();
  follow_host(now_us);
  receive(now_us);
  send(now_us);
  port_tell_program(&usb_port);
}

void usb_serial_tick(void) {
  if ((is_waiting && usb_port.listening) || is_settling || host_in_line) usb_cdc_poke();
}

// The ROM's log may still be waiting.
void usb_serial_init(void) {
  is_waiting = usb_port.listening = true;
  sent_at_us = time_us32();
  USB_DEVICE_EP1_CONF = WR_DONE;
  USB_DEVICE_INT_ENA = EVENTS;
  irq_route(SOURCE_USB, LINE_CONSOLE);
  usb_cdc_poke();
}

bool usb_cdc_is_sending(void) { return usb_port.listening && (port_backlog(&usb_port) || is_waiting); }

void usb_cdc_refuse_input(void) { refusing_input = true; }
