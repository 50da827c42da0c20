// strtod, correctly rounded as the module's is. That one works in 128-bit floats, with 20 KB of code and 9 of
// stack; this one divides two long integers.
#include "vm_functions.h"

// No double, and no point halfway between two, has as many digits as fill KEPT_LIMBS.
enum { KEPT_LIMBS = 160, MOST_LIMBS = 164 };
enum { PRECISION = 53, LEAST_POWER = -1022, GREATEST_POWER = 1023 };
#define INFINITE 0x7ff0000000000000
#define NOT_A_NUMBER 0x7ff8000000000000

// Low limbs first, and none of zero on top.
typedef struct {
  unsigned length;
  u16 limbs[MOST_LIMBS];
} Long;

// digits * 2^twos * 5^fives, or a little more if digits were dropped.
typedef struct {
  Long digits;
  int twos, fives;
  bool is_more;
} Number;

__attribute__((noinline)) static void multiply_add(Long *number, u32 factor, u32 carry) {
  for (unsigned i = 0; i < number->length; i++, carry >>= 16) number->limbs[i] = carry += number->limbs[i] * factor;
  if (carry) number->limbs[number->length++] = carry;
}

__attribute__((noinline)) static int compare(const Long *a, const Long *b) {
  int difference = a->length - b->length;
  for (unsigned i = a->length; !difference && i--;) difference = a->limbs[i] - b->limbs[i];
  return difference;
}

static void subtract(Long *from, const Long *less) {
  s32 borrow = 0;
  for (unsigned i = 0; i < from->length; i++, borrow >>= 16)
    from->limbs[i] = borrow += from->limbs[i] - (i < less->length ? less->limbs[i] : 0);
  while (from->length && !from->limbs[from->length - 1]) from->length--;
}

static u64 nearest_double(Number *number) {
  Long *rest = &number->digits, divisor;
  // A rough logarithm settles what is far out of range, and so bounds the lengths. 595 / 256 is log2(5).
  int power = number->twos, rough_power = 16 * (int)rest->length + power + (number->fives * 595 >> 8);
  if (!rest->length || rough_power < -1100) return 0;
  if (rough_power > 1050) return INFINITE;

  divisor.length = divisor.limbs[0] = 1;
  for (int left = number->fives; left > 0; left--) multiply_add(rest, 5, 0);
  for (int left = number->fives; left < 0; left++) multiply_add(&divisor, 5, 0);
  for (; compare(rest, &divisor) > 0; power++) multiply_add(&divisor, 2, 0);
  for (; compare(rest, &divisor) < 0; power--) multiply_add(rest, 2, 0);
  if (power > GREATEST_POWER) return INFINITE;

  // The quotient is now from 1 to below 2. Its first bit adds one to the exponent's field.
  bool is_normal = power >= LEAST_POWER;
  int bits_left = is_normal ? PRECISION : PRECISION + power - LEAST_POWER;
  if (bits_left < 0) return 0;
  u64 bits = 0;
  for (; bits_left && rest->length; bits_left--) {
    bool bit = compare(rest, &divisor) >= 0;
    if (bit) subtract(rest, &divisor);
    bits = 2 * bits + bit;
    multiply_add(rest, 2, 0);
  }
  bits <<= bits_left;
  int beyond_half = compare(rest, &divisor);
  if (beyond_half > 0 || (beyond_half == 0 && (number->is_more || bits & 1))) bits++;
  return bits + (is_normal ? (u64)(power - LEAST_POWER) << (PRECISION - 1) : 0);
}

static char lower(char letter) { return letter | 0x20; }

// 36 if it is neither a digit nor a letter.
__attribute__((noinline)) static unsigned digit_of(char character) {
  if (character >= '0' && character <= '9') return character - '0';
  return lower(character) >= 'a' && lower(character) <= 'z' ? lower(character) - 'a' + 10 : 36;
}

// Each of these moves on past what it takes.

__attribute__((noinline)) static bool take_word(const char **at, const char *word) {
  const char *text = *at;
  while (*word)
    if (lower(*text++) != *word++) return false;
  *at = text;
  return true;
}

static bool take_minus(const char **at) { return (**at == '+' || **at == '-') && *(*at)++ == '-'; }

static int take_exponent(const char **at, char letter) {
  if (lower(**at) != letter) return 0;
  const char *text = *at + 1;
  bool is_negative = take_minus(&text);
  int exponent = 0;
  for (; digit_of(*text) < 10; *at = ++text)
    if (exponent < 100000) exponent = 10 * exponent + *text - '0';
  return is_negative ? -exponent : exponent;
}

static bool starts_digits(const char *text, unsigned base) { return digit_of(text[*text == '.']) < base; }

static u64 take_finite(const char **at) {
  const char *text = *at;
  bool is_hex = text[0] == '0' && lower(text[1]) == 'x' && starts_digits(text + 2, 16);
  unsigned base = is_hex ? 16 : 10;
  Number number;
  number.digits.length = number.is_more = 0;
  int places = 0;
  bool is_fraction = false;
  for (text += 2 * is_hex;; text++) {
    unsigned digit = digit_of(*text);
    if (*text == '.' && !is_fraction) {
      is_fraction = true;
    } else if (digit >= base) {
      break;
    } else if (number.digits.length <= KEPT_LIMBS) {
      multiply_add(&number.digits, base, digit);
      places -= is_fraction;
    } else {
      number.is_more |= digit != 0;
      places += !is_fraction;
    }
  }
  *at = text;
  number.twos = (is_hex ? 4 * places : places) + take_exponent(at, is_hex ? 'p' : 'e');
  number.fives = is_hex ? 0 : number.twos;
  return nearest_double(&number);
}

static void take_nan_payload(const char **at) {
  if (**at != '(') return;
  const char *text = *at + 1;
  while (digit_of(*text) < 36 || *text == '_') text++;
  if (*text == ')') *at = text + 1;
}

f64 w2c_strtod(u32 text_at, u32 end_at) {
  const char *at = vm_pointer(text_at);
  while (*at == ' ' || (*at >= '\t' && *at <= '\r')) at++;
  u64 bits = (u64)take_minus(&at) << 63;
  if (starts_digits(at, 10)) {
    bits |= take_finite(&at);
  } else if (take_word(&at, "inf")) {
    take_word(&at, "inity");
    bits |= INFINITE;
  } else if (take_word(&at, "nan")) {
    take_nan_payload(&at);
    bits = NOT_A_NUMBER;
  } else {
    at = vm_pointer(text_at);
    bits = 0;
  }
  if (end_at) i32_store(end_at, vm_address(at));
  return f64_reinterpret_i64(bits);
}
