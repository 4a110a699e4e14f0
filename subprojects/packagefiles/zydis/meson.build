project('zydis', 'c', version: '4.1.1')

headers = declare_dependency(
  include_directories: include_directories('include', is_system: true),
  compile_args: '-DZYDIS_STATIC_BUILD',
  dependencies: subproject('zycore').get_variable('zycore_dep'))
sources = run_command('find', 'src', '-name', '*.c', check: true).stdout().split()
zydis_dep = declare_dependency(
  dependencies: headers,
  link_with: static_library('Zydis', sources,
    include_directories: 'src', dependencies: headers, override_options: 'unity=off'))
