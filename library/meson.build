# The subfolder's name is what makes `#include <fieldforge/p256.h>` work in a build folder.
library_includes = include_directories('.')
subdir('fieldforge')
