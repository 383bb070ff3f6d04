// Vectors of four doubles, each in two NEON registers.
//
// ARM64 has 32 registers of two doubles. Tiles of 2 x 2 would leave most of them idle, and load and
// store a register for every two multiplications. Compilers keep a generic vector of this width in
// memory, so its operations are spelled out.
#ifndef MSGRANGER_CORE_LINALG_SIMD_NEON_H_
#define MSGRANGER_CORE_LINALG_SIMD_NEON_H_

#include "core/linalg/kernels.h"
#include "core/linalg/simd_macros.h"

#ifdef MSGRANGER_NEON_KERNELS
#include <arm_neon.h>

namespace msgranger::neon {

constexpr Size kLanes = 4;
constexpr int kTallest = 2;
constexpr int kTallestNarrow = 3;

struct Vec {
  float64x2_t low, high;

  MSGRANGER_INLINE double operator[](Size lane) const {
    return lane < 2 ? low[lane & 1] : high[lane & 1];
  }
};

MSGRANGER_INLINE Vec broadcast(double x) { return {vdupq_n_f64(x), vdupq_n_f64(x)}; }
MSGRANGER_INLINE Vec operator-(Vec a) { return {-a.low, -a.high}; }
MSGRANGER_INLINE Vec operator+(Vec a, Vec b) { return {a.low + b.low, a.high + b.high}; }
MSGRANGER_INLINE Vec operator-(Vec a, Vec b) { return {a.low - b.low, a.high - b.high}; }
MSGRANGER_INLINE Vec operator*(Vec a, Vec b) { return {a.low * b.low, a.high * b.high}; }
MSGRANGER_INLINE Vec operator/(Vec a, Vec b) { return {a.low / b.low, a.high / b.high}; }
MSGRANGER_INLINE Vec operator-(Vec a, double b) { return a - broadcast(b); }
MSGRANGER_INLINE Vec operator*(Vec a, double b) { return a * broadcast(b); }
MSGRANGER_INLINE Vec operator+=(Vec& a, Vec b) { return a = a + b; }
MSGRANGER_INLINE Vec operator-=(Vec& a, Vec b) { return a = a - b; }
MSGRANGER_INLINE Vec operator*=(Vec& a, Vec b) { return a = a * b; }
MSGRANGER_INLINE Vec operator*=(Vec& a, double b) { return a = a * b; }

MSGRANGER_INLINE Vec add_product(Vec s, Vec a, Vec b) {
  return {vfmaq_f64(s.low, a.low, b.low), vfmaq_f64(s.high, a.high, b.high)};
}

MSGRANGER_INLINE Vec subtract_product(Vec s, Vec a, Vec b) {
  return {vfmsq_f64(s.low, a.low, b.low), vfmsq_f64(s.high, a.high, b.high)};
}

MSGRANGER_INLINE Vec if_greater(Vec a, Vec b, Vec yes, Vec no) {
  return {vbslq_f64(vcgtq_f64(a.low, b.low), yes.low, no.low),
          vbslq_f64(vcgtq_f64(a.high, b.high), yes.high, no.high)};
}

MSGRANGER_INLINE Vec load(const double* from) { return {vld1q_f64(from), vld1q_f64(from + 2)}; }

MSGRANGER_INLINE void store(double* to, Vec x) {
  vst1q_f64(to, x.low);
  vst1q_f64(to + 2, x.high);
}

MSGRANGER_INLINE Vec load_few(const double* from, Size count) {
  if (count == 1) return {float64x2_t{from[0], 0}, float64x2_t{}};
  return {vld1q_f64(from), float64x2_t{count > 2 ? from[2] : 0, 0}};
}

MSGRANGER_INLINE void store_few(double* to, Vec x, Size count) {
  to[0] = x[0];
  if (count > 1) to[1] = x[1];
  if (count > 2) to[2] = x[2];
}

MSGRANGER_INLINE Vec unit(Size lane) {
  const float64x2_t half = lane % 2 == 0 ? float64x2_t{1, 0} : float64x2_t{0, 1};
  return lane < 2 ? Vec{half, float64x2_t{}} : Vec{float64x2_t{}, half};
}

MSGRANGER_INLINE void transpose(Vec (&tile)[kLanes]) {
  const Vec a = tile[0], b = tile[1], c = tile[2], d = tile[3];
  tile[0] = {vzip1q_f64(a.low, b.low), vzip1q_f64(c.low, d.low)};
  tile[1] = {vzip2q_f64(a.low, b.low), vzip2q_f64(c.low, d.low)};
  tile[2] = {vzip1q_f64(a.high, b.high), vzip1q_f64(c.high, d.high)};
  tile[3] = {vzip2q_f64(a.high, b.high), vzip2q_f64(c.high, d.high)};
}

}  // namespace msgranger::neon

#endif  // MSGRANGER_NEON_KERNELS
#endif  // MSGRANGER_CORE_LINALG_SIMD_NEON_H_
