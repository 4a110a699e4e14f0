# Zydis decodes with Zycore's headers alone.
project('zycore', version: '1.5.2')

zycore_dep = declare_dependency(
  include_directories: include_directories('include', is_system: true),
  compile_args: '-DZYCORE_STATIC_BUILD')
