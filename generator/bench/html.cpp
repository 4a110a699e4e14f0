#include "generator/bench/html.hpp"

#include <algorithm>

namespace fieldforge::bench {

Html::Html(const std::string& text) {
  for (const char letter : text) {
    switch (letter) {
      case '&': markup_ += "&amp;"; break;
      case '<': markup_ += "&lt;"; break;
      case '>': markup_ += "&gt;"; break;
      case '"': markup_ += "&quot;"; break;
      default: markup_ += letter;
    }
  }
}

Html Html::element(std::string_view tag, Attributes attributes, const Html& content) {
  const std::string name(tag.substr(0, tag.find('.')));
  Html html;
  html.markup_ = "<" + name;
  if (name.size() < tag.size()) {
    std::string classes(tag.substr(name.size() + 1));
    std::replace(classes.begin(), classes.end(), '.', ' ');
    html.markup_ += " class=\"" + classes + "\"";
  }
  for (const auto& [key, value] : attributes) {
    html.markup_ += std::string(" ") + key + "=\"" + Html(value).markup_ + "\"";
  }
  html.markup_ += ">" + content.markup_ + "</" + name + ">";
  return html;
}

}  // namespace fieldforge::bench
