project('fmt', 'cpp', version: '12.1.0')

fmt_dep = declare_dependency(
  include_directories: 'include',
  link_with: static_library('fmt', 'src/format.cc', include_directories: 'include'))
