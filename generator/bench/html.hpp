// Markup that cannot be injected: every string becomes text, and only elements make tags.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace fieldforge::bench {

class Html {
 public:
  using Attributes = std::initializer_list<std::pair<const char*, std::string>>;

  Html() = default;
  Html(const std::string& text);
  Html(const char* text) : Html(std::string(text)) {}

  // `tag` may name classes, as in "td.number".
  static Html element(std::string_view tag, Attributes attributes, const Html& content = {});

  Html& operator+=(const Html& more) {
    markup_ += more.markup_;
    return *this;
  }
  friend Html operator+(Html first, const Html& second) { return first += second; }

  [[nodiscard]] const std::string& markup() const { return markup_; }

 private:
  std::string markup_;
};

inline Html tag(std::string_view name, const Html& content = {}) {
  return Html::element(name, {}, content);
}

}  // namespace fieldforge::bench
