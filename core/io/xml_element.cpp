#include "io/xml_element.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "base/error.hpp"

#ifndef __cpp_lib_to_chars
#include <fast_float/fast_float.h>
#endif

namespace bonebake {
namespace {

constexpr const char* control_pictures = "\xE2\x90";  // what U+2400 to U+241F begin with in UTF-8

// Unlike strtod and streams, from_chars and to_chars ignore the locale.
#ifdef __cpp_lib_to_chars
using std::from_chars;
#else
using fast_float::from_chars;
#endif

template <typename Number>
bool parse_number(std::string_view text, Number& value) {
  const auto [end, error] = from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

template <typename Number>
bool parse_numbers(std::string_view text, std::vector<Number>& numbers) {
  while (!text.empty()) {
    const size_t end = std::min(text.find(' '), text.size());
    if (!parse_number(text.substr(0, end), numbers.emplace_back())) return false;
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return true;
}

template <typename Item, typename Spell>
std::string joined(const std::vector<Item>& items, const Spell& spell) {
  std::string text;
  for (const Item& item : items) text += (text.empty() ? "" : " ") + spell(item);
  return text;
}

// pugixml passes any bytes on, and Python refuses a string that is not UTF-8 only when someone reads it.
bool is_utf8(std::string_view text) {
  constexpr std::array<uint32_t, 5> least_code{0, 0, 0x80, 0x800, 0x10000};
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    const auto ones = static_cast<size_t>(std::countl_one(lead));
    if (ones == 1 || ones > 4 || ones > text.size()) return false;
    uint32_t code = lead & (0x7FU >> ones);
    for (size_t index = 1; index < ones; ++index) {
      const auto next = static_cast<unsigned char>(text[index]);
      if (std::countl_one(next) != 1) return false;
      code = code << 6U | (next & 0x3FU);
    }
    if (code < least_code.at(ones) || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return false;
    text.remove_prefix(std::max<size_t>(ones, 1));
  }
  return true;
}

}  // namespace

std::vector<XmlElement> XmlElement::children(const char* name) const {
  std::vector<XmlElement> elements;
  for (const pugi::xml_node node : node_.children(name)) elements.emplace_back(node, writing_);
  return elements;
}

std::string XmlElement::to_text(const std::string& text) {
  std::string allowed;
  for (const char letter : text) {
    // XML 1.0 has no way to write the other control characters, so Unicode's picture of each stands for it.
    const bool forbidden =
        static_cast<unsigned char>(letter) < ' ' && letter != '\t' && letter != '\n' && letter != '\r';
    allowed += forbidden ? control_pictures + std::string(1, static_cast<char>(letter + 0x80)) : std::string(1, letter);
  }
  // Nor U+FFFE and U+FFFF, which become the replacement character by their last byte.
  for (const char* forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) {
    for (size_t at = allowed.find(forbidden); at != std::string::npos; at = allowed.find(forbidden, at)) {
      allowed[at + 2] = '\xBD';
    }
  }
  return allowed;
}

std::string XmlElement::to_text(double value) {
  std::array<char, 32> buffer{};
  const std::string text(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string XmlElement::to_text(const std::vector<dvec3>& points) {
  return joined(points, [](const dvec3& point) { return to_text(point); });
}

std::string XmlElement::to_text(const std::vector<uint32_t>& numbers) {
  return joined(numbers, [](uint32_t number) { return std::to_string(number); });
}

bool XmlElement::from_text(std::string_view text, std::string& value) {
  value = text;
  for (size_t at = value.find(control_pictures); at != std::string::npos; at = value.find(control_pictures, at + 1)) {
    const int letter = static_cast<unsigned char>(value[at + 2]) - 0x80;
    if (letter > 0 && letter < ' ') value.replace(at, 3, 1, static_cast<char>(letter));
  }
  return is_utf8(text);
}

bool XmlElement::from_text(std::string_view text, bool& value) {
  value = text == "True";
  return value || text == "False";
}

bool XmlElement::from_text(std::string_view text, int& value) { return parse_number(text, value); }

bool XmlElement::from_text(std::string_view text, size_t& value) {
  // No count in a bake needs more than 31 bits, and so no product of two overflows.
  int number = 0;
  if (!parse_number(text, number) || number < 0) return false;
  value = static_cast<size_t>(number);
  return true;
}

bool XmlElement::from_text(std::string_view text, double& value) {
  return parse_number(text, value) && std::isfinite(value);
}

bool XmlElement::from_text(std::string_view text, std::vector<double>& numbers) {
  return parse_numbers(text, numbers) &&
         std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); });
}

bool XmlElement::from_text(std::string_view text, std::vector<uint32_t>& numbers) {
  return parse_numbers(text, numbers);
}

bool XmlElement::from_text(std::string_view text, std::vector<dvec3>& points) {
  std::vector<double> numbers;
  if (!from_text(text, numbers) || numbers.size() % 3 != 0) return false;
  for (size_t at = 0; at < numbers.size(); at += 3) points.emplace_back(numbers[at], numbers[at + 1], numbers[at + 2]);
  return true;
}

void XmlElement::refuse(const char* attribute) const {
  fail("the value of '", attribute, "' in <", node_.name(), "> is not valid");
}

}  // namespace bonebake
