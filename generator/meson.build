# The command, built from one static library a directory.

gmp = [dependency('gmpxx'), dependency('gmp')]
zydis = dependency('zydis', 'Zydis', required: false)
if not zydis.found()
  zydis = meson.get_compiler('cpp').find_library('Zydis', has_headers: 'Zydis/Zydis.h')
endif
libraries = [
  gmp,
  zydis,
  dependency('CLI11'),
  dependency('dl'),
  dependency('fmt'),
  dependency('nlohmann_json'),
  dependency('threads'),
  dependency('yaml-cpp'),
]

subdir('bench')
subdir('cli')
subdir('description')
subdir('emit')
subdir('field')
subdir('formula')
subdir('import')
subdir('search')
subdir('support')
subdir('x86')

parts = {
  'bench': bench_sources,
  'checker': checker_sources,
  'cli': cli_sources,
  'description': description_sources,
  'emit': emit_sources,
  'field': field_sources,
  'formula': formula_sources,
  'import': import_sources,
  'search': search_sources,
  'support': support_sources,
  'x86': x86_sources,
}
part = {}
foreach name, sources : parts
  if sources.length() > 0
    part += {name: static_library(name, sources,
      cpp_args: name == 'support' ? '-DFIELDFORGE_VERSION="@0@"'.format(meson.project_version()) : [],
      include_directories: source_root,
      implicit_include_directories: false,
      dependencies: libraries)}
  endif
endforeach

all_parts = []
foreach name, library : part
  all_parts += library
endforeach
generator_dep = declare_dependency(
  link_with: all_parts, include_directories: source_root, dependencies: libraries)
checker_dep = declare_dependency(
  link_with: [part['checker'], part['support']],
  include_directories: source_root,
  dependencies: libraries)
main_source = files('main.cpp')
