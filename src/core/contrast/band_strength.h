// How strong a link is, whatever the signs of its coefficients and the number of trials.
#ifndef MSGRANGER_CORE_CONTRAST_BAND_STRENGTH_H_
#define MSGRANGER_CORE_CONTRAST_BAND_STRENGTH_H_

#include <vector>

#include "core/contrast/trial_design.h"

namespace msgranger {

// Recordings x (n tests): the squared size of each band's smoothed coefficients, as the variance
// that they alone explain, relative to the noise. The source's power and the noise are averaged
// over times and recordings. It is the product of the paths of two halves of the data, so their
// errors add no bias, and without coupling it is as likely negative as positive.
//
// Tests of a difference need `alike`. It uses even_slopes(), and takes the power and the noise from
// a typical time, so that a burst of either changes nothing.
Matrix link_strengths(const std::vector<FoldedEquation>& recordings, const TestPlan& plan,
                      bool alike);

// What one observation tells of the coefficients of all terms. That of the tested ones is the
// metric M of a strength.
Matrix link_information(const FoldedEquation& link, bool alike);

// Pairs of points in the space of a design's basis; both matrices are K x D.
struct DesignPoints {
  Matrix centres;
  Matrix steps;
};

// 2D x (n tests), from the same halves. The first D rows are b(centre)' M b(step), with b the
// coefficients at a point. That is the strength if the step is the centre, and otherwise half of
// what the strength gains over the step. In the other D rows, b(centre) is scaled to unit strength:
// they are on the scale of the coefficients, but too small where noise hides their direction.
Matrix coupling_products(const FoldedEquation& link, const TrialDesign& design,
                         const DesignPoints& points, const Matrix& information,
                         const TestPlan& plan, bool alike);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_CONTRAST_BAND_STRENGTH_H_
