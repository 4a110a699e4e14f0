project('yaml-cpp', 'cpp', version: '0.9.0')

sources = run_command('find', 'src', '-name', '*.cpp', check: true).stdout().split()
yaml_cpp_dep = declare_dependency(
  include_directories: 'include',
  compile_args: '-DYAML_CPP_STATIC_DEFINE',
  link_with: static_library('yaml-cpp', sources,
    include_directories: ['include', 'src'],
    cpp_args: '-DYAML_CPP_STATIC_DEFINE',
    override_options: 'unity=off'))
