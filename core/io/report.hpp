#pragma once

#include <string>
#include <string_view>

#include "model/report.hpp"

namespace bonebake {

std::string write_report(Report report);

// Reads Bonebake's reports and the BAT Baker's. Throws unless the result addresses only texels that exist.
Report read_report(std::string_view xml);

}  // namespace bonebake
