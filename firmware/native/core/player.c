#include "player.h"

#include <string.h>

#include "analog.h"
#include "events.h"
#include "outputs.h"
#include "signals.h"

typedef struct {
  uint8_t op, signal, level, list, tag;
  uint32_t hold_us, timeout_us;
} ListStep;

#define FIELD_AT(field, offset) _Static_assert(offsetof(ListStep, field) == offset, "see protocol.ts")
FIELD_AT(op, STEP_OP);
FIELD_AT(signal, STEP_SIGNAL);
FIELD_AT(level, STEP_LEVEL);
FIELD_AT(list, STEP_LIST);
FIELD_AT(tag, STEP_TAG);
FIELD_AT(hold_us, STEP_HOLD_US);
FIELD_AT(timeout_us, STEP_TIMEOUT_US);
_Static_assert(sizeof(ListStep) == STEP_BYTES, "see protocol.ts");

typedef struct {
  uint32_t hold_us;
  uint8_t list, tag;
} Guard;

#define NEVER UINT32_MAX
// The alarm has 32 bits, and alarm_set() takes half of their range for the past.
#define LONGEST_ALARM_US BIT(30)
// The alarm comes this early and its handler waits, so that whatever was under way has ended by the edge.
#define ALARM_LEAD_US 20

static ListStep steps_of[LIST_COUNT][LIMIT_LIST_STEPS];
static uint8_t length_of[LIST_COUNT];
static Guard guards[SIGNAL_COUNT];

static struct {
  uint8_t list, step;
  uint64_t step_start_us;
  uint64_t now_us; // taken anew at each edge and jump, since a chip's timer may be slow to read
  uint32_t due_us; // when there is next something to do
  uint32_t guards_when[2]; // by level: the signals that have a guard on it
} player = {.list = LIST_NONE};

RAM_CODE bool player_is_playing(void) { return player.list != LIST_NONE; }

INLINE void go_to(unsigned list, unsigned step) {
  player.list = list;
  player.step = step;
  player.step_start_us = player.now_us = time_us();
}

INLINE bool take_over(unsigned list) {
  if (player.list != LIST_NONE && player.list >= list) return false;
  go_to(list, 0);
  return true;
}

INLINE void note(unsigned tag) {
  if (tag) events_queue_list(EVENT_KIND_NOTE, tag);
}

INLINE void disarm(uint32_t mask) {
  player.guards_when[LEVEL_LOW] &= ~mask;
  player.guards_when[LEVEL_HIGH] &= ~mask;
}

// How long until `span_us` has passed since then. A time stamp is up to 1 us early, which this adds.
INLINE uint32_t time_left_us(const uint64_t *since_us, uint32_t span_us) {
  uint64_t passed_us = player.now_us - *since_us;
  return span_us == 0 || passed_us > span_us ? 0 : span_us - (uint32_t)passed_us + 1;
}

INLINE uint32_t hold_left_us(unsigned signal, uint32_t hold_us) {
  return time_left_us(&signals.edge_us[signal][signal_level(signal)], hold_us);
}

INLINE uint32_t earlier(uint32_t a, uint32_t b) { return a < b ? a : b; }

INLINE void run_again_within(uint32_t left_us) {
  uint32_t at_us = (uint32_t)player.now_us + earlier(left_us, LONGEST_ALARM_US);
  if ((int32_t)(at_us - player.due_us) < 0) player.due_us = at_us;
}

// Of the guards on the signals in `mask`, fires those that are due.
INLINE void check_guards(uint32_t mask) {
  uint32_t counting = mask & ((player.guards_when[LEVEL_HIGH] & signals.levels) |
                              (player.guards_when[LEVEL_LOW] & ~signals.levels));
  for (unsigned signal = 0; counting; signal++, counting >>= 1) {
    if (!(counting & 1)) continue;
    const Guard *guard = &guards[signal];
    uint32_t left_us = hold_left_us(signal, guard->hold_us);
    if (left_us) {
      run_again_within(left_us);
      continue;
    }
    disarm(BIT(signal));
    note(guard->tag);
    if (guard->list != LIST_NONE) take_over(guard->list);
  }
}

INLINE void arm(const ListStep *step) {
  disarm(BIT(step->signal));
  if (step->level != LEVEL_HIGH) player.guards_when[LEVEL_LOW] |= BIT(step->signal);
  if (step->level != LEVEL_LOW) player.guards_when[LEVEL_HIGH] |= BIT(step->signal);
  Guard *guard = &guards[step->signal];
  guard->hold_us = step->hold_us;
  guard->list = step->list;
  guard->tag = step->tag;
}

// Plays one step and gives 0, or gives how long the step has yet to wait at most.
INLINE uint32_t play_step(uint32_t *awaited, uint32_t *touched) {
  if (player.step >= length_of[player.list]) {
    events_queue_list(EVENT_KIND_END, player.list);
    player.list = LIST_NONE;
    return 0;
  }
  const ListStep *step = &steps_of[player.list][player.step];
  unsigned jump = LIST_NONE;
  *touched = BIT(step->signal);
  switch (step->op) {
  case OP_SET: output_drive(step->signal, step->level); break;
  case OP_GUARD: arm(step); break;
  case OP_DISARM: disarm(step->hold_us); break;
  case OP_NOTE: note(step->tag); break;
  case OP_GOTO: jump = step->list; break;
  case OP_WAIT: {
    bool is_there = step->level == LEVEL_ANY || step->level == signal_level(step->signal);
    uint32_t hold_us = is_there ? hold_left_us(step->signal, step->hold_us) : NEVER;
    if (!hold_us) break;
    uint32_t timeout_us =
        step->timeout_us >= LIMIT_FOREVER_US ? NEVER : time_left_us(&player.step_start_us, step->timeout_us);
    if (timeout_us) {
      if (!is_there) *awaited = BIT(step->signal);
      return earlier(hold_us, timeout_us);
    }
    note(step->tag);
    jump = step->list;
  }
  }
  if (jump != LIST_NONE) {
    go_to(jump, 0);
  } else if (step->op == OP_SET) {
    go_to(player.list, player.step + 1);
  } else {
    player.step++;
    player.step_start_us = player.now_us;
  }
  return 0;
}

// Each step lies between the alarm and an edge, so it checks only the guard that it can have changed.
RAM_CODE void player_run(void) {
  uint32_t awaited = 0, touched = 0;
  player.due_us = player.now_us = time_us();
  for (;;) {
    if ((int32_t)(player.due_us - (uint32_t)player.now_us) <= 0) {
      player.due_us = player.now_us + LONGEST_ALARM_US;
      touched = ~0u;
    }
    check_guards(touched);
    if (player.list == LIST_NONE) break;
    uint32_t wait_us = play_step(&awaited, &touched);
    if (!wait_us) continue;
    run_again_within(wait_us);
    break;
  }
  analog_await(awaited);
  alarm_set(ALARM_PLAYER, player.due_us - ALARM_LEAD_US);
}

RAM_CODE void player_run_when_due(void) {
  // An input that moves meanwhile may change what is due. Its handler runs the player too.
  while (player.due_us - time_us32() - 1 < ALARM_LEAD_US)
    if (pin_edge_is_pending()) return;
  player_run();
}

static bool step_is_valid(const uint8_t *step) {
  unsigned op = step[STEP_OP], signal = step[STEP_SIGNAL], list = step[STEP_LIST];
  if (op > OP_GOTO || signal >= SIGNAL_COUNT || step[STEP_LEVEL] > LEVEL_ANY) return false;
  return (list < LIST_COUNT || list == LIST_NONE) && (op != OP_SET || signal_is_output(signal));
}

bool player_steps_are_valid(const uint8_t *steps, size_t length) {
  if (length % STEP_BYTES || length > sizeof steps_of[0]) return false;
  for (size_t at = 0; at < length; at += STEP_BYTES)
    if (!step_is_valid(steps + at)) return false;
  return true;
}

void player_load(unsigned list, const uint8_t *steps, size_t length) {
  memcpy(steps_of[list], steps, length);
  length_of[list] = length / STEP_BYTES;
  player_run();
}

bool player_play(unsigned list) {
  if (!take_over(list)) return false;
  player_run();
  return true;
}

void player_drop_guards(void) { disarm(~0u); }
