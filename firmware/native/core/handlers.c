// The files below only record what has changed. Here, that leads to the player and the supervisor.
#include "handlers.h"

#include "analog.h"
#include "aux_channel.h"
#include "config.h"
#include "player.h"
#include "signals.h"
#include "supervisor.h"

void inputs_init(void) {
  signals_init();
  for (unsigned signal = SIGNAL_RANGE_FIRST_INPUT; signal <= SIGNAL_RANGE_LAST_INPUT; signal++) {
    PinConfig pin = config.signals[signal];
    if (pin.gpio == NO_GPIO) continue;
    pin_follow(pin.gpio);
    signal_record(signal, pin_read(pin.gpio) != pin.active_low);
  }
}

RAM_CODE void on_input_edge(void) {
  for (unsigned signal = SIGNAL_RANGE_FIRST_INPUT; signal <= SIGNAL_RANGE_LAST_INPUT; signal++) {
    const PinConfig *pin = &config.signals[signal];
    unsigned gpio = pin->gpio;
    if (gpio == NO_GPIO) continue;
    unsigned edges = pin_take_edges(gpio);
    if (!edges) continue;
    bool high = pin_read(gpio), active = high != pin->active_low;
    if (signal == SIGNAL_AUX_BIAS && edges & (pin->active_low ? PIN_ROSE : PIN_FELL)) aux_lose_bias();
    // A pulse that was over before this handler ran still counts: it restarts the signal's age.
    if (active == signal_level(signal) && edges & (high ? PIN_FELL : PIN_ROSE)) {
      signal_record(signal, !active);
      player_run();
    }
    signal_record(signal, active);
  }
  player_run();
}

// The PWM raises this alarm too, after its last pulse.
RAM_CODE void on_player_alarm(void) {
  alarm_acknowledge(ALARM_PLAYER);
  signal_record(SIGNAL_PWM, pwm_is_running());
  player_run_when_due();
}

// The only alarm that runs on an idle board, so it paces the supervisor too.
RAM_CODE void on_sample_alarm(void) {
  alarm_acknowledge(ALARM_SAMPLE);
  uint32_t now_us = time_us32();
  analog_sample(now_us);
  supervisor_tick(now_us);
}

RAM_CODE void on_aux_alarm(void) {
  alarm_acknowledge(ALARM_AUX);
  if (aux_serve()) player_run();
}

void on_sample(void) {
  if (analog_update_windows()) player_run();
}

RAM_CODE void on_samples(void) {
  if (analog_end_round()) player_run();
  analog_record_round();
}
