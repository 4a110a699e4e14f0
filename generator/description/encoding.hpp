// Text as editors save it, and as it is pasted from documents.
#pragma once

#include <string>
#include <string_view>

namespace fieldforge::description {

// From UTF-8, UTF-16 or UTF-32 to UTF-8 with LF line ends and no byte-order mark. Typographic
// spaces, quotes, minus and times signs and superscripts become ASCII. Throws BadInput.
std::string to_plain_text(std::string_view bytes, const std::string& file);

}  // namespace fieldforge::description
