project('fieldforge', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['buildtype=release', 'cpp_std=c++20', 'warning_level=3'])

add_languages('cpp', native: false)
source_root = include_directories('.')
subdir('checker')
subdir('generator')
command = executable('fieldforge', main_source, dependencies: generator_dep)
if get_option('tests')
  subdir('tests')
endif
