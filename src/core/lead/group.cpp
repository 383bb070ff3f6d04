#include "core/lead/group.h"

#include "core/inference/subjects.h"

namespace msgranger {

Vector subject_leads(const WhitePair& pair, const std::vector<LeadBand>& bands, const Poll& poll) {
  std::vector<double> leads;
  for (const LeadBand& band : bands) {
    poll();
    LeadParts parts = lead_parts(pair, band);
    remove_baseline(parts);
    for (Index scale = 0; scale < band.scale_count(); ++scale, parts = parts.pooled()) {
      const Vector net = spread_blocks(net_lead(parts.smoothed()), band.in_finest(scale));
      leads.insert(leads.end(), net.data(), net.data() + net.size());
    }
  }
  return Vector::Map(leads.data(), static_cast<Index>(leads.size()));
}

std::vector<BandTest> test_group_lead(const MatrixView& leads, const std::vector<LeadBand>& bands,
                                      double threshold, const GroupDesign& design,
                                      const Poll& poll) {
  std::vector<BandTest> tests;
  Index start = 0;
  for (const LeadBand& band : bands) {
    const Index times = band.scales.front().count();
    const auto values = leads.middleCols(start, times * band.scale_count());
    start += values.cols();
    BandTest& test = tests.emplace_back();
    const Vector effect = values.transpose() * design.weights;
    test.net = Matrix::Map(effect.data(), times, band.scale_count());
    if (!band.tested) continue;
    const TestPlan plan{{}, Array::Constant(1, threshold), Array::Zero(band.scale_count())};
    test.resampled = design.members.size() == 0
                         ? test_mean(values, design.signs, false, plan, poll)
                         : compare_means(values, design.members, design.signs, plan, poll);
  }
  return tests;
}

}  // namespace msgranger
