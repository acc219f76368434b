// Tells this core from one that was built from other sources.
#pragma once

namespace efgbnb {

// The SHA-256 of all files under cpp/, in hexadecimal. CMakeLists.txt writes its definition.
extern const char* const kSourceDigest;

}  // namespace efgbnb
