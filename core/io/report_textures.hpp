#pragma once

#include "io/xml_element.hpp"
#include "model/report.hpp"

// The part of the report that says what each texel, vertex colour and UV set holds.
namespace bonebake {

// As the BAT Baker spells the packing.
const char* sampling_label(const AnimationGrid& grid);

void file_fields(XmlElement element, File& file);
void texture_fields(XmlElement root, Report& report);

}  // namespace bonebake
